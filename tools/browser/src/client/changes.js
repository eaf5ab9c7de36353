// What each change does to an inbox. The user's own changes and the server's events both come
// through here. Applying one twice is the same as applying it once.

/** @import { ChangeKind, InboxNotification, View } from "./types.js" */
/** @import { Query } from "./query.js" */
/** @import { InboxEvent, Position } from "./wire.js" */

import { isUnread, subjectOf } from "../notification.js";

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
 * @property {number} unseenCount of the whole inbox
 * @property {ReadonlyMap<Query, Range>} ranges
 */

/**
 * @typedef {object} Change
 * @property {ChangeKind} kind
 * @property {string} at
 * @property {string[]} [ids] whom it affects; without them, all up to `through`
 * @property {string | null} [through]
 * @property {string} [until] the end of a snooze
 * @property {string} [button] the one that answers
 * @property {boolean} [unseen] whether what becomes unread is unseen too
 */

/** @type {Range} */
export const WHOLE = { oldest: "", cursor: null };

/**
 * A stack of an earlier release knows nothing of what is seen.
 * @param {Position} position
 */
export const countsOf = ({ unread_count, unseen_count = 0 }) => ({
  unreadCount: unread_count,
  unseenCount: unseen_count,
});

/**
 * @param {Inbox} inbox
 * @param {Query} query
 */
export function select({ items, ranges }, query) {
  const range = ranges.get(query);
  return range ? items.filter((item) => item.id >= range.oldest && query.matches(item)) : [];
}

/**
 * @param {readonly unknown[]} first
 * @param {readonly unknown[]} second
 */
export const sameItems = (first, second) =>
  first.length === second.length && first.every((item, index) => item === second[index]);

/**
 * @param {InboxNotification} item
 * @param {Partial<InboxNotification>} fields
 * @returns {InboxNotification} the same object, if it has those values already
 */
function having(item, fields) {
  const held = /** @type {Record<string, any>} */ (item);
  const same = Object.entries(fields).every(([name, value]) => (held[name] ?? null) === value);
  return same ? item : { ...item, ...fields };
}

/** @param {InboxNotification} item */
const isUnseen = (item) => item.is_seen === false && isUnread(item);

/** @type {(item: InboxNotification, change: Change) => InboxNotification} */
const read = (item, { at }) =>
  item.is_read ? item : { ...item, is_read: true, is_seen: true, read_at: at };

/** @type {Record<Change["kind"], (item: InboxNotification, change: Change) => InboxNotification | null>} */
const EFFECTS = {
  read,
  read_all: (item, change) => (isUnread(item) ? read(item, change) : item),
  unread: (item, { unseen }) =>
    item.is_read
      ? { ...item, is_read: false, is_seen: !unseen, read_at: null, archived_at: null }
      : item,
  seen: (item) => having(item, { is_seen: true }),
  answered: (item, change) =>
    item.answer
      ? item
      : having(read(item, change), { answer: change.button, answered_at: change.at }),
  archived: (item, change) =>
    having(read(item, change), { archived_at: item.archived_at ?? change.at, snoozed_until: null }),
  deleted: (item, change) =>
    having(item, { deleted_at: item.deleted_at ?? change.at, snoozed_until: null }),
  snoozed: (item, { until }) => having(item, { snoozed_until: until, archived_at: null }),
  unarchived: (item) => having(item, { archived_at: null }),
  unsnoozed: (item) => having(item, { snoozed_until: null }),
  restored: (item) => having(item, { deleted_at: null }),
  purged: () => null,
  cleared: () => null,
};

/**
 * Whether a notification already shows a change.
 * @param {InboxNotification} item
 * @param {Change} change
 */
export const isReflected = (item, change) =>
  change.button ? item.answer === change.button : EFFECTS[change.kind](item, change) === item;

/**
 * The changes by which a notification can enter each view.
 * @type {Record<View, Change["kind"][]>}
 */
