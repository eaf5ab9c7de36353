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

  const onFocus = (/** @type {Event} */ { target }) => (focused = /** @type {Element} */ (target));
  root.addEventListener("focusin", onFocus, { signal });
  // Later, when the focus has arrived wherever it is going.
  root.addEventListener("focusout", () => setTimeout(check), { signal });
  const observer = new MutationObserver(check);
  for (const node of [root, host]) {
    observer.observe(node, { subtree: true, childList: true, attributeFilter: ["hidden"] });
  }
  signal.addEventListener("abort", () => observer.disconnect());
}
