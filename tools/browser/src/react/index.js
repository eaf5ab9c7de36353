export { useArrivals, useNotifications, useUnreadCount } from "./hooks.js";
export { Inbox } from "./inbox.js";
export { BellpullProvider, useBellpull } from "./provider.js";
