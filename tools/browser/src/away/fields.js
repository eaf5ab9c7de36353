/** @import { PreferenceChanges } from "../client/types.js" */
/** @import { Setting } from "./sections.js" */

import { BellpullError } from "../client/error.js";
import { h } from "../element/dom.js";
import { Timer } from "../timing.js";

/** A field changes with each key, and the times on the way to the one that is meant are not. */
const SETTLING = 1000;

/**
 * @param {string} label
 * @param {HTMLElement} control
 */
export const labelled = (label, control) => h("label", {}, h("span", {}, label), control);

export const timeInput = () => h("input", { part: "field", type: "time", required: "" });

/**
 * Save fields once the user has finished with them, or leaves the page.
 * @param {Setting} setting
 * @param {string} label of the setting
 * @param {(HTMLInputElement | HTMLSelectElement)[]} fields
 * @param {() => PreferenceChanges | null} read returns null if the values cannot be saved
 * @returns {(...values: string[]) => void} shows values, except in a field that is being edited
 */
export function whenSettled({ draft, strings }, label, fields, read) {
  /** @type {string[]} */
  let latest = [];
  /** @type {AbortController | null} present from an edit until its save */
  let editing = null;
  /** @type {Set<unknown>} */
  const edited = new Set();
  const timer = new Timer(finish);
  const isIncomplete = () => fields.some((it) => !it.value);

  /** @param {string[]} values */
  function show(...values) {
    latest = values;
    if (!editing) edited.clear();
    fields.forEach((field, index) => {
      // Setting it, even to what it is, would break off the typing of a number.
      if (!edited.has(field) && field.value !== values[index]) field.value = values[index];
    });
  }

  /** @param {Event} event */
  function edit({ target }) {
    edited.add(target);
    if (!editing) {
      const { signal } = (editing = new AbortController());
      for (const type of ["pagehide", "visibilitychange"])
        addEventListener(type, finish, { signal });
      draft.setStatus(null);
    }
    if (isIncomplete()) timer.clear();
    else timer.set(SETTLING);
  }

  function finish() {
    if (!editing) return;
    timer.clear();
    editing.abort();
    editing = null;
    if (isIncomplete()) {
      const error = new BellpullError("validation_failed", strings.timeIncomplete ?? "", {
        status: 400,
      });
      draft.change({}, label, () => Promise.reject(error));
      show(...latest);
    } else {
      const changes = read();
      if (changes) draft.change(changes, label);
    }
  }

  for (const field of fields) {
    field.addEventListener("change", edit);
    field.addEventListener("blur", finish);
  }
  return show;
}
