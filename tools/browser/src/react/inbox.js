/** @import { ForwardedRef, ReactNode } from "react" */
/** @import { BellpullInbox } from "../types.js" */
/** @import { InboxProps } from "./types.js" */

import { createElement, forwardRef, useContext, useImperativeHandle, useRef } from "react";
import { useState } from "react";
import { defineInbox } from "../element/inbox.js";
import { Contents, createRowStore } from "./contents.js";
import { useBellpull, useEarlyEffect, WorkerContext } from "./provider.js";

/**
 * @param {string} slot
 * @param {ReactNode} content
 */
const slotted = (slot, content) => (content ? createElement("div", { slot }, content) : null);

/**
 * React 18 sets no property and adds no listener on a custom element, and React 19 does not when
 * it hydrates. So only attributes are rendered, and an effect does the rest.
 * @param {InboxProps} props
 * @param {ForwardedRef<BellpullInbox>} ref
 */
function render(props, ref) {
  const { onNotificationClick, onAnswer, onError, ...others } = props;
  const { toasts, footer, empty, renderContent, children, ...settings } = others;
  const { inline, email, className, without, filter, tabs, strings, ...attributes } = settings;
  const client = useBellpull();
  const pushWorker = useContext(WorkerContext);
  const own = useRef(/** @type {BellpullInbox | null} */ (null));
  const [store] = useState(createRowStore);

  useEarlyEffect(() => {
    defineInbox();
    const element = /** @type {BellpullInbox} */ (own.current);
    // The element passes over what is equal to what it has.
    Object.assign(element, { client, filter, tabs, strings });
    const rendered = new AbortController();
    const { signal } = rendered;
    element.addEventListener(
      "bellpull-click",
      (event) => onNotificationClick?.(event.detail.notification, event),
      { signal },
    );
    element.addEventListener(
      "bellpull-answer",
      (event) => onAnswer?.(event.detail.notification, event.detail.button, event),
      { signal },
    );
    element.addEventListener("bellpull-error", ({ detail }) => onError?.(detail.error), { signal });
    element.addEventListener(
      "bellpull-rows",
      (/** @type {any} */ { detail }) => store.set(detail),
      { signal },
    );
    return () => rendered.abort();
  });
  useImperativeHandle(ref, () => /** @type {BellpullInbox} */ (own.current), []);

  return createElement(
    "bellpull-inbox",
    {
      ...attributes,
      ref: own,
      class: className,
      inline: inline ? "" : undefined,
      email: email ? "" : undefined,
      "push-worker": pushWorker,
      without: without?.join(" "),
      toasts: toasts ? "" : undefined,
      "awaits-client": "",
    },
    children,
    slotted("footer", footer),
    slotted("empty", empty),
    renderContent && createElement(Contents, { store, render: renderContent }),
  );
}

// Marked pure, so that an application with a list of its own bundles none of the element.
/** The bell and its list. Its `ref` is the `<bellpull-inbox>` element. */
export const Inbox = /* @__PURE__ */ forwardRef(render);
