importScripts("/bellpull-worker.js");
