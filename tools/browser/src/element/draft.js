/** @import { BellpullClient, PreferenceChanges, Preferences } from "../client/types.js" */

import { Listeners } from "../client/listeners.js";
import { withChanges } from "../client/preferences.js";

/** The preferences as the user has set them: what is saved, and over it what is being saved. */
export class Draft {
  /** @type {"saving" | "saved" | null} the name of the string that describes the latest change */
  status = null;

  #client;
  #inbox;
  #saved;
  #report;
  /** Rises with each change, so that a reload that began before it can be ignored. */
  #revision = 0;
  /** @type {Set<PreferenceChanges>} */
  #unsaved = new Set();
  /** @type {Listeners<Preferences>} */
  #listeners = new Listeners();

  /**
   * @param {BellpullClient} client
   * @param {Preferences} saved
   * @param {(change: Promise<unknown>, about: {action?: string}) => Promise<unknown>} report
   *   resolves with the error, if the change fails
   */
  constructor(client, saved, report) {
    this.#client = client;
    this.#inbox = client.state.inbox;
    this.#saved = saved;
    this.#report = report;
  }

  get value() {
    return [...this.#unsaved].reduce(withChanges, this.#saved);
  }

  /** @param {(value: Preferences) => void} listener called now, and after each change */
  watch(listener) {
    this.#listeners.add(listener);
    listener(this.value);
  }

  /** @param {Promise<Preferences>} fetching a request that has just begun. A failure is ignored. */
  async reload(fetching) {
    const revision = this.#revision;
    const saved = await fetching.catch(() => null);
    if (!saved || revision !== this.#revision) return;
    this.#saved = { ...this.#saved, ...saved };
    this.setStatus(this.status);
  }

  /** @param {Draft["status"]} status which holds once nothing is being saved */
  setStatus(status) {
    this.status = this.#unsaved.size ? "saving" : status;
    this.#listeners.tell(() => this.value);
  }

  /**
   * @param {PreferenceChanges} changes
   * @param {string} [label] of the setting, to name it if the change fails
   * @param {() => Promise<object>} [save]
   */
  async change(changes, label, save = () => this.#client.updatePreferences(changes)) {
    // A field saves a moment after the last key, by when another user may be here.
    if (this.#inbox && this.#inbox !== this.#client.state.inbox) return;
    this.#revision++;
    this.#unsaved.add(changes);
    this.setStatus(null);
    const saving = save().then((saved) => {
      this.#saved = { ...withChanges(this.#saved, changes), ...saved };
    });
    const error = await this.#report(saving, { action: label });
    this.#unsaved.delete(changes);
    this.setStatus(error ? null : "saved");
  }
}
