/** @import { InboxNotification } from "../types.js" */
/** @import { Context } from "./context.js" */

import { SAFE_LINK } from "../safe-link.js";
import { h } from "./dom.js";

/**
 * A link within a row. One to another site opens in a new tab, which gets no opener.
 * @param {string | null | undefined} href
 * @returns {HTMLAnchorElement | null} null, if there is nowhere that it may lead
 */
export function createLink(href) {
  if (!href || !SAFE_LINK.test(href)) return null;
  const link = h("a", { href });
  if (/^https?:/.test(link.protocol) && link.origin !== location.origin) link.target = "_blank";
  return link;
}

/**
 * Any other click means "open in a new tab", which is for the browser and not for a router.
 * @param {MouseEvent} event
 */
export const isPlainClick = ({ button, ctrlKey, metaKey, shiftKey }) =>
  !(button || ctrlKey || metaKey || shiftKey);

/**
 * Handle a click on a notification, or on a link in its text.
 * @param {Context} context
 * @param {InboxNotification} notification
 * @param {MouseEvent} event
 * @param {HTMLElement & {href?: string, target?: string}} [main] if the notification was clicked
 */
export function activate({ client, strings, emit, close, report }, notification, event, main) {
  const { id, is_read, deleted_at } = notification;
  if (main && isPlainClick(event)) {
    if (!emit("bellpull-click", { notification })) event.preventDefault();
    if ((main.href && !main.target) || event.defaultPrevented) close();
  }
  if (!is_read && !deleted_at)
    report(client.markRead(id), { action: strings.markRead, notification });
}
