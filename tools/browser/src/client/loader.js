/** @import { View } from "../../bellpull.js" */
/** @import { Api } from "./api.js" */
/** @import { BellpullError } from "./error.js" */
/** @import { Replica } from "./replica.js" */
/** @import { Page } from "./wire.js" */

import { IN_VIEW } from "./changes.js";

const LARGEST_PAGE = 100;
/** A reload fetches as much as was shown, so that the list does not jump, but no more than this. */
const LARGEST_RELOAD = 500;

/** @type {Record<View, Record<string, string>>} */
const FILTERS = { all: {}, unread: { read: "false" }, trash: { include_deleted: "only" } };

/** Fetches pages into the replica, one load at a time so that an older never lands on a newer. */
export class Loader {
  /** @type {View} the one that the user wants, which the replica may not hold yet */
  view = "all";
  /** @type {BellpullError | null} */
  error = null;
  /** How many loads in a row have failed. */
  failures = 0;

  #api;
  #replica;
  #pageSize;
  #onLoaded;
  #unfinished = 0;
  #queue = Promise.resolve();
  #cancellation = new AbortController();
  /** @type {Promise<void> | null} a reload that has not begun, which callers can share */
  #nextReload = null;
  /** @type {Promise<void> | null} */
  #nextPage = null;

  /**
   * @param {Api} api
   * @param {Replica} replica
   * @param {number} pageSize
   * @param {() => void} onLoaded called after each load, failed ones too
   */
  constructor(api, replica, pageSize, onLoaded) {
    this.#api = api;
    this.#replica = replica;
    this.#pageSize = pageSize;
    this.#onLoaded = onLoaded;
  }

  get busy() {
    return this.#unfinished > 0;
  }

  /** Give up the loads so far, and forget their failures. */
  cancel() {
    this.#cancellation.abort();
    this.#cancellation = new AbortController();
    this.#nextReload = this.error = null;
    this.failures = 0;
  }

  /** @param {BellpullError} error to show, and to back off from, as if a load had met it */
  fail(error) {
    this.error = error;
    this.failures++;
  }

  reload() {
    return (this.#nextReload ??= this.#enqueue(async (signal) => {
      this.#nextReload = null;
      const { view } = this;
      const held = view === this.#replica.view ? this.#replica.confirmed.items : [];
      const shown = Math.min(held.filter(IN_VIEW[view]).length, LARGEST_RELOAD);
      const pages = [];
      let cursor = null;
      for (let wanted = Math.max(shown, this.#pageSize); wanted > 0; wanted -= LARGEST_PAGE) {
        const page = await this.#fetchPage(wanted, cursor, signal);
        pages.push(page);
        if (!page.pagination.has_next) break;
        cursor = page.pagination.end_cursor;
      }
      this.#replica.replace(view, pages);
    }));
  }

  loadMore() {
    if (this.#replica.view !== this.view || !this.#replica.confirmed.cursor) return this.#queue;
    return (this.#nextPage ??= this.#enqueue(async (signal) => {
      const { cursor } = this.#replica.confirmed;
      if (cursor) this.#replica.append(await this.#fetchPage(this.#pageSize, cursor, signal));
    }).finally(() => (this.#nextPage = null)));
  }

  /** @param {(signal: AbortSignal) => Promise<void>} load */
  #enqueue(load) {
    const { signal } = this.#cancellation;
    this.#unfinished++;
    return (this.#queue = this.#queue.then(async () => {
      this.#replica.beginLoad();
      try {
        signal.throwIfAborted();
        await load(signal);
        this.error = null;
        this.failures = 0;
      } catch (error) {
        if (!signal.aborted) this.fail(/** @type {BellpullError} */ (error));
      }
      this.#replica.endLoad();
      this.#unfinished--;
      this.#onLoaded();
    }));
  }

  /**
   * @param {number} size
   * @param {string | null} cursor
   * @param {AbortSignal} signal
   * @returns {Promise<Page>}
   */
  async #fetchPage(size, cursor, signal) {
    const query = new URLSearchParams({
      limit: String(Math.min(size, LARGEST_PAGE)),
      ...FILTERS[this.view],
      ...(cursor && { after: cursor }),
    });
    const page = await this.#api.request("GET", `?${query}`, { signal });
    signal.throwIfAborted();
    return page;
  }
}
