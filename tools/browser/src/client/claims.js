/** A hidden tab waits this long, so that a toast goes to a tab in which it is seen. */
const HIDDEN_DELAY = 400;

/**
 * Gives each arrival to one of a browser's tabs, however and whenever each of them learns of it.
 *
 * Every tab holds a shared Web Lock that is named for the newest arrival that it knows to be
 * claimed. So the record outlasts the tab that made the claim, and leaves nothing in storage.
 */
export class Claims {
  /** @type {Promise<unknown>} claims are made in the order of arrival */
  #queue = Promise.resolve();
  #record = new AbortController();

  /**
   * @param {string} name the same in exactly those tabs that show one inbox
   * @param {string} id
   * @returns {Promise<boolean>} whether it is this tab's, as each is where there are no locks
   */
  claim(name, id) {
    const delay = globalThis.document?.hidden && new Promise((go) => setTimeout(go, HIDDEN_DELAY));
    const claimed = Promise.all([this.#queue, delay])
      .then(() => navigator.locks.request(`${name} claiming`, () => this.#decide(name, id)))
      .catch(() => true);
    this.#queue = claimed;
    return claimed;
  }

  release() {
    this.#record.abort();
  }

  /**
   * @param {string} name
   * @param {string} id
   */
  async #decide(name, id) {
    const prefix = `${name} claimed `;
    const { held = [] } = await navigator.locks.query();
    const taken = held.some(({ name = "" }) => name.startsWith(prefix) && name >= prefix + id);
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
    return !taken;
  }
}
