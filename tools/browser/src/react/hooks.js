/** @import { Counts, Filter, InboxNotification, InboxState, ViewOptions } from "../client/types.js" */
/** @import { Notifications } from "./types.js" */

import { useEffect, useMemo, useRef, useState, useSyncExternalStore } from "react";
import { useBellpull, useEarlyEffect } from "./provider.js";

export const ACTIONS = /** @type {const} */ ([
  "refresh",
  "markRead",
  "markUnread",
  "markAllRead",
  "markSeen",
  "answer",
  "archive",
  "unarchive",
  "archiveRead",
  "snooze",
  "unsnooze",
  "trash",
  "restore",
  "purge",
  "emptyTrash",
  "clearAll",
]);

/**
 * What a server renders. A part of the page that is hydrated late must begin with it too, though
 * the client has loaded by then.
 * @type {Omit<InboxState, "view">}
 */
const UNLOADED = {
  inbox: null,
  filter: null,
  notifications: [],
  unreadCount: 0,
  unseenCount: 0,
  hasMore: false,
  status: "loading",
  connection: "connecting",
  error: null,
};

/**
 * A list with its own view, filter and pages. Options may be written inline.
 * @param {ViewOptions} [options]
 */
export function useNotifications(options = {}) {
  const client = useBellpull();
  const [view, unloaded] = useMemo(() => {
    const view = client.createView(options);
    return [view, { ...UNLOADED, view: view.state.view }];
  }, [client, JSON.stringify(options)]);
  const actions = useMemo(
    () => Object.fromEntries(ACTIONS.map((name) => [name, client[name].bind(client)])),
    [client],
  );
  const state = useSyncExternalStore(
    view.subscribe,
    () => view.state,
    () => unloaded,
  );
  const { setView, loadMore } = view;
  return /** @type {Notifications} */ ({ ...state, ...actions, setView, loadMore });
}

/** @param {"unreadCount" | "unseenCount"} name */
function useCount(name) {
  const client = useBellpull();
  return useSyncExternalStore(
    client.subscribe,
    () => client.state[name],
    () => UNLOADED[name],
  );
}

/** The whole inbox's. It is 0 on a server, and until the first answer. */
export const useUnreadCount = () => useCount("unreadCount");
/** Those of the unread that have arrived since the last `markSeen`. */
export const useUnseenCount = () => useCount("unseenCount");

/**
 * The unread by a label, for tabs. It is empty on a server, and until the first answer.
 * @param {keyof Filter} by
 */
export function useCounts(by) {
  const client = useBellpull();
  const [counts, setCounts] = useState(/** @type {Counts} */ ({}));
  useEarlyEffect(() => client.onCounts(by, setCounts), [client, by]);
  return counts;
}

/**
 * Call `listener` for each new, unread notification; with `oneTab`, in only one tab.
 * @param {(notification: InboxNotification) => void} listener
 * @param {{oneTab?: boolean}} [options]
 */
export function useArrivals(listener, { oneTab } = {}) {
  const client = useBellpull();
  const latest = useRef(listener);
  useEarlyEffect(() => void (latest.current = listener));
  useEffect(
    () => client.onNotification((notification) => latest.current(notification), { oneTab }),
    [client, oneTab],
  );
}
