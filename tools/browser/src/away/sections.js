/** @import { AwayStrings, Strings } from "../types.js" */
/** @import { PushSwitch } from "../push/types.js" */
/** @import { Draft } from "../element/draft.js" */

import { h } from "../element/dom.js";
import { createCategories } from "./categories.js";
import { createDevice } from "./device.js";
import { createFrequency, createQuietHours, createZone } from "./schedule.js";

/**
 * @typedef {object} Setting what every section is made from
 * @property {Draft} draft
 * @property {() => void} reload fetches the saved preferences into the draft
 * @property {AwayStrings & Pick<Strings, "label" | "timeIncomplete">} strings
 * @property {string | undefined} locale
 * @property {boolean} email whether the application sends mail
 * @property {PushSwitch | null} push
 * @property {Iterable<string>} categories those that the user has been shown
 */

/** @param {Setting} setting */
export function createSections(setting) {
  const { strings, email, push } = setting;
  if (!email && !push) return h("div");
  return h(
    "fieldset",
    { part: "away" },
    h("legend", {}, strings.away),
    push ? createDevice(push, strings) : "",
    email ? createFrequency(setting) : "",
    createQuietHours(setting),
    createZone(setting),
    createCategories(setting),
  );
}
