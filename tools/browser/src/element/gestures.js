import { controlOf, isTyping } from "./dom.js";

/** Browsers do not count taps reliably, so a double tap is known by its time and distance. */
const DOUBLE_TAP_TIME = 400;
const DOUBLE_TAP_DISTANCE = 30;
/** A browser goes on counting while the user keeps clicking. After this long, it is a new gesture. */
const MULTIPLE_CLICK_TIME = 600;

/**
 * Makes one gesture do one thing. The first click of a double click may move a row or close the
 * popover, so the second is stopped before it reaches whatever is under the pointer by then.
 * Likewise, a click outside the snooze menu only closes the menu.
 * @param {ShadowRoot} root
 * @param {AbortSignal} signal
 */
export function guardGestures(root, signal) {
  /** @type {{event: MouseEvent, field: unknown} | null} the last click that the inbox accepted */
  let first = null;
  let isTouch = false;
  /** @type {Element | null} the menu that the present click is to close */
  let menu = null;

  /**
   * The preferences, and the application's own controls, may be clicked as fast as the user likes.
   * @param {Event} event
   */
  function fieldOf(event) {
    const control = /** @type {HTMLLabelElement | undefined} */ (controlOf(event, root));
    if (!control || root.contains(control)) return control?.closest("[part=preferences]");
    return control.control ?? control;
  }

  /** @param {MouseEvent} event */
  function isRepeat(event) {
    if (!first || (first.field && first.field === fieldOf(event))) return false;
    const { timeStamp, x, y } = first.event;
    const elapsed = event.timeStamp - timeStamp;
    return isTouch
      ? elapsed < DOUBLE_TAP_TIME && Math.hypot(event.x - x, event.y - y) < DOUBLE_TAP_DISTANCE
      : event.detail === 2 || (event.detail > 2 && elapsed < MULTIPLE_CLICK_TIME);
  }

  /** @type {Record<string, (event: PointerEvent & KeyboardEvent) => void>} */
  const listeners = {
    pointerdown(event) {
      const path = event.composedPath();
      isTouch = event.pointerType !== "mouse";
      menu = root.querySelector("[part=snooze-menu]");
      if (menu && (path.includes(menu) || !path.includes(root))) menu = null;
    },

    keydown(event) {
      // Each repeat would press whatever the one before had moved the focus to.
      const isHeld = event.repeat && event.key === "Enter" && !isTyping(event);
      if (isHeld && event.composedPath().includes(root)) event.preventDefault();
    },

    mousedown(event) {
      // This keeps the focus where the first click put it. Text can still be selected.
      if (isRepeat(event) && (menu || controlOf(event, root))) event.preventDefault();
    },

    click(event) {
      // A click that comes from the keyboard has no count.
      if (!event.isTrusted || !event.detail) return;
      const repeated = isRepeat(event);
      if (repeated || menu) {
        event.preventDefault();
        event.stopImmediatePropagation();
      }
      if (isTouch || !repeated) menu?.remove();
      menu = null;
      if (repeated) return;
      first = event.composedPath().includes(root) ? { event, field: fieldOf(event) } : null;
    },
  };
  for (const [type, listener] of Object.entries(listeners)) {
    addEventListener(type, /** @type {EventListener} */ (listener), { capture: true, signal });
  }
}
