import { pause } from "../timing.js";

/** A hidden tab waits this long, so that a toast goes to a tab in which it is seen. */
const HIDDEN_DELAY = 400;

/**
 * Gives each arrival to one of a browser's tabs, however and whenever each of them learns of it.
 *
 * Every tab holds a shared Web Lock that is named for the newest arrival that it knows to be
 * claimed. So the record outlasts the tab that made the claim, and leaves nothing in storage.
 */
export class Claims {
  /** @type {Promise<string>} the latest claim. They are made in the order of arrival. */
  #queue = Promise.resolve("");
  /** @type {{name: string, newest: string} | null} the next claim, which a burst of arrivals shares */
  #batch = null;
  #record = new AbortController();

  /**
   * @param {string} name the same in exactly those tabs that show one inbox
   * @param {string} id
   * @returns {Promise<boolean>} whether it is this tab's, as each is where there are no locks
   */
  async claim(name, id) {
    if (this.#batch?.name === name) {
      this.#batch.newest = id;
    } else {
      const batch = (this.#batch = { name, newest: id });
      this.#queue = this.#queue
        .then(async () => {
          if (this.#batch === batch) this.#batch = null;
          if (globalThis.document?.hidden) await pause(HIDDEN_DELAY);
          return navigator.locks.request(`${name} claiming`, () => this.#take(name, batch.newest));
        })
        .catch(() => "");
    }
    return id > (await this.#queue);
  }

  release() {
    this.#record.abort();
  }

  /**
   * Claim all arrivals up to an id.
   * @param {string} name
   * @param {string} id
   * @returns {Promise<string>} the newest id that was claimed before, or ""
   */
  async #take(name, id) {
    const prefix = `${name} claimed `;
    const { held = [] } = await navigator.locks.query();
    const claimed = held.map(({ name = "" }) => name).filter((it) => it.startsWith(prefix));
    this.release();
    const { signal } = (this.#record = new AbortController());
    const released = new Promise((resolve) => signal.addEventListener("abort", resolve));
    // A page that holds a lock is not kept for the Back button.
    globalThis.addEventListener?.("pagehide", () => this.release(), { signal });
    await new Promise((recorded, refused) => {
      navigator.locks
        .request(prefix + id, { mode: "shared" }, (lock) => {
          recorded(lock);
          return released;
        })
        .catch(refused);
    });
    return claimed.sort().at(-1)?.slice(prefix.length) ?? "";
  }
}
