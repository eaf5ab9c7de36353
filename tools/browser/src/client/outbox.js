/** @import { Api } from "./api.js" */
/** @import { Write } from "./writes.js" */

import { storeUnsaved } from "./unsaved.js";

/** The server commits one change to an inbox at a time, so more would only cause retries. */
const MAX_IN_FLIGHT = 4;

/**
 * @typedef {object} Job
 * @property {Write} write
 * @property {string} inbox the shared name of the inbox that it is for
 * @property {(value?: unknown) => void} start may be called more than once
 * @property {Promise<unknown>} done
 */

/**
 * Whether one write could undo or overtake the other.
 * @param {Write} first
 * @param {Write} second
 */
const overlap = (first, second) =>
  first.change && second.change
    ? !first.id || !second.id || first.id === second.id
    : first.path.split("/")[1] === second.path.split("/")[1];

/**
 * Orders a client's writes, and keeps them from being lost when the page goes away.
 *
 * A write waits only for earlier ones that overlap it. When the page is left, all are sent at once.
 * They are also stored while the page is hidden, so that the next page can check that they arrived.
 */
export class Outbox {
  #api;
  /** @type {Job[]} */
  #jobs = [];
  #leaving = false;
  /** @type {string | undefined} */
  #storageKey;
  #listening = new AbortController();

  /** @param {Api} api */
  constructor(api) {
    this.#api = api;
  }

  /** Resolves when every write so far has succeeded or failed. */
  settled() {
    return Promise.allSettled(this.#jobs.map((job) => job.done));
  }

  /**
   * @template Result
   * @param {Write} write
   * @param {() => Promise<Result>} send called when it is the write's turn
   */
  add(write, send) {
    if (!this.#jobs.length) this.#listen();
    const job = /** @type {Job} */ ({ write, inbox: this.#api.sharedName });
    const done = new Promise((start) => (job.start = start)).then(send).finally(() => {
      this.#jobs.splice(this.#jobs.indexOf(job), 1);
      if (!this.#jobs.length) this.#listening.abort();
      this.#advance();
    });
    job.done = done;
    this.#jobs.push(job);
    this.#advance();
    return done;
  }

  #listen() {
    const { signal } = (this.#listening = new AbortController());
    this.#leaving = false;
    // A phone may discard a hidden page without a `pagehide`.
    for (const type of ["pagehide", "pageshow", "visibilitychange"]) {
      const onEvent = () => {
        if (type !== "visibilitychange") this.#leaving = type === "pagehide";
        this.#advance();
      };
      globalThis.addEventListener?.(type, onEvent, { signal });
    }
  }

  #advance() {
    const { sharedName } = this.#api;
    const unsaved = [];
    for (const [index, { write, inbox, start }] of this.#jobs.entries()) {
      const isBlocked = () => this.#jobs.slice(0, index).some((job) => overlap(job.write, write));
      if (this.#leaving || (index < MAX_IN_FLIGHT && !isBlocked())) start();
      if ((this.#leaving || globalThis.document?.hidden) && inbox === sharedName) {
        unsaved.push(write);
      }
    }
    this.#storageKey = storeUnsaved(this.#storageKey, sharedName, unsaved, this.#api.now());
  }
}
