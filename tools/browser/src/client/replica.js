/** @import { View } from "../../bellpull.js" */
/** @import { Change, Inbox } from "./changes.js" */
/** @import { InboxEvent, Page, Position } from "./wire.js" */

import { applyChange, applyEvent, merge } from "./changes.js";

/** @type {Inbox} */
const NOTHING = { items: [], unreadCount: 0, cursor: null };

/** @param {Page} page */
const nextCursor = ({ pagination }) => (pagination.has_next ? pagination.end_cursor : null);

/**
 * The client's copy of an inbox. It does no I/O and sets no timers.
 *
 * It has two layers. Below is what the server has confirmed, at one version, moved forward only
 * by pages and by events in order. On top are the user's changes that the server has not confirmed
 * yet. They never touch the lower layer, so to roll one back is just to drop it.
 */
export class Replica {
  /** @type {View | null} the view that the items were loaded for */
  view = null;
  confirmed = NOTHING;
  version = -1;
  /** When the inbox's next notification expires, in epoch milliseconds. */
  nextExpiry = Infinity;

  /** The highest version that the server has mentioned. */
  #latest = -1;
  #incomplete = false;
  /** @type {Map<number, InboxEvent>} events that wait their turn or may have to be replayed */
  #events = new Map();
  /** @type {Change[]} */
  #pending = [];
  /** @type {WeakSet<Change>} those that the server has answered with a success */
  #accepted = new WeakSet();
  /** @type {{latest: number, accepted: Change[]} | null} how things stood when a load began */
  #load = null;

  /** Keep nothing of the inbox so far. */
  reset() {
    this.view = this.#load = null;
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

  /** @param {InboxEvent} event in any order, any number of times */
  receive(event) {
    this.#latest = Math.max(this.#latest, event.version);
    this.#events.set(event.version, event);
    this.#advance();
  }

  /** @param {Position} position where the server says that the inbox stands */
  compare({ version, unread_count }) {
    if (version > this.version) {
      this.#latest = Math.max(this.#latest, version);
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
   * Start again from the first pages of a view.
   * @param {View} view
   * @param {Page[]} pages
   */
  replace(view, pages) {
    const [{ version, unread_count, next_expiry_at }] = pages;
    const { latest = -1, accepted = [] } = this.#load ?? {};
    // Versions never go down, so this inbox has begun anew, as after a local stack is wiped.
    // Waiting for it to catch up would reload for ever.
    if (version < latest) {
      this.#latest = version;
      this.#events.clear();
    }
    this.view = view;
    this.version = version;
    this.nextExpiry = next_expiry_at ? Date.parse(next_expiry_at) : Infinity;
    this.confirmed = {
      items: merge(
        [],
        pages.flatMap((page) => page.notifications),
      ),
      unreadCount: unread_count,
      cursor: nextCursor(pages[pages.length - 1]),
    };
    this.#incomplete = false;
    this.#pending = this.#pending.filter((change) => !accepted.includes(change));
    this.#advance();
  }

  /** @param {Page} page the one after those that are loaded */
  append(page) {
    const items = merge(this.confirmed.items, page.notifications);
    this.confirmed = { ...this.confirmed, items, cursor: nextCursor(page) };
    // Events may have overtaken the page. Stepping back replays them over it.
    this.#latest = Math.max(this.#latest, this.version, page.version);
    this.version = Math.min(this.version, page.version);
    this.#advance();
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

  #advance() {
    let event;
    while (this.view && (event = this.#events.get(this.version + 1))) {
      const { inbox, complete } = applyEvent(this.confirmed, event, this.view);
      this.confirmed = inbox;
      this.version = event.version;
      this.#incomplete ||= !complete;
      if (event.type === "notification.created" && event.payload.expires_at) {
        this.nextExpiry = Math.min(this.nextExpiry, Date.parse(event.payload.expires_at));
      }
      this.#dropConfirmedChanges();
    }
    this.#dropConfirmedChanges();

    if (this.#load) return;
    for (const version of this.#events.keys()) {
      if (version <= this.version) this.#events.delete(version);
    }
  }

  /** Oldest first: of "read, then unread", the second looks confirmed before either is. */
  #dropConfirmedChanges() {
    while (this.awaitingEvent && applyChange(this.confirmed, this.#pending[0]) === this.confirmed) {
      this.#pending.shift();
    }
  }
}
