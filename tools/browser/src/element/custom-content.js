/** @import { BellpullInbox, InboxNotification } from "../types.js" */

import { subjectOf } from "../notification.js";
import { h } from "./dom.js";

/**
 * Keeps the application's content for each row in the element's light DOM.
 *
 * A row shows any child of the element whose `slot` is the row's subject. `renderContent` makes such
 * children here. React's `Inbox` renders its own, for the rows that `bellpull-rows` lists.
 * @param {BellpullInbox} host
 * @param {() => void} onChange called when something else has added or removed a child
 * @param {AbortSignal} signal
 * @returns {(rows: readonly InboxNotification[]) => Set<string>} returns the slots that are filled
 */
export function createCustomContent(host, onChange, signal) {
  /** @type {Map<string, {wrapper: HTMLElement, json?: string, render?: unknown}>} by subject */
  let contents = new Map();
  const observer = new MutationObserver(onChange);
  observer.observe(host, { childList: true });
  signal.addEventListener("abort", () => {
    observer.disconnect();
    update([]);
  });

  /** @param {readonly InboxNotification[]} rows */
  function update(rows) {
    const render = host.renderContent;
    const before = contents;
    contents = new Map();
    for (const item of render ? rows : []) {
      const slot = subjectOf(item);
      const content = before.get(slot) ?? { wrapper: h("div", { slot }) };
      const { wrapper } = content;
      // A reload makes new objects, which must not reset content that the user is working in.
      const json = JSON.stringify(item);
      if (json !== content.json || render !== content.render) {
        try {
          const node = render?.(item, wrapper.firstChild);
          if (node !== wrapper.firstChild) wrapper.replaceChildren(...(node ? [node] : []));
        } catch (error) {
          console.error(error);
          wrapper.replaceChildren();
        }
        if (!wrapper.firstChild) wrapper.remove();
        else if (!wrapper.parentNode) host.append(wrapper);
      }
      contents.set(slot, { wrapper, json, render });
    }
    for (const [slot, { wrapper }] of before) if (!contents.has(slot)) wrapper.remove();
    observer.takeRecords();
    host.dispatchEvent(new CustomEvent("bellpull-rows", { detail: rows }));
    return new Set([...host.children].map(({ slot }) => slot));
  }
  return update;
}
