import { isTyping } from "./dom.js";

/**
 * Calls `refocus` when the control that has the focus is removed or hidden. Otherwise the focus
 * would fall back to the top of the page.
 * @param {ShadowRoot} root
 * @param {() => void} refocus
 * @param {AbortSignal} signal
 */
export function rescueFocus(root, refocus, signal) {
  const { host } = root;
  /** @type {Element | null} */
  let focused = null;

  function check() {
    const isInside = host.contains(/** @type {Document} */ (host.getRootNode()).activeElement);
    const isLost = focused && !focused.checkVisibility() && !signal.aborted;
    if (isLost || !isInside) focused = null;
    if (isLost && (isInside || document.activeElement === document.body)) refocus();
  }

  /** @param {Event} event */
  function onFocus(event) {
    const target = /** @type {Element} */ (event.target);
    // A user who is typing in the application's own field would go on typing, into the shortcuts.
    focused = isTyping(event) && !root.contains(target) ? null : target;
  }

  root.addEventListener("focusin", onFocus, { signal });
  // Later, when the focus has arrived wherever it is going.
  root.addEventListener("focusout", () => setTimeout(check), { signal });
  const observer = new MutationObserver(check);
  for (const node of [root, host]) {
    observer.observe(node, { subtree: true, childList: true, attributeFilter: ["hidden"] });
  }
  signal.addEventListener("abort", () => observer.disconnect());
}
