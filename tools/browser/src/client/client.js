/** @import { ClientOptions, Counts, Filter, InboxNotification, InboxState } from "./types.js" */
/** @import { Device, Devices, PreferenceChanges, Preferences, Topic } from "./types.js" */
/** @import { LostChange, TokenSource, View, ViewOptions } from "./types.js" */
/** @import { Change } from "./changes.js" */
/** @import { BellpullError } from "./error.js" */
/** @import { Write } from "./writes.js" */

import { shelfOf } from "../notification.js";
import { SCRIPT_FOLDER } from "../script-folder.js";
import { Api } from "./api.js";
import { Claims } from "./claims.js";
import { Follower } from "./follower.js";
import { Listeners } from "./listeners.js";
import { Loader } from "./loader.js";
import { Outbox } from "./outbox.js";
import { fetchTopics } from "./preferences.js";
import { checkField } from "./query.js";
import { Replica } from "./replica.js";
import { Tally } from "./tally.js";
import { takeUnsaved } from "./unsaved.js";
import { Views } from "./views.js";
import { EVERY_VIEW, resume, send } from "./writes.js";

/**
 * One user's inbox, kept up to date. It has no user interface.
 *
 * A change shows in `state` at once. If it fails, it is rolled back and its promise rejects with a
 * `BellpullError`. When the user changes or leaves, all of their data is dropped, and changes that
 * were waiting reject with the code `other_inbox`.
 */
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
  #outbox;
  /** @type {string | undefined} the inbox whose unsaved changes from earlier pages were taken */
  #resumedInbox;
  /** @type {Listeners<LostChange>} */
  #lostListeners = new Listeners();

  /** @param {ClientOptions} [options] */
  constructor({ apiUrl, token, pageSize = 20 } = {}) {
    if (!import.meta.served && !apiUrl) {
      throw new TypeError("Bellpull needs an apiUrl, which is the stack's ApiUrl output.");
    }
    const update = () => this.#update();
    this.#pageSize = pageSize;
    this.#api = new Api(apiUrl || SCRIPT_FOLDER, token, (error) => this.#startOver(error));
    this.#outbox = new Outbox(this.#api);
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

  /** Load the inbox and follow it. */
  start() {
    this.#follower.start();
  }

  /** Close the socket and stop every timer. `start` resumes. */
  stop() {
    this.#follower.stop();
    this.#claims.release();
    this.#update();
  }

  /**
   * Call `listener` with each new state. Returns a function that unsubscribes.
   * @param {(state: InboxState) => void} listener
   */
  subscribe(listener) {
    return this.#ownView.subscribe(listener);
  }

  /**
   * Call `listener` once for each new, unread notification. Returns a function that unsubscribes.
   * With `oneTab`, only one of the browser's tabs is told, a visible one if there is any.
   * @param {(notification: InboxNotification) => void} listener
   * @param {{oneTab?: boolean}} [options]
   */
  onNotification(listener, { oneTab } = {}) {
    return (oneTab ? this.#oneTabListeners : this.#arrivalListeners).add(listener);
  }

  /**
   * Call `listener` for each change that an earlier page showed as done but could not save.
   * Returns a function that unsubscribes.
   * @param {(lost: LostChange) => void} listener
   */
  onLostChange(listener) {
    return this.#lostListeners.add(listener);
  }

  /**
   * Call `listener` with the unread by a label: at once with what is known, which at first is
   * nothing, and then whenever they are counted anew. Returns a function that unsubscribes.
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

  /**
   * Use another credential. If it is the same user's, nothing else changes.
   * @param {TokenSource | null} token
   */
  setToken(token) {
    if (this.#api.setToken(token)) this.#follower.checkFunction();
  }

  /** The time by the server's clock, in epoch milliseconds. */
  now() {
    return this.#api.now();
  }

  /**
   * Make a list that is independent of `state`, and shares the count and the socket.
   * @param {ViewOptions} [options]
   */
  createView({ view, filter, pageSize = this.#pageSize } = {}) {
    return this.#views.create({ view, filter, pageSize }, () => this.#follower.started);
  }

  /**
   * Show another view, or a part of one. Like `loadMore` and `refresh`, it reports failure in `state.error`
   * and never rejects.
   * @param {View} view
   * @param {Filter | null} [filter]
   */
  setView(view, filter) {
    return this.#ownView.setView(view, filter);
  }

  loadMore() {
    return this.#ownView.loadMore();
  }

  /** Load again, with the credential as it is now. */
  async refresh() {
    const { era } = this.#api;
    this.#api.credential.forget();
    await this.#loader.reload();
    if (era !== this.#api.era && !this.#loader.error) await this.#loader.reload();
  }

  /** Have a started client see whether the user has changed or left. It costs at most a count. */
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

  /**
   * Take it out of the main list, and mark it read.
   * @param {string} id
   */
  archive(id) {
    return this.#changeOne("archived", id, "/archive");
  }

  /** @param {string} id */
  unarchive(id) {
    return this.#changeOne("unarchived", id, "/unarchive");
  }

  /**
   * Take it out of the main list until a time, when it arrives again with a new id.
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
   * Press a button, which marks it read. It rejects with `conflict` if another was first.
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

  /**
   * Delete for good a notification that is in the trash.
   * @param {string} id
   */
  purge(id) {
    return this.#changeOne("purged", id, "/purge", "DELETE");
  }

  /** Bring `unseenCount` to 0, and leave all as unread as it is. */
  async markSeen() {
    await this.#change({ kind: "seen", through: this.#replica.newestId }, "POST", "/seen");
  }

  /** Mark all read up to the newest that this client has seen, so that a later one stays unread. */
  async markAllRead() {
    const through = this.#replica.newestId || undefined;
    await this.#change({ kind: "read_all", through }, "POST", "/read-all", { through });
  }

  /**
   * Archive all that is read, however many requests that takes.
   * @returns {Promise<any>} false if there was nothing to archive, and otherwise true. The type is
   *   `any` so that code which expects a `Promise<void>` compiles.
   */
  async archiveRead() {
    const ids = this.#loadedIds((item) => item.is_read && shelfOf(item) === "all");
    return (await this.#change({ kind: "archived", ids }, "POST", "/archive-read"))?.updated !== 0;
  }

  /** Permanently delete all that is in the trash, however many requests that takes. */
  async emptyTrash() {
    const ids = this.#loadedIds((item) => shelfOf(item) === "trash");
    await this.#change({ kind: "purged", ids }, "POST", "/empty-trash");
  }

  /** Permanently delete everything, the trash too. */
  async clearAll() {
    await this.#change({ kind: "cleared", through: this.#replica.newestId }, "DELETE", "");
  }

  /**
   * Fetch up to 100 notifications by id, from any view. Those that no longer exist are left out.
   * @param {readonly string[]} ids
   * @returns {Promise<InboxNotification[]>}
   */
  async getNotifications(ids) {
    const path = `?limit=100&ids=${encodeURIComponent(`${ids}`)}&${EVERY_VIEW}`;
    return ids.length ? (await this.#read(path)).notifications : [];
  }

  /** @returns {Promise<Preferences>} */
  getPreferences() {
    return this.#read("/preferences");
  }

  /**
   * Use `add` and `remove` for the lists, so that another tab's entries are kept.
   * @param {PreferenceChanges} changes
   * @returns {Promise<Preferences>}
   */
  updatePreferences(changes) {
    return this.#write({ method: "PATCH", path: "/preferences", body: changes });
  }

  /** @returns {Promise<Devices>} */
  getDevices() {
    return this.#read("/devices");
  }

  /**
   * It takes a browser's `PushSubscription`. `followPush` does all of this for you.
   * @param {object} subscription
   * @returns {Promise<Record<"device", Device>>}
   */
  addDevice(subscription) {
    return this.#write({ method: "POST", path: "/devices", body: subscription });
  }

  /**
   * @param {string} id
   * @returns {Promise<unknown>}
   */
  removeDevice(id) {
    return this.#write({ method: "DELETE", path: `/devices/${encodeURIComponent(id)}` });
  }

  /** All of the user's topics, however many requests that takes. */
  async getTopics() {
    await this.#outbox.settled();
    return fetchTopics(this.#api);
  }

  /**
   * @param {string} topic
   * @param {boolean} [muted] the default is true
   * @returns {Promise<Topic>}
   */
  muteTopic(topic, muted = true) {
    return this.#write({ method: "PATCH", path: "/topics", body: { topic, muted } });
  }

  /** @param {(item: InboxNotification) => boolean} test */
  #loadedIds(test) {
    return this.#replica.shown.items.filter(test).map((item) => item.id);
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
    await this.#change({ ...body, kind, ids: [id] }, method, `/${id}${suffix}`, body, id);
  }

  /**
   * Show a change at once, then ask the server for it.
   * @param {Omit<Change, "at">} intent
   * @param {string} method
   * @param {string} path
   * @param {object} [body]
   * @param {string} [id] of the notification, if it is for a single one
   * @returns {Promise<any>} the response, if one came
   */
  async #change(intent, method, path, body, id) {
    const replica = this.#replica;
    const change = { ...intent, at: new Date(this.now()).toISOString() };
    const { era } = this.#api;
    const wasReflected = replica.reflects(change);
    replica.propose(change);
    const written = this.#write({ method, path, body, id, change }).catch((error) => {
      // The change's event proves that it was saved, whatever became of the response.
      const hasEvent = era === this.#api.era && !wasReflected && replica.reflects(change);
      if (!error.unconfirmed || !hasEvent) throw error;
    });
    this.#update();
    try {
      const response = await written;
      replica.accept(change);
      if (this.#follower.connection !== "live") this.#loader.reload();
      return response;
    } catch (error) {
      replica.reject(change);
      // These two mean that the inbox is not what this client took it for.
      const { code } = /** @type {BellpullError} */ (error);
      if (code === "not_found" || code === "conflict") this.#loader.reload();
      throw error;
    } finally {
      this.#update();
    }
  }

  /** @param {string} path to read once the writes so far have ended */
  async #read(path) {
    await this.#outbox.settled();
    return this.#api.request("GET", path);
  }

  /** @param {Write} write */
  #write(write) {
    const { era } = this.#api;
    return this.#outbox.add(write, () => send(this.#api, write, era));
  }

  /** Finish the writes that earlier pages left without a response. */
  #resumeUnsaved() {
    const { sharedName, era } = this.#api;
    if (!sharedName || sharedName === this.#resumedInbox) return;
    this.#resumedInbox = sharedName;
    const writes = takeUnsaved(sharedName);
    const finish = resume(this.#api, writes);
    for (const write of writes) {
      const { id = null, change } = write;
      const kind = change?.kind ?? "preferences";
      this.#outbox
        .add(write, () => finish(write))
        .catch(
          (error) => era === this.#api.era && this.#lostListeners.tell(() => ({ kind, id, error })),
        );
    }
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
    this.#resumeUnsaved();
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
