/** @import { BellpullError, InboxState } from "../../bellpull.js" */
/** @import { Context } from "./context.js" */

import { createBell } from "./bell.js";
import { Feedback } from "./feedback.js";
import { createPanel } from "./panel.js";

/**
 * Fill an element's shadow root with an interface to a client.
 * @param {ShadowRoot} root
 * @param {Pick<Context, "client" | "view" | "filtered" | "strings">} given
 * @param {() => void} onUserGone the interface must then be replaced: it remembers things of theirs
 * @returns {() => void} removes it again
 */
export function mountInterface(root, given, onUserGone) {
  const { client, view, strings } = given;
  const { host } = root;
  const lifetime = new AbortController();
  const feedback = new Feedback(strings);

  /** @type {Context} */
  const context = {
    ...given,
    feedback,
    locale: localeOf(host),
    emit(type, detail) {
      const cancelable = type === "bellpull-click";
      return host.dispatchEvent(
        new CustomEvent(type, { detail, cancelable, bubbles: true, composed: true }),
      );
    },
    async report(change, done) {
      try {
        await change;
        if (done) feedback.announce(done);
      } catch (thrown) {
        const error = /** @type {BellpullError} */ (thrown);
        const refused = error.code === "conflict" && done === strings.markedAllRead;
        feedback.show(refused ? strings.tooManyNew : strings.changeFailed);
        context.emit("bellpull-error", { error });
      }
    },
    close() {
      if (panel.element.matches(":popover-open")) panel.element.hidePopover();
    },
  };

  const panel = createPanel(context, lifetime.signal);
  const bell = host.hasAttribute("inline") ? null : createBell(context, panel, lifetime.signal);
  root.replaceChildren(bell?.element ?? "", panel.element, feedback.liveRegion);

  /** @type {InboxState | undefined} */
  let shown;
  /** @param {InboxState} state */
  function render(state) {
    const { unreadCount, error } = state;
    const previous = shown;
    shown = state;
    if (previous?.inbox && previous.inbox !== state.inbox) onUserGone();
    bell?.render(state);
    panel.render(state);
    if (unreadCount !== previous?.unreadCount) context.emit("bellpull-count", { unreadCount });
    if (error && error !== previous?.error) context.emit("bellpull-error", { error });
  }

  const subscriptions = [
    view.subscribe(render),
    client.onNotification((notification) => {
      feedback.announceArrival(notification.title);
      context.emit("bellpull-notification", { notification });
    }),
  ];
  render(view.state);

  return () => {
    for (const unsubscribe of subscriptions) unsubscribe();
    lifetime.abort();
    root.replaceChildren();
  };
}

/**
 * The language of the page around the element, so that times match the words beside them.
 * `undefined` stands for the browser's.
 * @param {Element} element
 */
function localeOf(element) {
  const language = element.closest("[lang]")?.getAttribute("lang");
  try {
    return Intl.getCanonicalLocales(
      (language ?? document.documentElement.lang).replace("_", "-"),
    )[0];
  } catch {
    return undefined;
  }
}
