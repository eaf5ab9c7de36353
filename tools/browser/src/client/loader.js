/** @import { Api } from "./api.js" */
/** @import { BellpullError } from "./error.js" */
/** @import { Replica } from "./replica.js" */
/** @import { Page } from "./wire.js" */

import { select } from "./changes.js";
import { Query } from "./query.js";

const LARGEST_PAGE = 100;
/** A reload fetches as much as was shown, so that the list does not jump, but no more than this. */
const LARGEST_RELOAD = 500;

/**
 * @typedef {(query: Query, size: number, cursor: string | null) => Promise<Page>} FetchPage
 */

/** Fetches pages into the replica, one load at a time so that an older never lands on a newer. */
export class Loader {
  /** @type {BellpullError | null} */
  error = null;
  /** How many loads in a row have failed. */
  failures = 0;

  #api;
  #replica;
  #onLoaded;
  /** @type {Set<Query>} those that the views want, which the replica may not hold yet */
  #wanted = new Set();
  #unfinished = 0;
  #queue = Promise.resolve();
  #cancellation = new AbortController();
  /** @type {Promise<void> | null | undefined} a reload that has not begun, which callers can share */
  #nextReload;
  /** @type {Map<Query, Promise<void>>} */
  #nextPages = new Map();

  /**
   * @param {Api} api
   * @param {Replica} replica
   * @param {() => void} onLoaded called after each load, failed ones too
   */
  constructor(api, replica, onLoaded) {
    this.#api = api;
    this.#replica = replica;
    this.#onLoaded = onLoaded;
  }

  get busy() {
    return this.#unfinished > 0;
  }

  /** @param {Query} query to be part of every reload from now on */
  want(query) {
    this.#wanted.add(query);
  }

  /** @param {Query} query */
  drop(query) {
    this.#wanted.delete(query);
    this.#replica.drop(query);
    if (!this.#wanted.size) this.giveUp();
  }

  /** Give up the loads so far, and forget their failures. */
  giveUp() {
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
    return (this.#nextReload ??= this.#enqueue((fetchPage) => {
      this.#nextReload = null;
      return this.#loadAll(fetchPage);
    }));
  }

  /** Get a first page for each query that has none, and leave the others as they are. */
  loadNew() {
    return this.#enqueue(async (fetchPage) => {
      const replica = this.#replica;
      if (this.error || !replica.confirmed.ranges.size) return this.#loadAll(fetchPage);
      for (const query of this.#wanted) {
        if (query.refusal || replica.confirmed.ranges.has(query) || replica.copy(query)) continue;
        const [page] = await this.#firstPages(query, fetchPage);
        if (page && this.#wanted.has(query)) replica.append(query, page);
      }
    });
  }

  /** @param {Query} query */
  loadMore(query) {
    const cursor = () => this.#replica.confirmed.ranges.get(query)?.cursor ?? null;
    if (!cursor()) return this.#queue;
    const loaded =
      this.#nextPages.get(query) ??
      this.#enqueue(async (fetchPage) => {
        const page = cursor() && (await fetchPage(query, query.pageSize, cursor()));
        if (page && this.#wanted.has(query)) this.#replica.append(query, page);
      }).finally(() => this.#nextPages.delete(query));
    this.#nextPages.set(query, loaded);
    return loaded;
  }

  /**
   * @param {FetchPage} fetchPage
   * @returns {Promise<void>}
   */
  async #loadAll(fetchPage, queries = [...this.#wanted]) {
    const pages = await Promise.all(queries.map((query) => this.#firstPages(query, fetchPage)));
    // Where every filter is refused, the badge and the version still need a page.
    if (!pages.flat().length) return this.#loadAll(fetchPage, [new Query("all", {}, 1)]);
    this.#replica.replace(new Map(queries.map((query, index) => [query, pages[index]])));
    for (const query of queries) if (!this.#wanted.has(query)) this.#replica.drop(query);
  }

  /**
   * @param {Query} query
   * @param {FetchPage} fetchPage
   * @returns {Promise<Page[]>} none if its filter is refused, which must not stop the other views
   */
  async #firstPages(query, fetchPage) {
    const shown = Math.min(select(this.#replica.confirmed, query).length, LARGEST_RELOAD);
    const pages = [];
    try {
      let cursor = null;
      for (let wanted = Math.max(shown, query.pageSize); wanted > 0; wanted -= LARGEST_PAGE) {
        const page = await fetchPage(query, wanted, cursor);
        pages.push(page);
        if (!page.pagination.has_next) break;
        cursor = page.pagination.end_cursor;
      }
      query.refusal = null;
      return pages;
    } catch (thrown) {
      const error = /** @type {BellpullError} */ (thrown);
      if (!query.filtered || ![400, 422].includes(error.status)) throw error;
      query.refusal = error;
      return [];
    }
  }

  /** @param {(fetchPage: FetchPage) => Promise<void>} load */
  #enqueue(load) {
    const { signal } = this.#cancellation;
    this.#unfinished++;
    return (this.#queue = this.#queue.then(async () => {
      this.#replica.beginLoad();
      try {
        signal.throwIfAborted();
        await load(this.#fetcher(signal));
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
   * For one load, in which views that want the same page share a request.
   * @param {AbortSignal} signal
   * @returns {FetchPage}
   */
  #fetcher(signal) {
    /** @type {Record<string, Promise<Page>>} */
    const asked = {};
    return async (query, size, cursor) => {
      const path = `?${new URLSearchParams({
        limit: String(Math.min(size, LARGEST_PAGE)),
        ...query.parameters,
        ...(cursor && { after: cursor }),
      })}`;
      const page = await (asked[path] ??= this.#api.request("GET", path, { signal }));
      signal.throwIfAborted();
      return page;
    };
  }
}
