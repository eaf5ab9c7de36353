/*! Bellpull, MIT licence. Built from tools/browser by `npm run build`. */
import{defineInbox as o}from"./inbox.js";import{BellpullInbox as l}from"./inbox.js";o();export{l as BellpullInbox};