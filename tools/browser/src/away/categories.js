/** @import { Setting } from "./sections.js" */

import { draw, h, setAttributes, switchInput } from "../element/dom.js";
import { labelNames } from "../element/labels.js";

/**
 * A row for each category, with a switch for each channel.
 * @param {Setting} setting
 */
export function createCategories({ draft, strings, locale, email, push, categories }) {
  const channels = /** @type {const} */ ([
    { used: email, list: "no_email_categories", head: strings.email, name: strings.byEmail },
    { used: push, list: "no_push_categories", head: strings.push, name: strings.byPush },
  ]).filter(({ used }) => used);
  // A name stays once it has been shown, so that no switch moves under the pointer.
  const names = new Set(categories);

  /**
   * @param {string} category
   * @param {string} label
   * @param {(typeof channels)[number]} channel
   */
  function cell(category, label, { list, name }) {
    const input = switchInput((on) =>
      draft.change({ [on ? "remove" : "add"]: { [list]: [category] } }, name(label)),
    );
    setAttributes(input, { "aria-label": name(label), name: list, value: category });
    // The label gives a finger the whole cell.
    return h("td", {}, h("label", {}, input));
  }

  /** @param {[string, string]} entry */
  function row([category, label]) {
    const head = h("th", { scope: "row" }, h("bdi", {}, label));
    return h("tr", {}, head, ...channels.map((channel) => cell(category, label, channel)));
  }

  const heads = [strings.category, ...channels.map(({ head }) => head)];
  const body = h("tbody");
  const table = h(
    "table",
    { part: "channels" },
    h("thead", {}, h("tr", {}, ...heads.map((head) => h("th", { scope: "col" }, head)))),
    body,
  );

  draft.watch((value) => {
    const switchedOff = channels.flatMap(({ list }) => value[list]);
    for (const name of [...value.muted_categories, ...switchedOff]) names.add(name);
    table.hidden = !names.size;
    draw(body, names.size, () => labelNames(names, strings.label, locale).map(row));
    for (const input of body.querySelectorAll("input")) {
      const list = /** @type {(typeof channels)[number]["list"]} */ (input.name);
      input.checked = !value[list].includes(input.value);
    }
  });
  return table;
}
