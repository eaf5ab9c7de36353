/** @import { InboxNotification } from "../types.js" */
/** @import { Context } from "./context.js" */
/** @import { Command } from "./shortcuts.js" */
/** @import { createTriage } from "./triage.js" */

import { createButtons } from "./buttons.js";
import { createContent } from "./content.js";
import { controlOf, h, hasFocus, setAttributes, setText, textButton } from "./dom.js";
import { iconButton, labelButton } from "./icons.js";
import { activate } from "./links.js";
import { KEYS } from "./shortcuts.js";
import { openSnoozeMenu } from "./snooze.js";

/** @typedef {ReturnType<typeof createRow>} Row */

/**
 * One subject: a notification, and then whatever updates or replaces it.
 * @param {Context} context
 * @param {InboxNotification} item
 * @param {ReturnType<typeof createTriage>} triage
 */
export function createRow(context, item, triage) {
  const { strings, omitted } = context;
  const titleId = item.id;
  let isCustom = false;
  const { avatar, head, description, meta, main, isCutOff, showTime, render } = createContent(
    context,
    titleId,
  );
  const buttons = createButtons(context, item);

  const expander = textButton(strings.showMore, () => {
    const expanded = element.classList.toggle("open");
    setText(expander, expanded ? strings.showLess : strings.showMore);
  });
  expander.hidden = true;
  const toggle = iconButton(() => triage.toggleOrRestore(item));
  const remove = iconButton(() => triage.trashOrPurge(item));
  const archive = iconButton(() => triage.toggleArchived(item));
  const snooze = iconButton(() => {
    // Safari does not focus a button that is clicked, and the menu needs somewhere to return to.
    if (!hasFocus(element)) snooze.focus();
    openSnoozeMenu(context, item, element, (until) => triage.snoozeUntil(item, until));
  });

  const actions = h("div", { part: "actions" }, toggle, remove, archive, snooze);
  const foot = h("div", { class: "foot" }, meta, expander, actions);
  const element = h(
    "li",
    { click: onClick, auxclick: onClick },
    avatar,
    h("div", { class: "content" }, head, description, buttons.element, foot),
  );
  const controls = () => /** @type {HTMLElement[]} */ ([...element.querySelectorAll("a,button")]);

  /** @param {MouseEvent & {target: Element}} event */
  function onClick(event) {
    if (event.button > 1) return;
    const control = controlOf(event, element);
    if (control === main()) {
      activate(context, item, event, control);
    } else if (control?.matches("a")) {
      activate(context, item, event);
    } else if (!control && !event.button && event.target.isConnected && !String(getSelection())) {
      // This makes the whole row a target. A link laid over it would stop text being selected.
      main().dispatchEvent(new MouseEvent("click", event));
    }
  }

  function show() {
    const { is_read, deleted_at, archived_at } = item;
    setAttributes(element, { part: is_read ? "item read" : "item unread", id: `${item.id}-row` });
    render(item, isCustom);
    buttons.render(item);

    if (deleted_at) labelButton(toggle, "restore", strings.restore, KEYS.restore);
    else if (is_read) labelButton(toggle, "unread", strings.markUnread, KEYS.toggleRead);
    else labelButton(toggle, "read", strings.markRead, KEYS.toggleRead);
    labelButton(
      remove,
      "trash",
      deleted_at ? strings.purge : strings.moveToTrash,
      KEYS.moveToTrash,
    );
    if (archived_at) labelButton(archive, "restore", strings.moveToInbox, KEYS.archive);
    else labelButton(archive, "archive", strings.archive, KEYS.archive);
    labelButton(snooze, "clock", strings.snooze, KEYS.snooze);
    remove.hidden = omitted.includes("trash");
    archive.hidden = Boolean(deleted_at) || omitted.includes("archive");
    snooze.hidden = Boolean(deleted_at) || omitted.includes("snooze");

    for (const control of controls()) {
      // roving.js makes those of one row stops for Tab.
      if (!control.hasAttribute("tabindex")) control.tabIndex = -1;
      // Every row has buttons of the same names. This says whose they are.
      if (control !== main()) setAttributes(control, { "aria-describedby": titleId });
    }
  }

  /** How an update is read out. Of a task's progress, only the end is. */
  const summary = () =>
    (item.progress ?? 100) === 100 && strings.updated(item.title, item.body ?? "");

  show();

  return {
    element,
    main,
    controls,
    showTime,

    /** @type {Partial<Record<Command, () => unknown>>} */
    commands: {
      open: () => main().click(),
      toggleRead: () => item.deleted_at || toggle.click(),
      restore: () => item.deleted_at && toggle.click(),
      moveToTrash: () => remove.click(),
      archive: () => item.deleted_at || archive.click(),
      snooze: () => item.deleted_at || snooze.click(),
    },

    /**
     * @param {InboxNotification} next
     * @param {boolean} hasCustomContent
     */
    update(next, hasCustomContent) {
      if (next === item && hasCustomContent === isCustom) return;
      isCustom = hasCustomContent;
      const isUpdate = next.id === item.id;
      const before = summary();
      item = next;
      show();
      const after = summary();
      if (isUpdate && after && after !== before && element.checkVisibility()) {
        context.feedback.announce(after);
      }
    },

    /** Only the layout knows whether text is cut off. */
    measure() {
      const cutOff = isCutOff();
      return () => (expander.hidden = !cutOff && !element.classList.contains("open"));
    },
  };
}
