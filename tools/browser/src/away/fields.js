import { h } from "../element/dom.js";
import { Timer } from "../timing.js";

/** A field changes with each key, and the times on the way to the one that is meant are not. */
const SETTLING = 1000;

/** @param {(on: boolean) => unknown} toggle */
export function switchInput(toggle) {
  const change = (/** @type {{target: HTMLInputElement}} */ { target }) => toggle(target.checked);
  return h("input", { part: "switch", type: "checkbox", role: "switch", change });
}

/**
 * @param {string} label
 * @param {HTMLElement} control
 */
export const labelled = (label, control) => h("label", {}, h("span", {}, label), control);

export const timeInput = () => h("input", { part: "field", type: "time", required: "" });

/**
 * Have fields saved once the user has finished with them.
 * @param {(HTMLInputElement | HTMLSelectElement)[]} fields
 * @param {() => unknown} save
 * @returns {(...values: string[]) => void} shows values, unless the user is in the middle of others
 */
export function whenSettled(fields, save) {
  const timer = new Timer(save);
  /** @type {string[]} */
  let latest = [];
  const isHalfTyped = () => fields.some((it) => !it.value && it.matches(":focus"));

  /** @param {string[]} values */
  function show(...values) {
    latest = values;
    if (timer.running || isHalfTyped()) return;
    fields.forEach((field, index) => {
      // Setting it, even to what it is, would break off the typing of a number.
      if (field.value !== values[index]) field.value = values[index];
    });
  }

  function finish() {
    const changed = timer.running;
    timer.clear();
    if (fields.some((it) => !it.value)) show(...latest);
    else if (changed) save();
  }

  for (const field of fields) {
    field.addEventListener("change", () => (field.value ? timer.set(SETTLING) : timer.clear()));
    field.addEventListener("blur", finish);
  }
  return show;
}
