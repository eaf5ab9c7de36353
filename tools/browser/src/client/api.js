/** @import { TokenSource } from "./types.js" */

import { Credential, isSameUser, meansSignedOut } from "./credential.js";
import { BellpullError, errorFromResponse } from "./error.js";
import { explainSilence, NO_CREDENTIAL } from "./hints.js";
import { parseExactly } from "./json.js";

/** Just past the gateway's own limit of 30 s, so that only a dead connection reaches it. */
const TIMEOUT = 35_000;

const otherInbox = () => new BellpullError("other_inbox", "The user has left.", { status: 409 });

/** Requests to the HTTP API, held to one user's inbox at a time. */
export class Api {
  /** Whether the latest request got an answer of any kind. */
  reachable = true;
  /** @type {string | null} the server's name for the inbox, from the first answer that has one */
  inbox = null;
  /** Rises whenever a user goes. What was begun in an earlier one is void. */
  era = 0;
  credential;

  #baseUrl;
  #onUserGone;
  /** @type {string | null | undefined} until the next inbox is known, a change can only be meant for this */
  #lastInbox;
  /** @type {string | null | undefined} the latest token with which this inbox answered */
  #takenToken;
  /** @type {number | null} milliseconds by which the server's clock is ahead of this one */
  #clockOffset = null;
  #everAnswered = false;
  /** @type {Set<string>} */
  #hintsGiven = new Set();

  /**
   * @param {string} apiUrl
   * @param {TokenSource | null | undefined} tokenSource
   * @param {(signedOut: BellpullError | null) => void} onUserGone null if another has come
   */
  constructor(apiUrl, tokenSource, onUserGone) {
    this.#baseUrl = `${apiUrl.replace(/\/+$/, "")}/api/v1/notifications`;
    this.credential = new Credential(tokenSource);
    this.#onUserGone = onUserGone;
  }

  /** What the tabs that show this inbox of this stack have in common, or "" to share nothing. */
  get sharedName() {
    // The number is that of the messages between tabs, which may run different releases.
    // A 0.1 stack does not name its inboxes.
    return this.inbox ? `bellpull/1 ${this.#baseUrl} ${this.inbox}` : "";
  }

  /** The server's time, in epoch milliseconds. */
  now() {
    return Date.now() + (this.#clockOffset ?? 0);
  }

  /** @param {number} serverTime */
  setClock(serverTime) {
    if (serverTime) this.#clockOffset = serverTime - Date.now();
  }

  /**
   * @param {TokenSource | null | undefined} source
   * @returns {true | undefined} true if it is a function whose user is yet to be found out
   */
  setToken(source) {
    const { credential } = this;
    if ((source || null) === (credential.source || null)) return;
    if (credential.renewable && typeof source === "function") {
      credential.source = source;
      return true;
    }
    this.credential = new Credential(source);
    if (!isSameUser(source, this.#takenToken, this.now())) this.#leave(null);
  }

  /** Get a new token, and say whether that alone shows the user to be the same. */
  async hasSameUser() {
    this.credential.forget();
    const token = await Promise.resolve(this.credential.token).catch(() => null);
    return isSameUser(token, this.#takenToken, this.now());
  }

  /**
   * @param {string} method
   * @param {string} path
   * @param {{body?: object, signal?: AbortSignal, changeFrom?: number}} [options] a change gives
   *   the era in which the user asked for it
   * @returns {Promise<any>} the answer's JSON
   * @throws {BellpullError} and nothing else
   */
  async request(method, path, options = {}) {
    const era = options.changeFrom ?? this.era;
    const inbox = this.inbox ?? (options.changeFrom === undefined ? null : this.#lastInbox);
    if (inbox) path += `${path.includes("?") ? "&" : "?"}inbox=${encodeURIComponent(inbox)}`;
    try {
      if (era !== this.era) throw otherInbox();
      const { json, token } = await this.#authorized(method, path, options);
      // A change has been saved by now, but its response must not reach the next user.
      if (era !== this.era) throw Object.assign(otherInbox(), { unconfirmed: true });
      if (json?.inbox && json.inbox !== (this.inbox ??= json.inbox)) throw otherInbox();
      if (inbox || json?.inbox) this.#takenToken = token;
      return json;
    } catch (thrown) {
      if (era === this.era) this.#noticeLeaving(/** @type {BellpullError} */ (thrown));
      throw thrown;
    }
  }

  /** @param {BellpullError} error */
  #noticeLeaving(error) {
    const signedOut = meansSignedOut(error);
    if (this.inbox && (signedOut || error.code === "other_inbox")) {
      this.#leave(signedOut ? error : null);
    }
  }

  /** @param {BellpullError | null} signedOut */
  #leave(signedOut) {
    this.#lastInbox = this.inbox ?? this.#lastInbox;
    this.inbox = this.#takenToken = null;
    this.era++;
    this.#onUserGone(signedOut);
  }

  /** @param {string} hint for the developer, once however often the request is repeated */
  #warn(hint) {
    if (!this.#hintsGiven.has(hint)) console.warn(`Bellpull: ${hint}`);
    this.#hintsGiven.add(hint);
  }

  /**
   * @param {string} method
   * @param {string} path
   * @param {{body?: object, signal?: AbortSignal, changeFrom?: number}} options
   */
  async #authorized(method, path, options) {
    const { credential } = this;
    // A click on a link leaves the page, so its change cannot wait for a newer token.
    const first = (options.changeFrom !== undefined && credential.atHand) || credential.token;
    let token = await first;
    let { response, json } = await this.#send(method, path, token, options);

    if (response.status === 401 && credential.renewable) {
      credential.forget(first);
      token = await credential.token;
      ({ response, json } = await this.#send(method, path, token, options));
    }
    if (response.status === 204 || (response.ok && json)) return { json, token };
    if (response.status === 401 && !token) this.#warn(NO_CREDENTIAL);
    throw errorFromResponse(response, json);
  }

  /**
   * @param {string} method
   * @param {string} path
   * @param {string | null | undefined} token
   * @param {{body?: object, signal?: AbortSignal}} options
   */
  async #send(method, path, token, { body, signal }) {
    const timeout = AbortSignal.timeout(TIMEOUT);
    try {
      const response = await fetch(this.#baseUrl + path, {
        method,
        headers: {
          ...(token && { Authorization: `Bearer ${token}` }),
          ...(body && { "Content-Type": "application/json" }),
        },
        body: body && JSON.stringify(body),
        // Asking for cookies needlessly would rule out the CORS origin `*`.
        credentials: token ? "same-origin" : "include",
        // Following a notification's link unloads the page while it is being marked read.
        keepalive: method !== "GET",
        signal: signal ? AbortSignal.any([signal, timeout]) : timeout,
      });
      this.reachable = this.#everAnswered = true;
      // Until a ticket tells the time to the millisecond. A proxy may hide this header.
      if (this.#clockOffset === null) this.setClock(Date.parse(response.headers.get("Date") ?? ""));
      const json = await response
        .text()
        .then(parseExactly)
        .catch(() => null);
      return { response, json };
    } catch (cause) {
      if (!signal?.aborted) {
        const refusal = !this.#everAnswered && (await explainSilence(this.#baseUrl, token));
        this.reachable = Boolean(refusal);
        if (refusal) {
          this.#warn(refusal.message);
          throw refusal;
        }
      }
      throw new BellpullError("network", `No answer from ${this.#baseUrl}.`, { cause });
    }
  }
}
