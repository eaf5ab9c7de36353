/** @import { TokenSource } from "../../bellpull.js" */

import { Credential, meansSignedOut } from "./credential.js";
import { BellpullError, errorFromResponse } from "./error.js";

/** Just past the gateway's own limit of 30 s, so that only a dead connection reaches it. */
const TIMEOUT = 35_000;

const otherInbox = () =>
  new BellpullError("other_inbox", "The user has changed or left.", { status: 409 });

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
  /** @type {string | null} until the next inbox is known, a change can only be meant for this */
  #lastInbox = null;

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
      const json = await this.#authorized(method, path, options);
      if (era !== this.era) throw otherInbox();
      if (json?.inbox && json.inbox !== (this.inbox ??= json.inbox)) throw otherInbox();
      return json;
    } catch (thrown) {
      if (era === this.era) this.#noticeLeaving(/** @type {BellpullError} */ (thrown));
      throw thrown;
    }
  }

  /** @param {BellpullError} error */
  #noticeLeaving(error) {
    const signedOut = meansSignedOut(error);
    if (!this.inbox || !(signedOut || error.code === "other_inbox")) return;
    this.#lastInbox = this.inbox;
    this.inbox = null;
    this.era++;
    this.#onUserGone(signedOut ? error : null);
  }

  /**
   * @param {string} method
   * @param {string} path
   * @param {{body?: object, signal?: AbortSignal, changeFrom?: number}} options
   */
  async #authorized(method, path, options) {
    const { credential } = this;
    // A click on a link leaves the page, so its change cannot wait for a newer token.
    const token = (options.changeFrom !== undefined && credential.atHand) || credential.token;
    let { response, json } = await this.#send(method, path, await token, options);

    if (response.status === 401 && credential.renewable) {
      credential.forget(token);
      ({ response, json } = await this.#send(method, path, await credential.token, options));
    }
    if (response.status === 204 || (response.ok && json)) return json;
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
      this.reachable = true;
      return { response, json: await response.json().catch(() => null) };
    } catch (cause) {
      if (!signal?.aborted) this.reachable = false;
      throw new BellpullError("network", `No answer from ${this.#baseUrl}.`, { cause });
    }
  }
}
