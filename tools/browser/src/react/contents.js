// Renders `renderContent` for each row, as children that the element slots into its rows.

/** @import { ReactNode } from "react" */
/** @import { InboxNotification } from "../client/types.js" */

import { Component, createElement, useSyncExternalStore } from "react";
import { sameItems } from "../client/changes.js";
import { Listeners } from "../client/listeners.js";
import { subjectOf } from "../notification.js";

/** @typedef {(notification: InboxNotification) => ReactNode} Render */

/** @type {readonly InboxNotification[]} */
const NO_ROWS = [];

/** The notifications that an element has rows for, as an external store. */
export function createRowStore() {
  let rows = NO_ROWS;
  const listeners = new Listeners();
  return {
    get: () => rows,
    subscribe: (/** @type {() => void} */ listener) => listeners.add(listener),

    /** @param {readonly InboxNotification[]} next */
    set(next) {
      if (sameItems(next, rows)) return;
      rows = next;
      listeners.tell(() => rows);
    },
  };
}

/** @typedef {{notification: InboxNotification, children?: ReactNode}} BoundaryProps */
/** @typedef {{failed: boolean, notification?: InboxNotification}} BoundaryState */

/**
 * Content that throws leaves its row with the usual title and body, until the notification changes.
 * @extends {Component<BoundaryProps, BoundaryState>}
 */
class Boundary extends Component {
  /** @type {BoundaryState} */
  state = { failed: false };

  static getDerivedStateFromError() {
    return { failed: true };
  }

  /**
   * @param {BoundaryProps} props
   * @param {BoundaryState} state
   */
  static getDerivedStateFromProps({ notification }, state) {
    return notification === state.notification ? null : { failed: false, notification };
  }

  render() {
    return this.state.failed ? null : this.props.children;
  }
}

/** @param {{notification: InboxNotification, render: Render}} props */
function Content({ notification, render }) {
  let content;
  try {
    content = render(notification);
  } catch (error) {
    // React 18 would also report it as uncaught.
    console.error(error);
  }
  return content ? createElement("div", { slot: subjectOf(notification) }, content) : null;
}

/** @param {{store: ReturnType<typeof createRowStore>, render: Render}} props */
export function Contents({ store, render }) {
  const rows = useSyncExternalStore(store.subscribe, store.get, () => NO_ROWS);
  return rows.map((notification) =>
    createElement(
      Boundary,
      { key: subjectOf(notification), notification },
      createElement(Content, { notification, render }),
    ),
  );
}
