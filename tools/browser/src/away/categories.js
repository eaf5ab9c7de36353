/** @import { Setting } from "./sections.js" */

import { h, setAttributes } from "../element/dom.js";
import { switchInput } from "./fields.js";

/**
 * A row for each category, with a switch for each channel.
 * @param {Setting} setting
 */
export function createCategories({ draft, strings, locale, email, push, categories }) {
  const channels = /** @type {const} */ ([
    { used: email, list: "no_email_categories", head: strings.email, name: strings.byEmail },
    { used: push, list: "no_push_categories", head: strings.push, name: strings.byPush },
  ]).filter(({ used }) => used);
  const left = channels.flatMap(({ list }) => draft.value[list]);
  const names = [...new Set([...categories, ...draft.value.muted_categories, ...left])];
  if (!names.length) return "";

  /**
   * @param {string} category
   * @param {(typeof channels)[number]} channel
   */
  function cell(category, { list, name }) {
    const input = switchInput((on) => {
      const others = draft.value[list].filter((it) => it !== category);
      draft.change({ [list]: on ? others : [...others, category] });
    });
    setAttributes(input, { "aria-label": name(strings.label(category)) });
    draft.watch((value) => (input.checked = !value[list].includes(category)));
    // The label gives a finger the whole cell.
    return h("td", {}, h("label", {}, input));
  }

  const heads = [strings.category, ...channels.map(({ head }) => head)];
  const rows = names.sort(new Intl.Collator(locale).compare).map((category) => {
    const head = h("th", { scope: "row" }, h("bdi", {}, strings.label(category)));
    return h("tr", {}, head, ...channels.map((channel) => cell(category, channel)));
  });
  return h(
    "table",
    { part: "channels" },
    h("thead", {}, h("tr", {}, ...heads.map((head) => h("th", { scope: "col" }, head)))),
    h("tbody", {}, ...rows),
  );
}
