/** @import { InboxNotification } from "./types.js" */
/** @import { Change, Inbox, Range } from "./changes.js" */
/** @import { Query } from "./query.js" */
/** @import { InboxEvent, Page, Position } from "./wire.js" */

import { isUnread } from "../notification.js";
import { applyChange, applyEvent, countsOf, merge, WHOLE } from "./changes.js";

/** @type {Inbox} */
const NOTHING = { items: [], unreadCount: 0, unseenCount: 0, ranges: new Map() };

/**
 * @param {Page} page a query's last so far
 * @param {boolean} extended
 * @returns {Range}
 */
const rangeTo = ({ pagination, notifications }, extended) => ({
  ...(pagination.has_next
    ? { oldest: notifications.at(-1)?.id ?? "", cursor: pagination.end_cursor }
    : WHOLE),
  extended,
});

/**
 * The client's copy of an inbox. It does no I/O and sets no timers.
 *
 * It has two layers. Below is what the server has confirmed, at one version, moved forward only
 * by pages and by events in order. On top are the user's changes that the server has not confirmed
 * yet. They never touch the lower layer, so to roll one back is just to drop it.
 */
export class Replica {
  confirmed = NOTHING;
  version = -1;
  /** When the inbox's next notification expires, in epoch milliseconds. */
  nextExpiry = Infinity;
  /** The newest id that has been held. */
  newestId = "";

  /** @type {Map<string, boolean>} the ids that have arrived, and whether each has been taken */
  #arrivals = new Map();
  /** The highest version that the server has mentioned. */
  #latest = -1;
  #incomplete = false;
  /** @type {Map<number, InboxEvent & {at: string}>} events that wait their turn or may have to be replayed */
  #events = new Map();
  /** @type {Change[]} */
  #pending = [];
  /** @type {WeakSet<Change>} those that the server has answered with a success */
  #accepted = new WeakSet();
  /** @type {{latest: number, accepted: Change[]} | null | undefined} how things stood when a load began */
  #load;

  /** Keep nothing of the inbox so far. */
  reset() {
    this.#load = null;
    this.newestId = "";
    this.#arrivals.clear();
    this.confirmed = NOTHING;
    this.version = this.#latest = -1;
    this.nextExpiry = Infinity;
    this.#incomplete = false;
    this.#events.clear();
    this.#pending = [];
  }

  /** What the user should see. */
  get shown() {
    return this.#pending.reduce(applyChange, this.confirmed);
  }

  /** Whether the server has something that the events so far cannot supply. */
  get behind() {
    return this.#incomplete || this.version < this.#latest;
  }

  /** Whether a change that succeeded is still waiting for its event. */
  get awaitingEvent() {
    return this.#accepted.has(this.#pending[0]);
  }

