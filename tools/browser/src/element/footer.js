/** @import { InboxState } from "../types.js" */
/** @import { Context } from "./context.js" */

import { h, hasFocus, setText, softButton, textButton } from "./dom.js";
import { KEYS } from "./shortcuts.js";

/**
 * The bulk actions, the question before the destructive one, and the application's own footer.
 * @param {Context} context
 */
export function createFooter({ client, filtered, omitted, strings, report, feedback }) {
  /** @type {string | undefined} */
  let shownView;
  /** Whether the main list is showing, and is known to hold nothing that is read. */
  let noneRead = false;

  const markAll = softButton(strings.markAllRead, () =>
    report(client.markAllRead(), {
      action: strings.markAllRead,
      done: strings.markedAllRead,
      conflict: strings.tooManyNew,
    }),
  );
  const archiveRead = softButton(strings.archiveRead, () => {
    const archiving = client.archiveRead().then((foundAny) => {
      if (foundAny === false) feedback.show(strings.nothingToArchive);
      else feedback.announce(strings.movedToArchive);
    });
    report(archiving, { action: strings.archiveRead });
  });
  markAll.title = markAll.ariaKeyShortcuts = KEYS.markAllRead[0];
  archiveRead.title = archiveRead.ariaKeyShortcuts = KEYS.archiveRead[0];
  const clear = softButton("", () => {
    feedback.dismiss();
    ask(true);
  });
  archiveRead.hidden = omitted.includes("archiveRead");
  clear.hidden = omitted.includes("clearAll");
  const harmless = h("div", {}, markAll, archiveRead);
  const actions = h("div", { class: "bulk" }, harmless, clear);

  const cancel = textButton(strings.cancel, () => ask(false));
  const confirm = textButton("", () => {
    ask(false);
    if (shownView === "trash")
      report(client.emptyTrash(), { action: strings.purgeAll, done: strings.purged });
    else report(client.clearAll(), { action: strings.clearAll, done: strings.cleared });
  });
  confirm.part.add("danger");
  const warning = h("p", { id: "question" });
  const question = h(
    "div",
    { part: "confirm", role: "alertdialog", "aria-labelledby": "question", hidden: "", keydown },
    warning,
    // Cancel takes the place of the button that asked, so that a second click deletes nothing.
    confirm,
    cancel,
  );
  const own = h("div", { part: "footer" }, actions, question);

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
    // Beside a filtered list, the bulk actions would reach what it does not show.
    element: h("div", {}, filtered ? "" : own, h("slot", { name: "footer" })),
    markAllRead: () => filtered || markAll.click(),
    archiveRead: () =>
      filtered || (noneRead ? feedback.show(strings.nothingToArchive) : archiveRead.click()),
    isAsking: () => !question.hidden,
    reset: () => ask(false),

    /** @param {InboxState} state */
    render({ view, filter, status, notifications, unreadCount, hasMore }) {
      // The question was about the view that the user has left.
      if (view !== shownView) ask(false);
      shownView = view;
      const inTrash = view === "trash";
      const inMainList = view === "all" || view === "unread";
      harmless.hidden = !inMainList;
      own.hidden = !inMainList && (!inTrash || clear.hidden || !client.emptyTrash);
      for (const button of [clear, confirm]) {
        setText(button, inTrash ? strings.purgeAll : strings.clearAll);
      }
      setText(warning, inTrash ? strings.confirmPurgeAll : strings.confirmClearAll);

      // None is offered beside a list that shows nothing of what it would reach.
      const ready = status === "ready" && !filter;
      const anyRead = hasMore || notifications.some((item) => item.is_read);
      noneRead = ready && view === "all" && !anyRead;
      markAll.ariaDisabled = `${!(ready && unreadCount && inMainList)}`;
      archiveRead.ariaDisabled = `${!(ready && anyRead && view === "all")}`;
      clear.ariaDisabled = `${!(ready && (notifications.length || view === "unread"))}`;
    },
  };
}
