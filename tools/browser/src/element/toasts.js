/** @import { InboxNotification } from "../types.js" */
/** @import { Context } from "./context.js" */

import { Timer } from "../timing.js";
import { h, isInUse, setText } from "./dom.js";
import { iconButton, labelButton } from "./icons.js";
import { activate, createLink } from "./links.js";

const DURATION = 6000;
/** An arrival that follows the last this closely joins its toast. */
const BURST = 1000;
/** While this many are showing, every arrival joins the newest. */
const MAX_TOASTS = 3;

/**
 * The stack in the window's corner. It shows arrivals, and problems while the popover is closed.
 * It is not a live region, because the element announces both already.
 * @param {Context} context
 * @param {() => void} openInbox
 */
export function createToasts(context, openInbox) {
  const { strings } = context;
  const element = h("div", {
    part: "toasts",
    popover: "manual",
    role: "group",
    "aria-label": strings.title,
  });
  /** @type {{card: Element, join: (notification: InboxNotification) => void} | undefined} */
  let newest;
  let lastArrival = 0;

  const cards = () => element.querySelectorAll("[part=arrival]");

  /** @param {InboxNotification} first */
  function createToast(first) {
    let count = 0;
    const title = h("span", { part: "arrival-title", dir: "auto" });
    const body = h("span", { part: "arrival-body", dir: "auto" });
    const main = createLink(first.action_url) ?? h("button");
    main.append(title, body);
    const dismiss = () => card.remove();
    const close = labelButton(iconButton(dismiss), "close", strings.dismiss);
    const keydown = (/** @type {KeyboardEvent} */ { key }) => key === "Escape" && dismiss();
    /** @type {HTMLElement} */
    const card = h("div", { part: "arrival", click, auxclick: click, keydown }, main, close);
    // The whole stack pauses, since a toast that went would move the others under the pointer.
    /** @type {Timer} */
    const expiry = new Timer(() =>
      isInUse(element) || document.hidden ? expiry.set(DURATION) : dismiss(),
    );

    /** @param {MouseEvent} event */
    function click(event) {
      if (event.button > 1 || !card.isConnected) return;
      if (count > 1) openInbox();
      else activate(context, first, event, main);
      // Later, because a link that has been removed is not followed.
      setTimeout(dismiss);
    }

    /** @param {InboxNotification} notification */
    function join(notification) {
      if (++count === 2) main.replaceWith(h("button", {}, title, body));
      setText(title, count > 1 ? strings.arrived(count, notification.title) : notification.title);
      setText(body, (count === 1 && notification.body) || "");
      expiry.set(DURATION);
    }

    element.append(card);
    return { card, join };
  }

  return {
    element,

    /** @param {InboxNotification} notification */
    add(notification) {
      const isBurst = Date.now() - lastArrival < BURST || cards().length >= MAX_TOASTS;
      lastArrival = Date.now();
      if (!isBurst || !newest?.card.isConnected) newest = createToast(notification);
      newest.join(notification);
    },

    /** Remove the toasts, unless the user is about to use one. */
    clear() {
      if (!isInUse(element)) for (const card of cards()) card.remove();
    },
  };
}
