/** @import { Filter, InboxState, View } from "../types.js" */
/** @import { Context } from "./context.js" */

import { h, setAttributes, setText, shortCount } from "./dom.js";
import { icon, VIEW_ICONS } from "./icons.js";

export const SHELVES = /** @type {const} */ (["snoozed", "archived", "trash"]);

/**
 * The tabs: first the main list and its parts, and then, as icons, the places that lie apart.
 * @param {Context} context
 */
export function createTabs(context) {
  const { client, view: shown, filtered, strings, locale, omitted } = context;

  /**
   * @param {View} view
   * @param {string} label
   * @param {Filter | null} filter
   */
  function createTab(view, label = strings[view], filter = null) {
    const count = h("span", { part: "count" });
    const element = h(
      "button",
      { role: "tab", "aria-controls": "view", click: () => shown.setView(view, filter) },
      label,
      count,
    );
    return {
      element,
      filter,
      isShown: () =>
        view === shown.state.view && JSON.stringify(filter) === JSON.stringify(shown.state.filter),
      // The counts are of the whole inbox, which a filtered element does not show.
      showCount: (/** @type {number} */ unread) =>
        filtered || setText(count, shortCount(unread, locale)),
    };
  }

  const unread = createTab("unread");
  const own = context.tabs.map(({ label, filter }) => createTab("all", label, filter));
  const lists = [createTab("all"), unread, ...own];
  const shelves = SHELVES.filter((view) => !omitted.includes(view)).map((view) => {
    const tab = createTab(view);
    tab.element.append(icon(VIEW_ICONS[view]));
    tab.element.title = strings[view];
    return tab;
  });
  const tabs = [...lists, ...shelves];
  const element = h(
    "div",
    { part: "tabs", role: "tablist", keydown },
    ...[lists, shelves].map((group) => h("div", {}, ...group.map((tab) => tab.element))),
  );
  const selected = () => tabs.find((tab) => tab.isShown()) ?? tabs[0];
  // The application may have taken away the tab that was chosen.
  if (!selected().isShown()) shown.setView("all");

  /** @param {KeyboardEvent} event */
  function keydown(event) {
    const index = tabs.indexOf(selected());
    const right = element.matches(":dir(rtl)") ? -1 : 1;
    const target = { ArrowRight: index + right, ArrowLeft: index - right, Home: 0, End: -1 }[
      event.key
    ];
    if (target === undefined) return;
    event.preventDefault();
    const tab = tabs.at(target % tabs.length)?.element;
    tab?.focus();
    tab?.click();
  }

  return {
    element,
    focus: () => selected().element.focus(),

    /** @returns {(() => void)[]} each stops one tab's count */
    followCounts: () =>
      own.flatMap(({ filter, showCount }) => {
        const fields = Object.entries(filter ?? {});
        // The server counts by one field at a time.
        if (filtered || fields.length !== 1) return [];
        const [[by, values]] = fields;
        return client.onCounts(/** @type {keyof Filter} */ (by), (counts) => {
          const counted = Object.keys(counts).filter((label) =>
            [values].flat().map(String).includes(label),
          );
          showCount(counted.reduce((sum, label) => sum + counts[label], 0));
        });
      }),

    /** @param {InboxState} state */
    render({ unreadCount }) {
      const chosen = selected();
      for (const tab of tabs) {
        setAttributes(tab.element, {
          id: tab === chosen ? "selected" : null,
          part: tab === chosen ? "tab selected" : "tab",
          "aria-selected": tab === chosen,
          tabindex: tab === chosen ? "0" : "-1",
        });
      }
      unread.showCount(unreadCount);
    },
  };
}
