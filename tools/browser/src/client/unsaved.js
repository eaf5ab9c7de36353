// Writes that a page left without a response, kept in localStorage for the next page.
// They hold ids and preferences, and never a notification's text or a credential.

/** @import { Write } from "./writes.js" */

import { isCheckable } from "./writes.js";

/** @typedef {Write & {leftAt: number}} StoredWrite */

/**
 * Replaces what this page has stored.
 * @param {string | undefined} key that the last call returned
 * @param {string} inbox the shared name of the inbox
 * @param {Write[]} writes
 * @param {number} now by the server's clock
 * @returns {string | undefined} the new key, if anything was stored
 */
export function storeUnsaved(key, inbox, writes, now) {
  try {
    if (key) localStorage.removeItem(key);
    const kept = writes.filter(isCheckable);
    if (!inbox || !kept.length) return;
    key = `${inbox} ${now} ${Math.random()}`;
    // A write that is stored again by a later page keeps its first time.
    localStorage.setItem(key, JSON.stringify(kept.map((write) => ({ leftAt: now, ...write }))));
    return key;
  } catch {
    // Storage is blocked or full. The requests still go out with `keepalive`.
  }
}

/**
 * Removes and returns what earlier pages stored, oldest first.
 * @param {string} inbox the shared name of the inbox
 * @returns {StoredWrite[]}
 */
export function takeUnsaved(inbox) {
  try {
    const keys = globalThis.document ? Object.keys(localStorage) : [];
    return keys
      .filter((key) => key.startsWith(inbox))
      .sort()
      .flatMap((key) => {
        const text = localStorage[key];
        localStorage.removeItem(key);
        return JSON.parse(text);
      });
  } catch {
    return [];
  }
}