  /**
   * What has arrived since the last call, oldest first, whether an event or a reload brought it.
   * @returns {InboxNotification[]}
   */
  takeArrivals() {
    const arrived = this.confirmed.items.filter(({ id }) => this.#arrivals.get(id) === false);
    for (const { id } of arrived) this.#arrivals.set(id, true);
    return arrived.filter(isUnread).reverse();
  }

  /** @param {InboxEvent & {at: string}} event in any order, any number of times */
  receive(event) {
    // A replacement is two events.
    this.mention(event.version + (event.replaced_by ? 1 : 0));
    this.#events.set(event.version, event);
    this.#advance();
  }

  /** @param {number} version one that the inbox has reached, and may have passed */
  mention(version) {
    this.#latest = Math.max(this.#latest, version);
  }

  /** @param {Position} position where the server says that the inbox stands */
  checkAgainst({ version, unread_count }) {
    if (version > this.version) {
      this.mention(version);
    } else if (version < this.version || unread_count !== this.confirmed.unreadCount) {
      // Expiry changes the count and leaves the version.
      this.#incomplete = true;
    }
  }

  /** Call before requesting pages, one load at a time. Events are kept from now, for replay. */
  beginLoad() {
    const accepted = this.#pending.filter((change) => this.#accepted.has(change));
    this.#load = { latest: this.#latest, accepted };
  }

  /** Call after a load, whether or not it succeeded. */
  endLoad() {
    this.#load = null;
    this.#advance();
  }

  /**
   * Start again from the first pages of every query.
   * @param {Map<Query, Page[]>} loaded
   */
  replace(loaded) {
    // The events since the oldest page are replayed over them all.
    const pages = [...loaded.values()].flat().sort((a, b) => a.version - b.version);
    const [{ version, next_expiry_at }] = pages;
    const { latest = -1, accepted = [] } = this.#load ?? {};
    // Versions never go down, so this inbox has begun anew, as after a local stack is wiped.
    // Waiting for it to catch up would reload for ever.
    if (version < latest) {
      this.#latest = version;
      this.#events.clear();
    }
    const ranges = new Map();
    for (const [query, own] of loaded) {
      const items = own.flatMap((page) => page.notifications);
      if (own.length)
        ranges.set(query, rangeTo(/** @type {Page} */ (own.at(-1)), items.length > query.pageSize));
      this.#noteArrivals(query, items, version);
    }
    this.version = version;
    this.nextExpiry = next_expiry_at ? Date.parse(next_expiry_at) : Infinity;
    const items = pages.flatMap((page) => page.notifications);
    this.confirmed = { ...countsOf(pages[0]), items: merge(items), ranges };
    this.#incomplete = false;
    this.#pending = this.#pending.filter((change) => !accepted.includes(change));
    this.#advance();
  }

  /**
   * @param {Query} query
   * @param {Page} page the one after those that are loaded for it, if any are
   */
  append(query, page) {
    this.#noteArrivals(query, page.notifications, page.version);
    const items = merge([...this.confirmed.items, ...page.notifications]);
    this.confirmed = { ...this.confirmed, items };
    this.#setRange(query, rangeTo(page, this.confirmed.ranges.has(query)));
    // Events may have overtaken the page. Stepping back replays them over it.
    this.#latest = Math.max(this.#latest, this.version, page.version);
    this.version = Math.min(this.version, page.version);
    this.#advance();
  }

  /**
   * Give a query the first page that an equal one has.
   * @param {Query} query
   * @returns {boolean} whether there was one
   */
  copy(query) {
    const twin = [...this.confirmed.ranges].find(
      ([{ key }, { extended }]) => key === query.key && !extended,
    );
    if (twin) this.#setRange(query, twin[1]);
    return Boolean(twin);
  }

  /** @param {Query} query whose items go at the next reload */
  drop(query) {
    const ranges = new Map(this.confirmed.ranges);
    ranges.delete(query);
    this.confirmed = { ...this.confirmed, ranges };
  }

  /**
   * Whether the server has confirmed all that a change does to the loaded notifications.
   * @param {Change} change
   */
  reflects(change) {
    return applyChange(this.confirmed, change) === this.confirmed;
  }

  /** @param {Change} change to show from now on */
  propose(change) {
    this.#pending.push(change);
  }

  /**
   * The answer to a change carries no version. So the change stays on top until the lower layer
   * shows it too; otherwise the event of an earlier change would make the badge jump back.
   * @param {Change} change
   */
  accept(change) {
    this.#accepted.add(change);
    this.#advance();
  }

  /** @param {Change} change */
  reject(change) {
    this.#pending = this.#pending.filter((other) => other !== change);
    this.#advance();
  }

  /** @param {string} id */
  #noteArrival(id) {
    if (!this.#arrivals.has(id)) this.#arrivals.set(id, false);
  }

  /**
   * @param {Query} query
   * @param {InboxNotification[]} items that have just been loaded for it, newest first
   * @param {number} version at which they were
   */
  #noteArrivals(query, items, version) {
    if (this.version < 0) return;
    // Of a query's very first page, no more can be new than there have been events since.
    const most = this.confirmed.ranges.has(query) ? Infinity : Math.max(0, version - this.version);
    for (const { id } of items.slice(0, most)) if (id > this.newestId) this.#noteArrival(id);
  }

  /**
   * @param {Query} query
   * @param {Range} range
   */
  #setRange(query, range) {
    const ranges = new Map(this.confirmed.ranges).set(query, range);
    this.confirmed = { ...this.confirmed, ranges };
  }

  #advance() {
    let event;
    while (this.version >= 0 && (event = this.#events.get(this.version + 1))) {
      const [inbox, complete] = applyEvent(this.confirmed, event);
      this.confirmed = inbox;
      this.version = event.version;
      this.#incomplete ||= !complete;
      if (event.type === "notification.created" && !event.payload.gone) {
        const { id, expires_at } = event.payload;
        this.#noteArrival(id);
        if (expires_at) this.nextExpiry = Math.min(this.nextExpiry, Date.parse(expires_at));
      }
      this.#dropConfirmedChanges();
    }
    this.#dropConfirmedChanges();
    const newest = this.confirmed.items[0]?.id;
    if (newest > this.newestId) this.newestId = newest;

    if (this.#load) return;
    for (const version of this.#events.keys()) {
      if (version <= this.version) this.#events.delete(version);
    }
  }

  /** Oldest first: of "read, then unread", the second looks confirmed before either is. */
  #dropConfirmedChanges() {
    while (this.awaitingEvent && this.reflects(this.#pending[0])) {
      this.#pending.shift();
    }
  }
}
