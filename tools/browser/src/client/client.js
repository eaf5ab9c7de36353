/** @import { ClientOptions, Counts, Filter, InboxNotification, InboxState } from "../../bellpull.js" */
/** @import { Device, Devices, Preferences, TokenSource, View, ViewOptions } from "../../bellpull.js" */
/** @import { Change } from "./changes.js" */
/** @import { BellpullError } from "./error.js" */

import { shelfOf } from "../notification.js";
import { SCRIPT_FOLDER } from "../script-folder.js";
import { Api } from "./api.js";
import { Claims } from "./claims.js";
import { Follower } from "./follower.js";
import { Listeners } from "./listeners.js";
import { Loader } from "./loader.js";
import { checkField } from "./query.js";
import { Replica } from "./replica.js";
import { Tally } from "./tally.js";
import { Views } from "./views.js";

/** The headless client. bellpull.d.ts documents its methods. */
export class BellpullClient {
  #api;
  #replica = new Replica();
  #loader;
  #follower;
  #views;
  #ownView;
  #pageSize;
  /** @type {Listeners<InboxNotification>} */
  #arrivalListeners = new Listeners();
  /** @type {Listeners<InboxNotification>} */
  #oneTabListeners = new Listeners();
  #claims = new Claims();
  /** @type {Record<string, Tally>} by their labels */
  #tallies = {};
  /** @type {Promise<unknown>} */
  #writes = Promise.resolve();

