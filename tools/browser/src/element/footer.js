/** @import { InboxState } from "../../bellpull.js" */
/** @import { Context } from "./context.js" */

import { h, hasFocus, setAttributes, textButton } from "./dom.js";
import { KEYS } from "./shortcuts.js";

/**
 * The actions on the whole inbox, and the question before clearing it.
 * @param {Context} context
 */
export function createFooter({ client, filtered, strings, report, feedback }) {
  const markAll = softButton(strings.markAllRead, () =>
    report(client.markAllRead(), strings.markedAllRead),
  );
  setAttributes(markAll, { title: KEYS.markAllRead[0], "aria-keyshortcuts": KEYS.markAllRead[0] });
  const clear = softButton(strings.clearAll, () => {
    feedback.dismiss();
    ask(true);
  });
  const actions = h("div", {}, markAll, clear);

  const cancel = textButton(strings.cancel, () => ask(false));
  const confirm = textButton(strings.clearAll, () => {
    ask(false);
    report(client.clearAll(), strings.cleared);
  });
  confirm.part.add("danger");
  const question = h(
    "div",
    { part: "confirm", role: "alertdialog", "aria-labelledby": "question", hidden: "", keydown },
    h("p", { id: "question" }, strings.confirmClearAll),
    // Cancel takes the place of the button that asked, so that a double click deletes nothing.
    confirm,
    cancel,
  );

  /** @param {boolean} asking */
  function ask(asking) {
    const moveFocus = asking || hasFocus(question);
    actions.hidden = asking;
    question.hidden = !asking;
    if (moveFocus) (asking ? cancel : clear).focus();
  }

  /** @param {KeyboardEvent} event */
  function keydown(event) {
    if (event.key !== "Escape") return;
    // Otherwise it closes the popover too.
    event.preventDefault();
    ask(false);
  }

  return {
    // Beside a filtered list, these would reach what it does not show.
    element: filtered ? h("div") : h("div", { part: "footer" }, actions, question),
    markAllRead: () => filtered || markAll.click(),
    isAsking: () => !question.hidden,
    reset: () => ask(false),

    /** @param {InboxState} state */
    render({ view, status, notifications, unreadCount }) {
      const ready = status === "ready";
      // The trash shows none of what would be marked, and Unread not all that would be cleared.
      setAttributes(markAll, { "aria-disabled": !(ready && unreadCount && view !== "trash") });
      setAttributes(clear, {
        "aria-disabled": !(ready && (notifications.length || view === "unread")),
      });
    },
  };
}

/**
 * A button that is disabled with `aria-disabled`, which unlike `disabled` lets it keep the focus.
 * @param {string} label
 * @param {() => unknown} action
 */
function softButton(label, action) {
  const button = textButton(label, () => {
    if (button.ariaDisabled !== "true") action();
  });
  return button;
}
