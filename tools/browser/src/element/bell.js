/** @import { InboxState } from "../types.js" */
/** @import { Context } from "./context.js" */
/** @import { createPanel } from "./panel.js" */

import { Timer } from "../timing.js";
import { h, hasFocus, setAttributes, setText, shortCount } from "./dom.js";
import { createHistoryEntry } from "./history.js";
import { icon } from "./icons.js";

/** Pixels between the popover and the bell, or the window's edge. */
const GAP = 8;
/** For this long after loading, which showed who is here, a check of the user can wait. */
const JUST_LOADED = 3000;
/** As in panel.css. */
const FULL_SCREEN = "(max-width: 480px), (max-height: 420px)";

/**
 * An element and all that is shown in it, including slotted content, in order.
 * @param {any} element
 * @returns {HTMLElement[]}
 */
const flatTree = (element) => [
  element,
  ...(element.assignedElements?.({ flatten: true }) ?? [...element.children]).flatMap(flatTree),
];

/**
 * The bell, which makes the panel its popover. A native popover is in the top layer, where no
 * `overflow` or `z-index` can hide it, and it closes on Escape or a click outside.
 * @param {Context} context
 * @param {ReturnType<typeof createPanel>} panel
 * @param {() => void} onToggle
 * @param {AbortSignal} signal aborted when the bell is discarded
 */
export function createBell(
  { host, client, strings, locale, showsUnseen },
  panel,
  onToggle,
  signal,
) {
  const popover = panel.element;
  const badge = h("span", { part: "badge", "aria-hidden": true });
  const element = h(
    "button",
    { part: "bell", popovertarget: "panel", "aria-haspopup": "dialog", "aria-expanded": false },
    h("slot", { name: "icon" }, icon("bell")),
    badge,
  );
  const madeAt = performance.now();
  const userCheck = new Timer(() => client.checkUser());
  const isOpen = () => popover.matches(":popover-open");
  const isFullScreen = () => matchMedia(FULL_SCREEN).matches;
  // In a single-page application, going back changes the page and leaves the bell in it.
  const historyEntry = createHistoryEntry(host, setOpen, signal);
  let isScripted = false;

  setAttributes(popover, { id: "panel", popover: "auto", role: "dialog" });
  setAttributes(popover, { beforetoggle, toggle: onToggle, focusout, keydown });
  addEventListener("pagehide", () => setOpen(false), { signal });
  for (const type of ["resize", "scroll"]) {
    addEventListener(type, place, { capture: true, passive: true, signal });
  }

  /**
   * Unlike the user's own closing, this may come with a navigation, so it leaves the history alone.
   * @param {boolean} [open]
   */
  function setOpen(open) {
    isScripted = true;
    if (popover.isConnected) popover.togglePopover(Boolean(open));
    isScripted = false;
  }

  /** @param {ToggleEvent} event */
  function beforetoggle({ newState }) {
    const opening = newState === "open";
    setAttributes(element, { "aria-expanded": opening });
    if (!opening) {
      // The browser returns the focus by itself, but not inside a shadow root.
      if (hasFocus(popover)) element.focus();
      if (!isScripted) historyEntry.remove();
      // Later, since the click that closes it may still need its row.
      setTimeout(() => isOpen() || signal.aborted || panel.leave());
      return;
    }
    if (isFullScreen()) historyEntry.add();
    panel.reset();
    userCheck.set(madeAt + JUST_LOADED - performance.now());
    // It has no size yet. This runs once it has one, and before it is painted.
    requestAnimationFrame(() => {
      place();
      panel.enter();
    });
  }

  /**
   * Where the popover covers the page, Tab goes round inside it.
   * @param {KeyboardEvent & {target: HTMLElement}} event
   */
  function keydown(event) {
    if (event.key !== "Tab" || popover.ariaModal !== "true") return;
    const order = flatTree(popover);
    if (event.shiftKey) order.reverse();
    const isStop = (/** @type {HTMLElement} */ it) => it.tabIndex >= 0 && it.checkVisibility();
    if (order.slice(order.indexOf(event.target) + 1).some(isStop)) return;
    event.preventDefault();
    order.find(isStop)?.focus();
  }

  /**
   * The popover would hide what has the focus.
   * @param {FocusEvent & {relatedTarget: Node | null}} event
   */
  function focusout({ relatedTarget }) {
    const inside = [element, popover, host].some((it) => it.contains(relatedTarget));
    const left = relatedTarget && !inside;
    // Later, because focus also leaves while the popover is being closed.
    if (left) setTimeout(() => setOpen(false));
  }

  /** Open towards the middle of the window, so that the bell can be in any corner. */
  function place() {
    if (!isOpen()) return;
    const bell = element.getBoundingClientRect();
    const windowWidth = document.documentElement.clientWidth;
    const below = innerHeight - bell.bottom;
    const set = (/** @type {string} */ name, /** @type {number} */ pixels) =>
      popover.style.setProperty(name, `${pixels}px`);

    setAttributes(popover, { "aria-modal": isFullScreen() });
    set("--room", Math.max(below, bell.top) - 2 * GAP);
    const { offsetWidth, offsetHeight } = popover;
    const left = bell.left > windowWidth / 2 ? bell.right - offsetWidth : bell.left;
    set("--left", Math.max(GAP, Math.min(left, windowWidth - offsetWidth - GAP)));
    set("--top", below >= bell.top ? bell.bottom + GAP : bell.top - GAP - offsetHeight);
  }

  return {
    element,
    isOpen,
    setOpen,

    /** @param {InboxState} state */
    render({ unreadCount, unseenCount }) {
      element.ariaLabel = showsUnseen ? strings.bellUnseen(unseenCount) : strings.bell(unreadCount);
      setText(badge, shortCount(showsUnseen ? unseenCount : unreadCount, locale));
    },
  };
}
