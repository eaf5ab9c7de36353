/** @import { InboxState, InboxView, ViewOptions } from "./types.js" */
/** @import { Loader } from "./loader.js" */
/** @import { Replica } from "./replica.js" */

import { sameItems, select } from "./changes.js";
import { Listeners } from "./listeners.js";
import { Query } from "./query.js";

/**
 * @typedef {object} Watched
 * @property {Query} asked
 * @property {InboxState} state
 * @property {Listeners<InboxState>} listeners
 */

/** The views of one client. Each shows its own part of the one replica. */
export class Views {
  #replica;
  #loader;
  #shared;
  /** @type {Set<Watched>} */
  #watched = new Set();

  /**
   * @param {Replica} replica
   * @param {Loader} loader
   * @param {() => Pick<InboxState, "inbox" | "connection">} shared
   */
  constructor(replica, loader, shared) {
    this.#replica = replica;
    this.#loader = loader;
    this.#shared = shared;
  }

  /**
   * A view is loaded only while it has a subscriber. So making one has no effect, as React asks of
   * a render, and there is nothing to close.
   * @param {ViewOptions & {pageSize: number}} options
   * @param {() => boolean} isStarted
   * @returns {InboxView}
   */
  create({ view = "all", filter, pageSize }, isStarted) {
    const loader = this.#loader;
    const query = new Query(view, filter, pageSize);
    /** @type {Watched} */
    const self = { asked: query, state: this.#snapshot(query), listeners: new Listeners() };

    const current = () => {
      // With no subscriber it has no rows, least of all those of a user who has left.
      if (!this.#watched.has(self)) this.#renew(self);
      return self.state;
    };

    return {
      get state() {
        return current();
      },

      subscribe: (listener) => {
        if (!this.#watched.has(self)) {
          this.#watched.add(self);
          loader.want(self.asked);
          this.#renew(self);
          if (isStarted()) loader.loadNew();
        }
        const remove = self.listeners.add(listener);
        return () => {
          remove();
          if (!self.listeners.any && this.#watched.delete(self)) loader.drop(self.asked);
        };
      },

      setView: (view, narrowing) => {
        const before = self.asked;
        const query = new Query(view, filter, pageSize, narrowing);
        if (query.key !== before.key) self.asked = query;
        if (!this.#watched.has(self)) return Promise.resolve();
        if (self.asked === before) return loader.reload();
        loader.drop(before);
        loader.want(self.asked);
        const loaded = loader.loadNew();
        this.update();
        return loaded;
      },

      loadMore: () => loader.loadMore(self.asked),
    };
  }

  /** All get their new states before any listener runs, so that no two are seen to disagree. */
  update() {
    const changed = [...this.#watched].filter((view) => this.#renew(view));
    for (const view of changed) view.listeners.tell(() => view.state);
  }

  /**
   * @param {Watched} view
   * @returns {boolean} whether its state has changed
   */
  #renew(view) {
    const next = this.#snapshot(view.asked, this.#watched.has(view));
    const { notifications } = view.state;
    if (sameItems(next.notifications, notifications)) next.notifications = notifications;
    const changed = !sameItems(Object.values(next), Object.values(view.state));
    if (changed) view.state = next;
    return changed;
  }

  /**
   * @param {Query} query
   * @param {boolean} [isWatched]
   * @returns {{-readonly [Key in keyof InboxState]: InboxState[Key]}}
   */
  #snapshot(query, isWatched) {
    const { shown } = this.#replica;
    const { unreadCount, unseenCount } = shown;
    const range = shown.ranges.get(query);
    const error = query.refusal ?? this.#loader.error;
    const shared = this.#shared();
    // While a view cannot be loaded, it shows the matching rows that were loaded for any other.
    const isStranded = this.#loader.error || shared.connection === "offline";
    const notifications =
      !range && isWatched && isStranded
        ? shown.items.filter((item) => query.matches(item))
        : select(shown, query);
    const allUnreadShown = query.view === "unread" && notifications.length >= unreadCount;
    return {
      ...shared,
      view: query.view,
      filter: query.narrowing,
      notifications,
      unreadCount,
      unseenCount,
      hasMore: Boolean(range?.cursor) && !allUnreadShown,
      status: range ? "ready" : error ? "error" : "loading",
      error,
    };
  }
}
