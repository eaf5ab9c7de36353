/** @import { InboxState } from "../types.js" */
/** @import { Context } from "./context.js" */
/** @import { Command } from "./shortcuts.js" */

import { h, hasFocus, isTyping, setText } from "./dom.js";
import { createFooter } from "./footer.js";
import { iconButton, labelButton } from "./icons.js";
import { createList } from "./list.js";
import { describeTrouble } from "./placeholder.js";
import { createPreferences } from "./preferences.js";
import { commandOf, KEYS, listShortcuts } from "./shortcuts.js";
import { watchSight } from "./sight.js";
import { createTabs, SHELVES } from "./tabs.js";

/**
 * The inbox itself, whether it stands in the page or in the bell's popover.
 * @param {Context} context
 * @param {AbortSignal} signal aborted when the panel is discarded
 */
export function createPanel(context, signal) {
  const { strings, feedback, omitted } = context;
  const tabs = createTabs(context);
  const list = createList(context, signal);
  const footer = createFooter(context);
  const preferences = createPreferences(context, signal);

  const heading = h("h2", { part: "heading", id: "heading" });
  const help = iconButton(() => show("shortcuts"));
  labelButton(help, "keyboard", strings.shortcuts, KEYS.shortcuts).classList.add("help");
  const switcher = iconButton(() => show(inbox.hidden ? "title" : "preferences"));
  const close = labelButton(
    iconButton(() => element.hidePopover()),
    "close",
    strings.close,
  );
  close.classList.add("close");
  const banner = h("p", { part: "banner", role: "status" });
  const bar = h("div", { class: "bar" }, tabs.element, list.notice);
  const inbox = h("div", { class: "pane" }, bar, banner, list.element);
  /** By the strings that head them. */
  const panes = {
    title: inbox,
    preferences: preferences.element,
    shortcuts: h("div", { part: "shortcuts", class: "scroller", tabindex: "0" }),
  };
  /** @type {HTMLElement} */
  const element = h(
    "section",
    // A click on its text must leave the focus inside it, where the keys work.
    { part: "panel", "aria-labelledby": "heading", tabindex: "-1", keydown },
    h("div", { part: "header" }, heading, preferences.status, help, switcher, close),
    ...Object.values(panes),
    feedback.toast,
    footer.element,
  );

  /** @type {keyof typeof panes} */
  let pane;

  /** A shelf's tab is only an icon, so the heading says where the user is. */
  function showHeading() {
    const shelf = pane === "title" && SHELVES.find((it) => it === context.view.state.view);
    setText(heading, strings[shelf || pane]);
  }

  /** @param {keyof typeof panes} name */
  function show(name) {
    const hadFocus = hasFocus(element);
    const atHome = name === "title";
    for (const each of Object.values(panes)) each.hidden = each !== panes[name];
    footer.element.hidden = help.hidden = !atHome;
    preferences.status.hidden = name !== "preferences";
    pane = name;
    showHeading();
    if (atHome) {
      labelButton(switcher, "preferences", strings.preferences);
    } else {
      labelButton(switcher, "back", strings.back);
      feedback.dismiss();
    }
    if (hadFocus) switcher.focus();
    if (name === "preferences") preferences.enter();
    if (name === "shortcuts") panes.shortcuts.replaceChildren(listShortcuts(context));
  }

  /** @type {Partial<Record<Command, () => unknown>>} the others are a row's */
  const commands = {
    next: () => list.moveFocus(1),
    previous: () => list.moveFocus(-1),
    undo: () => feedback.undo?.(),
    markAllRead: footer.markAllRead,
    archiveRead: footer.archiveRead,
    shortcuts: () => show("shortcuts"),
  };

  /** @param {KeyboardEvent} event */
  function keydown(event) {
    if (isTyping(event)) return;
    const command = commandOf(event);
    const presses = event.key === "Enter" || event.key === " ";
    const rowCommand = command && list.focusedRow()?.commands[command];
    if ((presses || rowCommand) && list.revealFocus()) {
      // The key would have acted on a row that the user could not see.
    } else if (!panes.shortcuts.hidden && (command === "shortcuts" || event.key === "Escape")) {
      show("title");
      tabs.focus();
      list.moveFocus(1);
    } else if (!command || omitted.includes(command) || inbox.hidden || footer.isAsking()) {
      return;
    } else if (!event.repeat || command === "next" || command === "previous") {
      // Only moving repeats: a key that is held a moment too long must not empty the list.
      (commands[command] ?? rowCommand)?.();
    }
    // The page around may have single keys of its own.
    event.stopPropagation();
    event.preventDefault();
  }

  const markSeen = watchSight(context, element, tabs.followCounts, signal);
  show("title");

  return {
    element,

    /** Be as on first opening. */
    reset() {
      show("title");
      footer.reset();
    },

    /** Call when it closes. The bell leads to the main list, which is what its badge counts. */
    leave() {
      if (SHELVES.some((it) => it === context.view.state.view)) context.view.setView("all");
    },

    focus: () => (pane === "title" ? list : panes[pane]).focus(),

    /** Take back the bar for messages, which floats over the page while the popover is closed. */
    holdToast: () => feedback.toast.parentNode === element || footer.element.before(feedback.toast),

    /** Call once it can be seen. */
    enter() {
      if (hasFocus(element)) return;
      list.reset();
      tabs.focus();
    },

    /** @param {InboxState} state */
    render(state) {
      list.render(false, () => {
        for (const piece of [tabs, footer, preferences]) piece.render(state);
        // What is loaded stays on show. Without any, the placeholder tells of the trouble.
        const hasList = state.status === "ready" || state.notifications.length;
        setText(banner, hasList ? describeTrouble(state, strings) : "");
      });
      showHeading();
      // Later, since it makes a new state, and this one is still being told of.
      queueMicrotask(markSeen);
    },
  };
}
