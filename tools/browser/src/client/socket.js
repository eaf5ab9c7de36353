/** @import { Api } from "./api.js" */
/** @import { BellpullError } from "./error.js" */
/** @import { InboxEvent, Position, SocketMessage, Ticket } from "./wire.js" */

import { backoff, Timer } from "../timing.js";

const PING_INTERVAL = 30_000;
/** How long the server has to answer before the socket counts as dead. */
const PATIENCE = 10_000;
const TICKET_LIFETIME = 60_000;

/**
 * @typedef {object} SocketOwner
 * @property {() => number} version the one that the client is at
 * @property {(event: InboxEvent) => void} onEvent
 * @property {(position: Position) => void} onPosition
 * @property {() => void} onDown
 */

/** Keeps one subscribed WebSocket open, replacing it when it closes, falls silent or grows old. */
export class LiveSocket {
  /** @type {"connecting" | "live" | "down"} */
  status = "connecting";
  /** Milliseconds by which the server's clock is ahead of this one. */
  clockOffset = 0;

  #api;
  #owner;
  /** @type {WebSocket | undefined} */
  #socket;
  /** Aborted when the current socket, or the attempt at one, is given up. */
  #attempt = new AbortController();
  #failures = 0;

  #retry = new Timer(() => this.connect());
  #heartbeat = new Timer(() => this.ping());
  #silence = new Timer(() => this.#fail());
  #renewal = new Timer(() => {
    // A socket lasts only as long as the token that it was opened with.
    this.#api.credential.forget();
    this.#failures = 0;
    this.connect();
  });

  /**
   * @param {Api} api
   * @param {SocketOwner} owner
   */
  constructor(api, owner) {
    this.#api = api;
    this.#owner = owner;
  }

  /** Open a new socket. The status stays as it is until that has succeeded or failed. */
  async connect() {
    this.#release();
    const { signal } = (this.#attempt = new AbortController());
    try {
      const ticket = await this.#api.request("POST", "/socket-ticket", { signal });
      if (!signal.aborted) this.#open(ticket, signal);
    } catch (error) {
      if (!signal.aborted) this.#fail(/** @type {BellpullError} */ (error).retryAfter);
    }
  }

  /** Give the socket up, and try for another after a while. */
  drop() {
    this.#fail();
  }

  close() {
    this.#release();
    this.status = "connecting";
  }

  /** Check that the socket is alive. The answer also reveals a last event that went missing. */
  ping() {
    if (this.#socket?.readyState !== WebSocket.OPEN) return;
    this.#socket.send(
      JSON.stringify({ type: "ping", version: Math.max(0, this.#owner.version()) }),
    );
    this.#silence.runIf(true, PATIENCE);
  }

  /**
   * @param {Ticket} ticket
   * @param {AbortSignal} signal
   */
  #open({ url, expires_at, socket_expires_in }, signal) {
    // The Date header is hidden from other origins, but a ticket tells the time just as well.
    this.clockOffset = Date.parse(expires_at) - TICKET_LIFETIME - Date.now();

    const socket = (this.#socket = new WebSocket(url));
    const subscribe = () => socket.send(JSON.stringify({ type: "subscribe" }));
    socket.addEventListener("open", subscribe, { signal });
    socket.addEventListener("message", ({ data }) => this.#receive(JSON.parse(data)), { signal });
    // A socket that the Content-Security-Policy blocks reports an error and never a close.
    for (const type of ["close", "error"]) {
      socket.addEventListener(type, () => this.#fail(), { signal });
    }

    const lifetime = socket_expires_in * 1000;
    this.#renewal.set(Math.max(1000, lifetime * 0.8, lifetime - 30_000));
    this.#silence.set(PATIENCE);
  }

  /** @param {SocketMessage} message */
  #receive(message) {
    if (message.type === "error") {
      this.#fail();
    } else if (message.type === "subscribed" || message.type === "pong") {
      // Only a socket that has lasted ends the backoff, not one that drops as soon as it opens.
      if (message.type === "pong") this.#failures = 0;
      this.status = "live";
      this.#silence.clear();
      this.#heartbeat.set(PING_INTERVAL);
      this.#owner.onPosition(message);
    } else if (message.version) {
      // The gateway's own messages, about throttling for instance, have no version.
      this.#owner.onEvent(message);
    }
  }

  /** @param {number} [retryAfter] */
  #fail(retryAfter) {
    this.#release();
    this.status = "down";
    this.#retry.set(backoff(this.#failures++, retryAfter));
    this.#owner.onDown();
  }

  #release() {
    this.#attempt.abort();
    this.#socket?.close();
    this.#socket = undefined;
    for (const timer of [this.#retry, this.#heartbeat, this.#silence, this.#renewal]) timer.clear();
  }
}
