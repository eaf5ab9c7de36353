/** @import { Counts } from "./types.js" */
/** @import { Api } from "./api.js" */

import { backoff, Timer } from "../timing.js";
import { Listeners } from "./listeners.js";

/**
 * The unread by one label. Events do not say whose count they change, so it is asked for again
 * after each change; but the server reads all the unread for it, so a burst shares its requests.
 */
export class Tally {
  /** @type {Counts} */
  counts = {};
  /** @type {Listeners<Counts>} */
  listeners = new Listeners();

  #api;
  #by;
  #position;
  /** @type {string | undefined} the position that the counts are of */
  #counted;
  #busy = false;
  #failures = 0;
  /** @type {Timer} */
  #rest = new Timer(() => this.update());

  /**
   * @param {Api} api
   * @param {string} by
   * @param {() => string | false} position where the inbox stands, or false to ask for nothing
   */
  constructor(api, by, position) {
    this.#api = api;
    this.#by = by;
    this.#position = position;
  }

  /** @param {Counts} counts */
  show(counts) {
    this.counts = counts;
    this.listeners.tell(() => this.counts);
  }

  async update() {
    const position = this.listeners.any && this.#position();
    if (!position) return this.#rest.clear();
    if (position === this.#counted || this.#busy || this.#rest.running) return;
    this.#busy = true;
    try {
      this.show((await this.#api.request("GET", `/counts?by=${this.#by}`)).counts);
      this.#counted = position;
      this.#failures = 0;
    } catch {
      this.#failures++;
    }
    this.#busy = false;
    this.#rest.set(backoff(this.#failures));
  }
}
