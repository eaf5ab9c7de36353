// Sends one write, and finds out what became of it if its response is lost.

/** @import { Api } from "./api.js" */
/** @import { Change } from "./changes.js" */
/** @import { InboxNotification } from "./types.js" */
/** @import { StoredWrite } from "./unsaved.js" */

import { pause } from "../timing.js";
import { isReflected } from "./changes.js";
import { BellpullError } from "./error.js";
import { fetchTopics, PREFERENCES_CHANNEL, withChanges } from "./preferences.js";

/**
 * @typedef {object} Write a request that changes something. It can be stored as JSON.
 * @property {string} method
 * @property {string} path
 * @property {any} [body]
 * @property {Change} [change] what it does to notifications, unless it changes a setting
 * @property {string} [id] the notification, if it is for a single one
 */

export const EVERY_VIEW = "view=all&include_deleted=true";

/**
 * Whether a write is ever checked with the server, or stored for that. The push switch repairs its
 * own state, its subscription holds a secret, and a lost `markSeen` only brings the badge back.
 * @param {Write} write
 */
export const isCheckable = ({ path }) => !/^\/(devices|seen)/.test(path);

/**
 * For each change to the whole inbox, by its path, the list that it leaves empty.
 * @type {Record<string, string>}
 */
const EMPTIED_BY = {
  "/read-all": "read=false",
  "/archive-read": "read=true",
  "/empty-trash": "include_deleted=only",
  "": EVERY_VIEW,
};

/** The server may still be working on a request whose connection has broken. */
const CHECK_DELAY = 1500;
/** For this long after a page is left, its requests may still be on their way. */
const ARRIVAL_TIME = 10_000;
/** A preference has no timestamp, so an older write could undo a change made on another device. */
const SETTINGS_REPEAT_TIME = 60_000;

/**
 * @param {Api} api
 * @param {Write} write
 * @param {number} era in which the user asked for it
 * @returns {Promise<any>} the last response's JSON
 */
export async function send(api, write, era) {
  const { method, path, body } = write;
  const wasOnline = globalThis.navigator?.onLine !== false;
  const sentAt = api.now();
  let response;
  try {
    do {
      // The server handles only so many notifications in one request.
      response = await api.request(method, path, { body, changeFrom: era });
    } while (response?.remaining && (response.updated || response.deleted));
  } catch (thrown) {
    const error = /** @type {BellpullError} */ (thrown);
    const isLost = error.code === "network" && wasOnline;
    error.unconfirmed ||= isLost || (error.status >= 500 && error.code !== "token");
    // "Clear all" is rolled back at once, because until then it hides the whole inbox.
    if (!isLost || !path || !isCheckable(write)) throw error;
    await pause(CHECK_DELAY);
    response = await findSaved(api, write, era, write.id ? Infinity : sentAt).catch(() => {
      throw error;
    });
    error.unconfirmed = false;
    if (!response) throw error;
  }
  if (!write.change && globalThis.document && globalThis.BroadcastChannel) {
    const channel = new BroadcastChannel(PREFERENCES_CHANNEL);
    channel.postMessage(api.inbox);
    channel.close();
  }
  return response;
}

/**
 * Returns a function that finishes one of an earlier page's writes. It does nothing if the write
 * arrived, sends it again if that is safe, and otherwise rejects.
 * @param {Api} api
 * @param {StoredWrite[]} writes
 * @returns {(write: StoredWrite) => Promise<unknown>} call it with each write, in order
 */
export function resume(api, writes) {
  const { era } = api;
  /** @type {Record<string, Promise<unknown>>} */
  const checks = {};
  return async (write) => {
    const { id, path, change, leftAt } = write;
    // Writes that were sent together may have overtaken each other.
    const chain = writes.filter((other) => (id ? other.id === id : other.path === path));
    const arrivedAt = leftAt + ARRIVAL_TIME;
    // Repeating a change to the whole inbox would also reach what has come since.
    const isRepeatable = change
      ? id || write.body?.through
      : api.now() - leftAt < SETTINGS_REPEAT_TIME;
    // Sending a single write twice does no harm, so only the others have to wait for certainty.
    await pause(isRepeatable && !chain[1] ? CHECK_DELAY : arrivedAt - api.now());
    // The last write to a notification decides for all of them.
    const saved = id
      ? (checks[id] ??= findSaved(api, chain[chain.length - 1], era, chain[1] ? arrivedAt : leftAt))
      : findSaved(api, write, era, leftAt);
    if (await saved) return;
    if (isRepeatable) return send(api, write, era);
    const error = new BellpullError("network", "The change was lost.");
    // A preference may have been saved, and then changed again on another device.
    error.unconfirmed = !change;
    throw error;
  };
}

/**
 * Asks the server whether a write has taken effect.
 * @param {Api} api
 * @param {Write} write
 * @param {number} era
 * @param {number} until a notification that has changed after this time is left as it is
 * @returns {Promise<any>} false if it has not, and otherwise a stand-in for its response
 */
async function findSaved(api, { path, body, change, id }, era, until) {
  const get = (/** @type {string} */ query) =>
    api.request("GET", query, { changeFrom: era, signal: AbortSignal.timeout(ARRIVAL_TIME) });
  if (change) {
    /** @type {{notifications: InboxNotification[]}} */
    const { notifications } = await get(`?${id ? `ids=${id}&${EVERY_VIEW}` : EMPTIED_BY[path]}`);
    return notifications.every(
      (item) => Date.parse(item.updated_at) > until || (id && isReflected(item, change)),
    );
  }
  if (path === "/topics") {
    const topics = await fetchTopics(api);
    return !topics.some(({ topic, muted }) => topic === body.topic && muted !== body.muted) && body;
  }
  const saved = await get(path);
  return JSON.stringify(withChanges(saved, body)) === JSON.stringify(saved) && saved;
}
