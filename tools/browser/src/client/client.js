/** @import { ClientOptions, InboxNotification, InboxState } from "../../bellpull.js" */
/** @import { Preferences, View } from "../../bellpull.js" */
/** @import { Change } from "./changes.js" */
/** @import { BellpullError } from "./error.js" */

import { Api } from "./api.js";
import { IN_VIEW, sameItems } from "./changes.js";
import { Follower } from "./follower.js";
import { Loader } from "./loader.js";
import { Replica } from "./replica.js";

// Not `new URL(".", import.meta.url)`, which bundlers take for a file to include.
const SCRIPT_FOLDER = import.meta.url.replace(/[^/?#]*([?#].*)?$/, "");

/** The headless client. bellpull.d.ts documents its methods. */
export class BellpullClient {
  #api;
  #replica = new Replica();
  #loader;
  #follower;
  /** @type {InboxState} */
  #state;
  /** @type {Set<(state: InboxState) => void>} */
  #stateListeners = new Set();
  /** @type {Set<(notification: InboxNotification) => void>} */
  #arrivalListeners = new Set();
  /** The newest id that has been seen. Only a notification above it is new. */
  #newestId = "";
  /** @type {View | null} */
  #viewLastSeen = null;
  /** @type {Promise<unknown>} */
  #writes = Promise.resolve();

  /** @param {ClientOptions} [options] */
  constructor({ apiUrl, token, pageSize = 20 } = {}) {
    const update = () => this.#update();
    this.#api = new Api(apiUrl || SCRIPT_FOLDER, token, (error) => this.#startOver(error));
    this.#loader = new Loader(this.#api, this.#replica, pageSize, update);
    this.#follower = new Follower(this.#api, this.#replica, this.#loader, update);
    this.#state = this.#snapshot();
    // React's useSyncExternalStore and Svelte's stores call it without its object.
    this.subscribe = this.subscribe.bind(this);
  }

  get state() {
    return this.#state;
  }

  start() {
    this.#follower.start();
  }

  stop() {
    this.#follower.stop();
    this.#update();
  }

  /** @param {(state: InboxState) => void} listener */
  subscribe(listener) {
    return listen(this.#stateListeners, listener);
  }

  /** @param {(notification: InboxNotification) => void} listener */
  onNotification(listener) {
    return listen(this.#arrivalListeners, listener);
  }

  /** @param {View} view */
  setView(view) {
    if (!Object.hasOwn(IN_VIEW, view)) throw new TypeError(`There is no view "${view}".`);
    this.#loader.cancel();
    this.#loader.view = view;
    const loaded = this.#loader.reload();
    this.#update();
    return loaded;
  }

  loadMore() {
    return this.#loader.loadMore();
  }

  async refresh() {
    const { era } = this.#api;
    this.#api.credential.forget();
    await this.#loader.reload();
    if (era !== this.#api.era && !this.#loader.error) await this.#loader.reload();
  }

  checkUser() {
    this.#follower.checkUser();
  }

  /** @param {string} id */
  markRead(id) {
    return this.#changeOne("read", id, "POST", "/read");
  }

  /** @param {string} id */
  markUnread(id) {
    return this.#changeOne("unread", id, "POST", "/unread");
  }

  /** @param {string} id */
  trash(id) {
    return this.#changeOne("deleted", id, "DELETE", "");
  }

  /** @param {string} id */
  restore(id) {
    return this.#changeOne("restored", id, "POST", "/restore");
  }

  /** @param {string} id */
  purge(id) {
    return this.#changeOne("purged", id, "DELETE", "/purge");
  }

  markAllRead() {
    const through = this.#newestId || undefined;
    return this.#change({ kind: "read_all", through }, "POST", "/read-all", { through });
  }

  clearAll() {
    return this.#change({ kind: "cleared", through: this.#newestId }, "DELETE", "");
  }

  /** @returns {Promise<Preferences>} */
  getPreferences() {
    return this.#writes.then(() => this.#api.request("GET", "/preferences"));
  }

  /**
   * @param {Partial<Preferences>} changes
   * @returns {Promise<Preferences>}
   */
  updatePreferences(changes) {
    return this.#write("PATCH", "/preferences", changes);
  }

  /**
   * @param {Change["kind"]} kind
   * @param {string} id
   * @param {string} method
   * @param {string} suffix
   */
  async #changeOne(kind, id, method, suffix) {
    // Without an id, the request that trashes one would be the request that clears all.
    if (!/^[\w-]+$/.test(id ?? "")) throw new TypeError(`"${id}" is not a notification's id.`);
    return this.#change({ kind, ids: [id] }, method, `/${id}${suffix}`);
  }

  /**
   * Show a change at once, then ask the server for it.
   * @param {Omit<Change, "at">} intent
   * @param {string} method
   * @param {string} path
   * @param {object} [body]
   */
  async #change(intent, method, path, body) {
    const change = { ...intent, at: new Date().toISOString() };
    this.#replica.propose(change);
    const written = this.#write(method, path, body);
    this.#update();
    try {
      await written;
      this.#replica.accept(change);
      if (this.#follower.connection !== "live") this.#loader.reload();
    } catch (error) {
      this.#replica.reject(change);
      // These two mean that the inbox is not what this client took it for.
      const { code } = /** @type {BellpullError} */ (error);
      if (code === "not_found" || code === "conflict") this.#loader.reload();
      throw error;
    } finally {
      this.#update();
    }
  }

  /**
   * Writes go one at a time, so that an undo cannot overtake what it undoes.
   * @param {string} method
   * @param {string} path
   * @param {object} [body]
   */
  #write(method, path, body) {
    const options = { body, changeFrom: this.#api.era };
    const answer = this.#writes.then(() => this.#api.request(method, path, options));
    this.#writes = answer.catch(() => {});
    return answer;
  }

  /** @param {BellpullError | null} signedOut */
  #startOver(signedOut) {
    this.#replica.reset();
    this.#newestId = "";
    this.#viewLastSeen = null;
    this.#follower.restart(signedOut);
    this.#update();
  }

  #update() {
    this.#follower.plan();
    const arrivals = this.#takeArrivals();
    const previous = this.#state;
    const next = this.#snapshot();
    if (sameItems(next.notifications, previous.notifications)) {
      next.notifications = previous.notifications;
    }
    if (!sameItems(Object.values(next), Object.values(previous))) {
      this.#state = next;
      // A listener may change the state, and those after it must not be told an older one.
      tell(this.#stateListeners, () => this.#state);
    }
    for (const notification of arrivals) tell(this.#arrivalListeners, () => notification);
  }

  /** @returns {{-readonly [Key in keyof InboxState]: InboxState[Key]}} */
  #snapshot() {
    const { view, error } = this.#loader;
    const { items, unreadCount, cursor } = this.#replica.shown;
    const ready = this.#replica.view === view;
    const notifications = ready ? items.filter(IN_VIEW[view]) : [];
    const allUnreadShown = view === "unread" && notifications.length >= unreadCount;
    return {
      inbox: this.#api.inbox,
      view,
      notifications,
      unreadCount,
      hasMore: ready && Boolean(cursor) && !allUnreadShown,
      status: ready ? "ready" : error ? "error" : "loading",
      connection: this.#follower.connection,
      error,
    };
  }

  /** What is new since the last call, oldest first, whether an event or a reload brought it. */
  #takeArrivals() {
    const { view, confirmed } = this.#replica;
    const unseen = confirmed.items.filter(({ id }) => id > this.#newestId);
    // What the first page of a view brings was there before.
    const firstPage = view !== this.#viewLastSeen;
    this.#viewLastSeen = view;
    this.#newestId = unseen[0]?.id ?? this.#newestId;
    return firstPage ? [] : unseen.filter(IN_VIEW.unread).reverse();
  }
}

/**
 * @template Listener
 * @param {Set<Listener>} listeners
 * @param {Listener} listener
 */
function listen(listeners, listener) {
  listeners.add(listener);
  return () => void listeners.delete(listener);
}

/**
 * @template Value
 * @param {Set<(value: Value) => void>} listeners
 * @param {() => Value} value
 */
function tell(listeners, value) {
  for (const listener of [...listeners]) {
    try {
      listener(value());
    } catch (error) {
      // The application's bug must not stop the client or the other listeners.
      console.error(error);
    }
  }
}