const ENTRANCES = {
  all: ["restored", "unsnoozed", "unarchived"],
  unread: ["restored", "unsnoozed", "unread"],
  archived: ["restored", "archived"],
  snoozed: ["snoozed"],
  trash: ["deleted"],
};

/**
 * @param {Inbox} inbox
 * @param {Change} change
 * @returns {Inbox} the same object, if the inbox already shows the change
 */
export function applyChange(inbox, change) {
  const { kind, ids, through } = change;
  const items = inbox.items.flatMap((item) => {
    const affected = ids ? ids.includes(item.id) : !through || item.id <= through;
    return (affected ? EFFECTS[kind](item, change) : item) ?? [];
  });
  /**
   * A change without ids also reaches the older notifications, which are not loaded.
   * @param {number} count
   * @param {typeof isUnread} counts
   */
  const recount = (count, counts) =>
    (ids ? Math.max(0, count - inbox.items.filter(counts).length) : 0) +
    items.filter(counts).length;
  const unreadCount = kind === "seen" ? inbox.unreadCount : recount(inbox.unreadCount, isUnread);
  const unseenCount = recount(inbox.unseenCount, isUnseen);

  const untouched = sameItems(items, inbox.items);
  const sameCounts = unreadCount === inbox.unreadCount && unseenCount === inbox.unseenCount;
  if (untouched && (ids || sameCounts)) return inbox;
  const ranges =
    kind === "cleared" ? new Map([...inbox.ranges.keys()].map((it) => [it, WHOLE])) : inbox.ranges;
  return { items, unreadCount, unseenCount, ranges };
}

/**
 * Pages and events overtake each other, so they may hold a notification and its replacement too.
 * @param {readonly InboxNotification[]} items of which a later replaces an earlier with its id
 * @returns {InboxNotification[]} the newest of each subject, newest first
 */
export function merge(items) {
  const subjects = new Set();
  return [...new Map(items.map((item) => [item.id, item])).values()]
    .sort((a, b) => (a.id < b.id ? 1 : -1))
    .filter((item) => !subjects.has(subjectOf(item)) && subjects.add(subjectOf(item)));
}

/**
 * @param {Inbox} inbox
 * @param {InboxEvent & {at: string}} event with the time at which it was heard
 * @returns {[inbox: Inbox, complete: boolean]} not complete, if only a reload can show all of it
 */
export function applyEvent(inbox, event) {
  const counts = countsOf(event);
  const { payload } = event;
  const kind = /** @type {Change["kind"]} */ (
    event.permanent ? "purged" : event.type.split(".")[1]
  );
  // The row stays until the next event, which brings what takes its place.
  if (event.replaced_by) return [{ ...inbox, ...counts }, true];

  if ("id" in payload) {
    // If the new one is itself gone already, the old one stands in for it until the next says why.
    const { id, gone, truncated } = payload;
    const held = inbox.items.map((item) => (item.id === event.replaces ? { ...item, id } : item));
    const items = merge(gone || truncated ? held : [...held, payload]);
    return [{ ...inbox, ...counts, items }, !truncated];
  }

  // A newer server may have events that this script does not know.
  if (!(kind in EFFECTS)) return [{ ...inbox, ...counts }, false];

  // Only the server knows how far the user has seen, and only its count tells.
  const unseen = counts.unseenCount > inbox.unseenCount;
  const change = { ...payload, kind, at: event.at, until: event.snoozed_until, unseen };
  // An id is not enough to show one that enters a view. And one that is there already came in a
  // page that was ahead of the events, where replaying a "read all" may have marked it wrongly.
  const missing =
    [...inbox.ranges.keys()].some(({ view }) => ENTRANCES[view].includes(kind)) &&
    change.ids?.some(
      (id) => !inbox.items.some((item) => item.id === id && EFFECTS[kind](item, change) !== item),
    );
  return [{ ...applyChange(inbox, change), ...counts }, !missing];
}
