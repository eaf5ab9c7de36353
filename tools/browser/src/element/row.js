/** @import { InboxNotification } from "../../bellpull.js" */
/** @import { Context } from "./context.js" */
/** @import { Command } from "./shortcuts.js" */
/** @import { timeFormats } from "./time.js" */

import { createAvatar } from "./avatar.js";
import { h, setAttributes, setText, textButton } from "./dom.js";
import { icon, iconButton, labelButton } from "./icons.js";
import { KEYS } from "./shortcuts.js";

/** @typedef {ReturnType<typeof createRow>} Row */

/**
 * The server refuses these already. A link is dangerous enough to check twice.
 * @param {string | null} url
 */
const isSafeLink = (url) =>
  /^([/#?]|(?!(javascript|vbscript|data|blob|file):)[a-z][a-z\d+.-]*:)/i.test(url ?? "");

/** @param {HTMLElement} control */
const leadsToAnotherSite = (control) =>
  control instanceof HTMLAnchorElement &&
  /^https?:/.test(control.protocol) &&
  control.origin !== location.origin;

/**
 * One notification. Its controls last as long as it does, so that an update never takes the focus.
 * @param {Context} context
 * @param {InboxNotification} item
 * @param {ReturnType<typeof timeFormats>} formats
 * @param {(id: string) => void} focusRow
 */
export function createRow(context, item, formats, focusRow) {
  const { client, strings, report } = context;
  const { id } = item;
  const createdAt = Date.parse(item.created_at);
  const href = isSafeLink(item.action_url) ? item.action_url : null;

  const title = h("span", { part: "title", id, dir: "auto" });
  const dot = h("span", { part: "dot", role: "img", "aria-label": strings.unread });
  const main = h(
    href ? "a" : "button",
    { class: "main", href, "aria-describedby": `${id}-body ${id}-meta` },
    title,
    dot,
  );
  const external = leadsToAnotherSite(main);
  if (external) setAttributes(main, { target: "_blank", rel: "noopener" });
  const body = h("p", { part: "body", id: `${id}-body`, dir: "auto" }, item.body ?? "");
  const actor = h("bdi", { part: "actor" });
  const time = h("time", { part: "time", datetime: item.created_at });
  time.title = formats.full(createdAt);

  const expander = textButton(strings.showMore, () => {
    const expanded = element.classList.toggle("expanded");
    setText(expander, expanded ? strings.showLess : strings.showMore);
  });
  expander.hidden = true;
  const toggle = iconButton(toggleOrRestore);
  const remove = iconButton(trashOrPurge);
  // Every row has buttons of the same names. This says whose they are.
  for (const button of [expander, toggle, remove]) button.setAttribute("aria-describedby", id);
  /** @type {HTMLElement[]} */
  const controls = [main, expander, toggle, remove];
  for (const control of controls) control.tabIndex = -1;

  let avatar = createAvatar(item);
  const meta = h("div", { class: "meta", id: `${id}-meta` }, actor, time);
  if (external) {
    const label = strings.opensInNewTab;
    meta.append(h("span", { role: "img", "aria-label": label, title: label }, icon("external")));
  }
  const actions = h("div", { part: "actions" }, toggle, remove);
  const element = h(
    "li",
    { click: onClick, auxclick: onClick },
    avatar,
    h(
      "div",
      { class: "content" },
      main,
      body,
      h("div", { class: "foot" }, meta, expander, actions),
    ),
  );

  function toggleOrRestore() {
    // An Undo that is still on offer may be for this very notification.
    if (item.deleted_at) context.feedback.dismiss();
    if (item.deleted_at) report(client.restore(id), strings.restored);
    else if (item.is_read) report(client.markUnread(id), strings.markedUnread);
    else report(client.markRead(id), strings.markedRead);
  }

  function trashOrPurge() {
    if (item.deleted_at) {
      context.feedback.dismiss();
      report(client.purge(id), strings.purged);
      return;
    }
    report(client.trash(id));
    context.feedback.show(strings.trashed, () => {
      report(client.restore(id), strings.restored);
      focusRow(id);
    });
  }

  /** @param {MouseEvent & {target: Element}} event */
  function onClick(event) {
    const path = event.composedPath();
    if (path.includes(main)) {
      if (event.button < 2) activate(event);
    } else if (event.type === "click" && !path.includes(actions) && !path.includes(expander)) {
      // This makes the whole row a target. A link laid over it would stop text being selected.
      if (!String(getSelection())) main.dispatchEvent(new MouseEvent("click", event));
    }
  }

  /** @param {MouseEvent} event */
  function activate(event) {
    const notification = item;
    // "Open in a new tab" is for the browser to handle, not for the application's router.
    const plain = !(event.button || event.ctrlKey || event.metaKey || event.shiftKey);
    if (plain && !context.emit("bellpull-click", { notification })) event.preventDefault();
    if (!notification.is_read && !notification.deleted_at) report(client.markRead(id));
    if (plain && ((href && !external) || event.defaultPrevented)) context.close();
  }

  function showItem() {
    const { is_read, deleted_at } = item;
    setAttributes(element, { part: is_read ? "item read" : "item unread" });
    dot.hidden = is_read;
    setText(title, item.title);
    setText(actor, item.actor_name ?? "");
    if (deleted_at) labelButton(toggle, "restore", strings.restore, KEYS.restore);
    else if (is_read) labelButton(toggle, "unread", strings.markUnread, KEYS.toggleRead);
    else labelButton(toggle, "read", strings.markRead, KEYS.toggleRead);
    labelButton(
      remove,
      "trash",
      deleted_at ? strings.purge : strings.moveToTrash,
      KEYS.moveToTrash,
    );
  }

  showItem();

  return {
    element,
    main,
    controls,
    showTime: () => setText(time, formats.short(createdAt)),

    /** @type {Partial<Record<Command, () => unknown>>} */
    commands: {
      open: () => main.click(),
      toggleRead: () => item.deleted_at || toggleOrRestore(),
      restore: () => item.deleted_at && toggleOrRestore(),
      moveToTrash: trashOrPurge,
    },

    /** @param {InboxNotification} next */
    update(next) {
      if (next === item) return;
      // The directory may have renamed or removed the actor.
      if (next.actor_name !== item.actor_name) avatar.replaceWith((avatar = createAvatar(next)));
      item = next;
      showItem();
    },

    /** Only the layout knows whether text is cut off. */
    measure() {
      const cutOff = [title, body].some((text) => text.scrollHeight > text.clientHeight + 4);
      return () => (expander.hidden = !cutOff && !element.classList.contains("expanded"));
    },
  };
}
