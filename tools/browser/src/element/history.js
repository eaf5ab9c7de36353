import { isPlainClick } from "./links.js";

/** Some routers copy the state to the next entry, so the mark is the entry's own URL. */
export const isAtInboxEntry = () => history.state?.bellpull === location.href;

/**
 * Gives the full-screen inbox a history entry, so that Back closes it and stays on the page.
 * @param {Element} host
 * @param {(open?: boolean) => void} onNavigated with true, if the user came back to the entry
 * @param {AbortSignal} signal
 */
export function createHistoryEntry(host, onNavigated, signal) {
  /** @type {boolean | undefined} whether the inbox is open, while the entry is being removed */
  let openAfterRemoval;

  function add() {
    if (openAfterRemoval !== undefined) openAfterRemoval = true;
    else if (!isAtInboxEntry())
      history.pushState({ ...history.state, bellpull: location.href }, "");
    // It is added late, so that the application's own listeners come first.
    addEventListener("click", followLink, { signal });
  }

  /**
   * A link that the application leaves to the browser replaces the entry.
   * @param {MouseEvent} event
   */
  function followLink(event) {
    const path = /** @type {HTMLAnchorElement[]} */ (event.composedPath());
    const link = path.includes(/** @type {any} */ (host)) && path.find((it) => it.href);
    if (!link || link.matches("[target],[download]") || !isAtInboxEntry()) return;
    if (event.defaultPrevented || !isPlainClick(event)) return;
    event.preventDefault();
    location.replace(link.href);
  }

  function onPopState() {
    const open = openAfterRemoval;
    openAfterRemoval = undefined;
    if (open) add();
    else if (open === undefined) onNavigated(isAtInboxEntry());
  }
  addEventListener("popstate", onPopState, { signal });

  return {
    add,

    /** Call it only if no navigation is under way, because going back would cancel that. */
    remove() {
      if (!isAtInboxEntry()) return;
      if (openAfterRemoval === undefined) history.back();
      openAfterRemoval = false;
    },
  };
}
