/** @import { Api } from "./api.js" */
/** @import { BellpullError } from "./error.js" */
/** @import { InboxEvent, Position, RelayMessage, SocketMessage, Ticket } from "./wire.js" */

import { backoff, Timer } from "../timing.js";
import { parseExactly } from "./json.js";
import { Relay } from "./relay.js";

/** How long the server has to answer before the socket counts as dead. */
const PATIENCE = 10_000;
const TICKET_LIFETIME = 60_000;

/**
 * @typedef {object} SocketOwner
 * @property {() => number} version the one that the client is at
 * @property {() => number} pace the longest wait, in milliseconds, before another attempt
 * @property {(event: InboxEvent) => void} onEvent
 * @property {(position: Position) => void} onPosition
 * @property {(version: number) => void} onShared another tab's socket is live, and has come so far
 * @property {() => void} onDown
 */

/**
 * Keeps one subscribed WebSocket open for all of a browser's tabs, and replaces it when it closes,
 * falls silent or grows old. One tab holds it and passes on what it hears.
 *
 * Every tab gets tickets, though only the holder uses them. So a tab listens only for as long as
 * its own credential would keep a socket open.
 */
export class LiveSocket {
  /** @type {"connecting" | "live" | "down"} */
  status = "connecting";

  #api;
  #owner;
  #relay = new Relay({
    onRole: () => this.#takeRole(),
    onMessage: (message) => this.#hear(message),
  });
  /** @type {{url: string, at: number} | null | undefined} one that has not been used */
  #ticket;
  /** Aborted when the request for a ticket is given up. */
  #attempt = new AbortController();
  /** @type {WebSocket | undefined} */
  #socket;
  /** Aborted when the socket is given up. */
  #listening = new AbortController();
  /** @type {number | null} the highest version that this socket has told of, once subscribed */
  #heard = null;
  #answeredAt = 0;
  #failures = 0;

  #retry = new Timer(() => this.connect());
  #silence = new Timer(() => this.drop());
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

  /** Open a new socket, or join another tab's. The status stays until that succeeds or fails. */
  async connect() {
    this.#release();
    const { signal } = (this.#attempt = new AbortController());
    // The other tabs must not wait for a token function that never answers.
    if (this.#relay.holding) this.#silence.set(PATIENCE);
    try {
      /** @type {Ticket} */
      const ticket = await this.#api.request("POST", "/socket-ticket", { signal });
      if (signal.aborted) return;
      this.#api.setClock(Date.parse(ticket.expires_at) - TICKET_LIFETIME);
      const lifetime = ticket.socket_expires_in * 1000;
      this.#renewal.set(Math.max(1000, lifetime * 0.8, lifetime - 30_000));
      this.#ticket = { url: ticket.url, at: Date.now() };
      this.#relay.join(this.#api.sharedName);
      this.#takeRole();
    } catch (error) {
      if (!signal.aborted) this.drop(/** @type {BellpullError} */ (error).retryAfter);
    }
  }

  /**
   * Give the socket up, and try for another after a while. Meanwhile another tab may do better.
   * @param {number} [retryAfter]
   */
  drop(retryAfter) {
    this.close();
    this.status = "down";
    this.#retry.set(backoff(this.#failures++, retryAfter, this.#owner.pace()));
    this.#owner.onDown();
  }

  close() {
    this.#release();
    this.#relay.leave();
    this.status = "connecting";
  }

  /**
   * Check that the socket is alive. The answer also reveals a last event that went missing.
   * @param {number} [unlessWithin] milliseconds within which an earlier answer will do
   */
  ping(unlessWithin = 0) {
    if (!this.#relay.holding) return this.#relay.post({ from: "listener", ping: unlessWithin });
    if (this.#socket?.readyState !== WebSocket.OPEN || this.#silence.running) return;
    if (Math.abs(Date.now() - this.#answeredAt) < unlessWithin) return;
    this.#socket.send(
      JSON.stringify({ type: "ping", version: Math.max(0, this.#owner.version()) }),
    );
    this.#silence.set(PATIENCE);
  }

  #takeRole() {
    if (!this.#relay.holding) return this.#hangUp();
    this.#answer();
    if (this.#socket) return;
    const ticket = this.#ticket;
    this.#ticket = null;
    if (!ticket || Math.abs(Date.now() - ticket.at) > TICKET_LIFETIME / 2) this.connect();
    else this.#open(ticket.url);
  }

  /** @param {string} url */
  #open(url) {
    const { signal } = (this.#listening = new AbortController());
    try {
      this.#socket = new WebSocket(url);
    } catch {
      return this.drop();
    }
    const socket = this.#socket;
    const subscribe = () => socket.send(JSON.stringify({ type: "subscribe" }));
    socket.addEventListener("open", subscribe, { signal });
    socket.addEventListener("message", ({ data }) => this.#pass(parseExactly(data)), { signal });
    // A socket that the Content-Security-Policy blocks reports an error and never a close.
    for (const type of ["close", "error"]) {
      socket.addEventListener(type, () => this.drop(), { signal });
    }
    this.#silence.set(PATIENCE);
  }

  /** @param {SocketMessage} message from this tab's own socket */
  #pass(message) {
    if (message.type === "error") return this.drop();
    // The gateway's own messages, about throttling for instance, have no version.
    if (message.version === undefined) return;
    if (message.type === "subscribed" || message.type === "pong") {
      this.#silence.clear();
      this.#answeredAt = Date.now();
      this.#heard = message.version;
    } else if (this.#heard !== null) {
      this.#heard = Math.max(this.#heard, message.version);
    }
    this.#relay.post({ from: "holder", message });
    this.#receive(message);
  }

  /** @param {RelayMessage} relayed from another tab */
  #hear(relayed) {
    if (relayed.from === "listener") {
      if (!this.#relay.holding) return;
      if (relayed.ping === undefined) this.#answer();
      else this.ping(relayed.ping);
    } else if (this.#relay.holding) {
      // It is from a tab that has thawed, and is about to find that it lost the lock.
    } else if ("message" in relayed) {
      this.#receive(relayed.message);
    } else if (relayed.heard !== null) {
      this.status = "live";
      this.#owner.onShared(relayed.heard);
    }
  }

  /** The version lets a tab that has just joined find out what it missed. */
  #answer() {
    this.#relay.post({ from: "holder", heard: this.#heard });
  }

  /** @param {Exclude<SocketMessage, {type: "error"}>} message */
  #receive(message) {
    if (message.type !== "subscribed" && message.type !== "pong") {
      return this.#owner.onEvent(message);
    }
    // Only a socket that has lasted ends the backoff, not one that drops as soon as it opens.
    if (message.type === "pong") this.#failures = 0;
    this.status = "live";
    this.#owner.onPosition(message);
  }

  #hangUp() {
    this.#listening.abort();
    this.#socket?.close();
    this.#socket = undefined;
    this.#heard = null;
    this.#silence.clear();
  }

  #release() {
    this.#attempt.abort();
    this.#ticket = null;
    this.#hangUp();
    this.#retry.clear();
    this.#renewal.clear();
  }
}