  /** @param {ClientOptions} [options] */
  constructor({ apiUrl, token, pageSize = 20 } = {}) {
    if (!import.meta.served && !apiUrl) {
      throw new TypeError("Bellpull needs an apiUrl, which is the stack's ApiUrl output.");
    }
    const update = () => this.#update();
    this.#pageSize = pageSize;
    this.#api = new Api(apiUrl || SCRIPT_FOLDER, token, (error) => this.#startOver(error));
    this.#loader = new Loader(this.#api, this.#replica, update);
    this.#follower = new Follower(this.#api, this.#replica, this.#loader, update);
    this.#views = new Views(this.#replica, this.#loader, () => ({
      inbox: this.#api.inbox,
      connection: this.#follower.connection,
    }));
    this.#ownView = this.createView();
    // It is loaded whether or not anyone listens, since `state` can be read at any time.
    this.#ownView.subscribe(() => {});
    // React's useSyncExternalStore and Svelte's stores call it without its object.
    this.subscribe = this.subscribe.bind(this);
  }

  get state() {
    return this.#ownView.state;
  }

  start() {
    this.#follower.start();
  }

  stop() {
    this.#follower.stop();
    this.#claims.release();
    this.#update();
  }

  /** @param {(state: InboxState) => void} listener */
  subscribe(listener) {
    return this.#ownView.subscribe(listener);
  }

  /**
   * @param {(notification: InboxNotification) => void} listener
   * @param {{oneTab?: boolean}} [options]
   */
  onNotification(listener, { oneTab } = {}) {
    return (oneTab ? this.#oneTabListeners : this.#arrivalListeners).add(listener);
  }

  /**
   * @param {keyof Filter} by
   * @param {(counts: Counts) => void} listener
   */
  onCounts(by, listener) {
    checkField(by);
    const tally = (this.#tallies[by] ??= new Tally(this.#api, by, () => {
      const { version, confirmed } = this.#replica;
      const wanted = this.#follower.started && version >= 0 && !globalThis.document?.hidden;
      // Expiry changes the count and leaves the version.
      return wanted && `${this.#api.era} ${version} ${confirmed.unreadCount}`;
    }));
    const remove = tally.listeners.add(listener);
    listener(tally.counts);
    tally.update();
    return remove;
  }

  /** @param {TokenSource | null} token */
  setToken(token) {
    if (this.#api.setToken(token)) this.#follower.checkFunction();
  }

  now() {
    return this.#api.now();
  }

  /** @param {ViewOptions} [options] */
  createView({ view, filter, pageSize = this.#pageSize } = {}) {
    return this.#views.create({ view, filter, pageSize }, () => this.#follower.started);
  }

  /**
   * @param {View} view
   * @param {Filter | null} [filter]
   */
  setView(view, filter) {
    return this.#ownView.setView(view, filter);
  }

  loadMore() {
    return this.#ownView.loadMore();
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
    return this.#changeOne("read", id, "/read");
  }

  /** @param {string} id */
  markUnread(id) {
    return this.#changeOne("unread", id, "/unread");
  }

  /** @param {string} id */
  archive(id) {
    return this.#changeOne("archived", id, "/archive");
  }

  /** @param {string} id */
  unarchive(id) {
    return this.#changeOne("unarchived", id, "/unarchive");
  }

  /**
   * @param {string} id
   * @param {Date | number | string} time
   */
  async snooze(id, time) {
    return this.#changeOne("snoozed", id, "/snooze", "POST", {
      until: new Date(time).toISOString(),
    });
  }

  /** @param {string} id */
  unsnooze(id) {
    return this.#changeOne("unsnoozed", id, "/unsnooze");
  }

  /**
   * @param {string} id
   * @param {string} button
   */
  answer(id, button) {
    return this.#changeOne("answered", id, "/answer", "POST", { button });
  }

  /** @param {string} id */
  restore(id) {
    return this.#changeOne("restored", id, "/restore");
  }

  /** @param {string} id */
  trash(id) {
    return this.#changeOne("deleted", id, "", "DELETE");
  }

  /** @param {string} id */
  purge(id) {
    return this.#changeOne("purged", id, "/purge", "DELETE");
  }

  markSeen() {
    return this.#change({ kind: "seen", through: this.#replica.newestId }, "POST", "/seen");
  }

  markAllRead() {
    const through = this.#replica.newestId || undefined;
    return this.#change({ kind: "read_all", through }, "POST", "/read-all", { through });
  }

  archiveRead() {
    const ids = this.#replica.shown.items
      .filter((item) => item.is_read && shelfOf(item) === "all")
      .map((item) => item.id);
    return this.#change({ kind: "archived", ids }, "POST", "/archive-read");
  }

  clearAll() {
    return this.#change({ kind: "cleared", through: this.#replica.newestId }, "DELETE", "");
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

  /** @returns {Promise<Devices>} */
  getDevices() {
    return this.#writes.then(() => this.#api.request("GET", "/devices"));
  }

  /**
   * @param {object} subscription
   * @returns {Promise<{device: Device}>}
   */
  addDevice(subscription) {
    return this.#write("POST", "/devices", subscription);
  }

  /** @param {string} id */
  removeDevice(id) {
    return this.#write("DELETE", `/devices/${encodeURIComponent(id)}`);
  }

  async getTopics() {
    await this.#writes;
    const topics = [];
    let after = "";
    do {
      const page = await this.#api.request("GET", `/topics?${new URLSearchParams({ after })}`);
      topics.push(...page.topics);
      after = page.next;
    } while (after);
    return topics;
  }

  /**
   * @param {string} topic
   * @param {boolean} [muted]
   */
  muteTopic(topic, muted = true) {
    return this.#write("PATCH", "/topics", { topic, muted });
  }

  /**
   * @param {Change["kind"]} kind
   * @param {string} id
   * @param {string} suffix
   * @param {string} [method]
   * @param {{until?: string, button?: string}} [body]
   */
  async #changeOne(kind, id, suffix, method = "POST", body) {
    // Without an id, the request that trashes one would be the request that clears all.
    if (!/^[\w-]+$/.test(id ?? "")) throw new TypeError(`"${id}" is not a notification's id.`);
    return this.#change({ ...body, kind, ids: [id] }, method, `/${id}${suffix}`, body);
  }

  /**
   * Show a change at once, then ask the server for it.
   * @param {Omit<Change, "at">} intent
   * @param {string} method
   * @param {string} path
   * @param {object} [body]
   */
  async #change(intent, method, path, body) {
    const change = { ...intent, at: new Date(this.now()).toISOString() };
    this.#replica.propose(change);
    const written = this.#write(method, path, body);
    this.#update();
    try {
      let answer = await written;
      // The server does only so much at a time.
      while (answer?.remaining && answer.updated) answer = await this.#write(method, path, body);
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
    for (const tally of Object.values(this.#tallies)) tally.show({});
    this.#claims.release();
    this.#follower.restart(signedOut);
    this.#update();
  }

  #update() {
    this.#follower.plan();
    const arrivals = this.#replica.takeArrivals();
    this.#views.update();
    for (const tally of Object.values(this.#tallies)) tally.update();
    for (const notification of arrivals) this.#announce(notification);
  }

  /** @param {InboxNotification} notification */
  async #announce(notification) {
    const { era, sharedName } = this.#api;
    this.#arrivalListeners.tell(() => notification);
    if (!this.#oneTabListeners.any) return;
    const claimed = !sharedName || (await this.#claims.claim(sharedName, notification.id));
    if (claimed && era === this.#api.era) this.#oneTabListeners.tell(() => notification);
  }
}
