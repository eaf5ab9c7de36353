/** @import { BellpullClient, Preferences } from "../types.js" */

import { Listeners } from "../client/listeners.js";
import { withOwnZone } from "./zone.js";

/** The preferences as the user has set them: what is saved, and over it what is on its way. */
export class Draft {
  #client;
  #inbox;
  #saved;
  #report;
  /** @type {Set<Partial<Preferences>>} */
  #unsaved = new Set();
  /** @type {Listeners<Preferences>} */
  #listeners = new Listeners();

  /**
   * @param {BellpullClient} client
   * @param {Preferences} saved
   * @param {(change: Promise<unknown>) => Promise<unknown>} report
   */
  constructor(client, saved, report) {
    this.#client = client;
    this.#inbox = client.state.inbox;
    this.#saved = saved;
    this.#report = report;
  }

  /** @returns {Preferences} */
  get value() {
    return Object.assign({}, this.#saved, ...this.#unsaved);
  }

  /** @param {(value: Preferences) => void} listener called now, and after each change */
  watch(listener) {
    this.#listeners.add(listener);
    listener(this.value);
  }

  /** @param {Partial<Preferences>} asked */
  async change(asked) {
    // A field saves a moment after the last key, by when another user may be here.
    if (this.#inbox && this.#inbox !== this.#client.state.inbox) return;
    const changes = withOwnZone(this.value, asked);
    this.#unsaved.add(changes);
    this.#listeners.tell(() => this.value);
    const saving = this.#client.updatePreferences(changes);
    await this.#report(saving.then((saved) => (this.#saved = saved)));
    this.#unsaved.delete(changes);
    this.#listeners.tell(() => this.value);
  }
}
