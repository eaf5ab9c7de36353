/** @import { InboxState } from "../types.js" */
/** @import { Context } from "./context.js" */

import { h, hasFocus, softButton, textButton } from "./dom.js";
import { KEYS } from "./shortcuts.js";

/**
 * The actions on the whole inbox, and the question before clearing it.
 * @param {Context} context
 */
export function createFooter({ client, filtered, omitted, strings, report, feedback }) {
  const markAll = softButton(strings.markAllRead, () =>
    report(client.markAllRead(), strings.markedAllRead, strings.tooManyNew),
  );
  const archiveRead = softButton(strings.archiveRead, () =>
    report(client.archiveRead(), strings.movedToArchive),
  );
  markAll.title = markAll.ariaKeyShortcuts = KEYS.markAllRead[0];
  archiveRead.title = archiveRead.ariaKeyShortcuts = KEYS.archiveRead[0];
  const clear = softButton(strings.clearAll, () => {
    feedback.dismiss();
    ask(true);
  });
  archiveRead.hidden = omitted.includes("archiveRead");
  clear.hidden = omitted.includes("clearAll");
  const actions = h("div", {}, markAll, archiveRead, clear);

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
    archiveRead: () => filtered || archiveRead.click(),
    isAsking: () => !question.hidden,
    reset: () => ask(false),

    /** @param {InboxState} state */
    render({ view, filter, status, notifications, unreadCount, hasMore }) {
      // None is offered beside a list that shows nothing of what it would reach.
      const ready = status === "ready" && !filter;
      const anyRead = hasMore || notifications.some((item) => item.is_read);
      markAll.ariaDisabled = `${!(ready && unreadCount && (view === "all" || view === "unread"))}`;
      archiveRead.ariaDisabled = `${!(ready && anyRead && view === "all")}`;
      clear.ariaDisabled = `${!(ready && (notifications.length || view === "unread"))}`;
    },
  };
}
