// What the client and the element both need to tell about a notification.

/** @import { InboxNotification, View } from "./client/types.js" */

/**
 * The one view in which it lies, whether read or not. `all` is the main list.
 * @param {InboxNotification} item
 * @returns {View}
 */
export const shelfOf = (item) =>
  item.deleted_at
    ? "trash"
    : item.snoozed_until
      ? "snoozed"
      : item.archived_at
        ? "archived"
        : "all";

/**
 * Whether it counts on the badge.
 * @param {InboxNotification} item
 */
export const isUnread = (item) => !item.is_read && shelfOf(item) === "all";

/**
 * What stays the same when it is replaced or wakes, each of which gives it a new id.
 * @param {InboxNotification} item
 */
export const subjectOf = (item) => (item.key ? `key ${item.key}` : (item.woken_from ?? item.id));
