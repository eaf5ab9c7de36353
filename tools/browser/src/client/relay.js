/** @import { RelayMessage } from "./wire.js" */

import { Timer } from "../timing.js";

/** After this long with no word from the holder, a tab asks whether it is there. */
const QUIET = 1500;
/** A holder that does not answer in this time has frozen, and its lock is taken from it. */
const PATIENCE = 2000;

/**
 * @typedef {object} RelayOwner
 * @property {() => void} onRole this tab has become the holder, or is so no longer
 * @property {(message: RelayMessage) => void} onMessage from another tab
 */

/**
 * Makes one of a browser's tabs the holder of an inbox's socket, and carries messages between them.
 *
 * A Web Lock chooses the holder, and passes on by itself when that tab closes. A frozen tab keeps
 * its lock, so the others also listen for it. It only ever answers, and has no timer for this,
 * because a browser holds back the timers of a hidden tab but not its messages.
 */
export class Relay {
  holding = false;

  #owner;
  #name = "";
  /** @type {BroadcastChannel | undefined} */
  #channel;
  /** Aborted to give up the lock, or the place in its queue. */
  #turn = new AbortController();

  #quiet = new Timer(() => this.#ask());
  #takeOver = new Timer(() => this.#request(true));

  /** @param {RelayOwner} owner */
  constructor(owner) {
    this.#owner = owner;
  }

  /** @param {string} name the same in exactly those tabs that show one inbox, or "" */
  join(name) {
    if (this.#name) return;
    this.#name = name;
    if (!name || !globalThis.navigator?.locks || !globalThis.BroadcastChannel) {
      this.holding = true;
      return;
    }
    this.#channel = new BroadcastChannel(name);
    this.#channel.onmessage = ({ data }) => {
      // The tabs wait for different times, so that one asks for all.
      if (!this.holding && data.from === "holder") this.#listen(QUIET + Math.random() * 500);
      this.#owner.onMessage(data);
    };
    this.#request(false);
  }

  leave() {
    this.#turn.abort();
    this.#channel?.close();
    this.#channel = undefined;
    this.#name = "";
    this.holding = false;
    this.#listen(null);
  }

  /** @param {RelayMessage} message for all the other tabs */
  post(message) {
    this.#channel?.postMessage(message);
  }

  #ask() {
    this.post({ from: "listener" });
    this.#takeOver.set(PATIENCE);
  }

  /** @param {number | null} delay until the holder is asked for, or null for never */
  #listen(delay) {
    this.#takeOver.clear();
    if (delay === null) this.#quiet.clear();
    else this.#quiet.set(delay);
  }

  /** @param {boolean} holding */
  #become(holding) {
    this.holding = holding;
    this.#listen(null);
    this.#owner.onRole();
  }

  /** @param {boolean} steal */
  async #request(steal) {
    this.#turn.abort();
    const { signal } = (this.#turn = new AbortController());
    if (!steal) this.#ask();
    try {
      await navigator.locks.request(this.#name, steal ? { steal } : { signal }, async () => {
        if (signal.aborted) return;
        const released = new Promise((resolve) => signal.addEventListener("abort", resolve));
        this.#become(true);
        await released;
      });
    } catch (error) {
      if (signal.aborted) return;
      if (/** @type {Error} */ (error).name === "AbortError") {
        this.#become(false);
        this.#request(false);
      } else {
        // A sandboxed frame, or a site whose storage is blocked, may have no locks.
        this.#channel?.close();
        this.#channel = undefined;
        this.#become(true);
      }
    }
  }
}
