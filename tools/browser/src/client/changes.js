// What each change does to an inbox. The user's own changes and the server's events both come
// through here. Applying one twice is the same as applying it once.

/** @import { InboxNotification, View } from "../../bellpull.js" */
/** @import { Query } from "./query.js" */
/** @import { InboxEvent } from "./wire.js" */

import { IN_VIEW } from "./query.js";

/**
 * @typedef {object} Range how far down a query is loaded
 * @property {string} oldest the id at which it ends, or "" if it reaches the bottom
 * @property {string | null} cursor where the next page starts, if there is one
 * @property {boolean} [extended] whether it has gone past its first page
 */

/**
 * @typedef {object} Inbox the part of an inbox that the client holds
 * @property {readonly InboxNotification[]} items of all queries together, newest first
 * @property {number} unreadCount of the whole inbox
 * @property {ReadonlyMap<Query, Range>} ranges
 */

/**
 * @typedef {object} Change
 * @property {"read" | "unread" | "deleted" | "purged" | "restored" | "read_all" | "cleared"} kind
 * @property {string} at
 * @property {string[]} [ids] whom it affects; without them, all up to `through`
 * @property {string | null} [through]
 */

/** @type {Range} */
export const WHOLE = { oldest: "", cursor: null };

/**
 * @param {Inbox} inbox
 * @param {Query} query
 */
export function select({ items, ranges }, query) {
  const range = ranges.get(query);
  return range ? items.filter((item) => item.id >= range.oldest && query.matches(item)) : [];
}

/** @typedef {(item: InboxNotification, at: string) => InboxNotification | null} Effect */

/** @type {Effect} */
const read = (item, at) => (IN_VIEW.unread(item) ? { ...item, is_read: true, read_at: at } : item);

/** @type {Record<Change["kind"], Effect>} */
const EFFECTS = {
  read,
  read_all: read,
  unread: (item) => (item.is_read ? { ...item, is_read: false, read_at: null } : item),
  deleted: (item, at) => (item.deleted_at ? item : { ...item, deleted_at: at }),
  restored: (item) => (item.deleted_at ? { ...item, deleted_at: null } : item),
  purged: () => null,
  cleared: () => null,
};

/** @param {readonly InboxNotification[]} items */
const countUnread = (items) => items.filter(IN_VIEW.unread).length;

/**
 * @param {readonly unknown[]} first
 * @param {readonly unknown[]} second
 */
export const sameItems = (first, second) =>
  first.length === second.length && first.every((item, index) => item === second[index]);

/**
 * @param {Inbox} inbox
 * @param {Change} change
 * @returns {Inbox} the same object, if the inbox already shows the change
 */
export function applyChange(inbox, { kind, at, ids, through }) {
  const items = inbox.items.flatMap((item) => {
    const affected = ids ? ids.includes(item.id) : !through || item.id <= through;
    return (affected ? EFFECTS[kind](item, at) : item) ?? [];
  });
  // A change without ids also reaches the older notifications, which are not loaded.
  const unreadElsewhere = ids ? Math.max(0, inbox.unreadCount - countUnread(inbox.items)) : 0;
  const unreadCount = unreadElsewhere + countUnread(items);

  if (unreadCount === inbox.unreadCount && sameItems(items, inbox.items)) return inbox;
  if (kind !== "cleared") return { ...inbox, items, unreadCount };
  return { items, unreadCount, ranges: new Map([...inbox.ranges.keys()].map((it) => [it, WHOLE])) };
}

/**
 * @param {readonly InboxNotification[]} items
 * @param {readonly InboxNotification[]} additions which replace any with the same id
 */
export function merge(items, additions) {
  const byId = new Map([...items, ...additions].map((item) => [item.id, item]));
  return [...byId.values()].sort((a, b) => (a.id < b.id ? 1 : -1));
}

/**
 * @param {Inbox} inbox
 * @param {InboxEvent & {at: string}} event with the time at which it was heard
 * @returns {{inbox: Inbox, complete: boolean}} not complete, if only a reload can show all of it
 */
export function applyEvent(inbox, event) {
  const counted = { ...inbox, unreadCount: event.unread_count };
  if (event.type === "notification.created") {
    const { payload } = event;
    const additions = payload.gone || payload.truncated ? [] : [payload];
    const items = merge(inbox.items, additions);
    return { inbox: { ...counted, items }, complete: !payload.truncated };
  }

  const kind = /** @type {Change["kind"]} */ (
    event.permanent && event.type === "notification.deleted" ? "purged" : event.type.split(".")[1]
  );
  // A newer server may have events that this script does not know.
  if (!(kind in EFFECTS)) return { inbox: counted, complete: false };

  const change = { kind, at: event.at, ...event.payload };
  return {
    inbox: { ...applyChange(inbox, change), unreadCount: event.unread_count },
    complete: ![...inbox.ranges.keys()].some(({ view }) => bringsUnknownItems(inbox, change, view)),
  };
}

/**
 * Events name notifications only by id, which is not enough to show one that enters the view.
 * @param {Inbox} inbox
 * @param {Change} change
 * @param {View} view
 */
function bringsUnknownItems({ items }, { kind, ids = [] }, view) {
  const entersView = {
    all: kind === "restored",
    unread: kind === "restored" || kind === "unread",
    trash: kind === "deleted",
  }[view];
  // If one is restored already, its page was ahead of the events, and replaying an earlier
  // "read all" may have marked it although it was in the trash then.
  const known = kind === "restored" ? items.filter(IN_VIEW.trash) : items;
  return entersView && ids.some((id) => !known.some((item) => item.id === id));
}
