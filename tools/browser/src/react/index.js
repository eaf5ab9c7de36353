export { usePreferences, usePush } from "./away.js";
export {
  useArrivals,
  useCounts,
  useNotifications,
  useUnreadCount,
  useUnseenCount,
} from "./hooks.js";
export { Inbox } from "./inbox.js";
export { BellpullProvider, useBellpull } from "./provider.js";
