/** @import { InboxState, Strings } from "../types.js" */
/** @import { Context } from "./context.js" */

import { meansSignedOut } from "../client/credential.js";
import { draw, h, textButton } from "./dom.js";
import { icon, VIEW_ICONS } from "./icons.js";

/**
 * What is wrong, in words, or "" if nothing is.
 * @param {InboxState} state
 * @param {Strings} strings
 */
export function describeTrouble({ connection, error }, strings) {
  if (connection === "offline") return strings.offline;
  if (!error) return "";
  return meansSignedOut(error) ? strings.signedOut : strings.loadFailed;
}

/** @param {Strings} strings */
export function skeleton(strings) {
  const bars = [1, 2, 3, 4].map(() => h("div"));
  return h("div", { part: "loading", role: "img", "aria-label": strings.loading }, ...bars);
}

/**
 * @param {string} message
 * @param {Strings} strings
 * @param {() => unknown} retry
 */
export function failure(message, strings, retry) {
  const text = h("p", { role: "alert" }, message);
  return h("div", { part: "error" }, icon("warning"), text, textButton(strings.retry, retry));
}

/**
 * What stands in for the list while it is loading, has failed or is empty.
 * @param {Context} context
 */
export function createPlaceholder({ client, strings }) {
  const element = h("div", { class: "pane" });
  const empty = {
    all: strings.emptyAll,
    unread: strings.emptyUnread,
    snoozed: strings.emptySnoozed,
    archived: strings.emptyArchived,
    trash: strings.emptyTrash,
  };

  /** @param {InboxState} state */
  function content(state) {
    if (state.status === "loading") return skeleton(strings);
    if (state.status === "error") {
      return failure(describeTrouble(state, strings), strings, () => client.refresh());
    }
    const fallback = [icon(VIEW_ICONS[state.view]), h("p", {}, empty[state.view])];
    return h("div", { part: "empty" }, h("slot", { name: "empty" }, ...fallback));
  }

  return {
    element,

    /** @param {InboxState} state */
    render(state) {
      element.hidden = state.notifications.length > 0 || state.hasMore;
      // Each retry makes a new state, and the same alert should not be read out after each.
      const facts = [state.status, state.view, describeTrouble(state, strings)];
      draw(element, facts, () => [content(state)]);
    },
  };
}
