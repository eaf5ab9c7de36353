/** @import { InboxState } from "../../bellpull.js" */
/** @import { Context } from "./context.js" */

import { h, setAttributes, setText, shortCount } from "./dom.js";

const VIEWS = /** @type {const} */ (["all", "unread", "trash"]);

/** @param {Context} context */
export function createTabs({ view: shown, filtered, strings, locale }) {
  const count = h("span", { part: "count" });
  const tabs = VIEWS.map((view) =>
    h(
      "button",
      { id: view, role: "tab", "aria-controls": "view", click: () => shown.setView(view) },
      strings[view],
      view === "unread" && !filtered ? count : "",
    ),
  );
  const element = h("div", { part: "tabs", role: "tablist", keydown: onKey }, ...tabs);
  const selectedIndex = () => VIEWS.indexOf(shown.state.view);

  /** @param {KeyboardEvent} event */
  function onKey(event) {
    const index = selectedIndex();
    const right = element.matches(":dir(rtl)") ? -1 : 1;
    const target = { ArrowRight: index + right, ArrowLeft: index - right, Home: 0, End: -1 }[
      event.key
    ];
    if (target === undefined) return;
    event.preventDefault();
    const tab = tabs.at(target % tabs.length);
    tab?.focus();
    tab?.click();
  }

  return {
    element,
    focus: () => tabs[selectedIndex()].focus(),

    /** @param {InboxState} state */
    render({ view, unreadCount }) {
      for (const tab of tabs) {
        const selected = tab.id === view;
        setAttributes(tab, {
          part: selected ? "tab selected" : "tab",
          "aria-selected": selected,
          tabindex: selected ? "0" : "-1",
        });
      }
      setText(count, shortCount(unreadCount, locale));
    },
  };
}
