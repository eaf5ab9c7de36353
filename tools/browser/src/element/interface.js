/** @import { BellpullError, BellpullInbox, InboxState, Strings } from "../types.js" */
/** @import { Context } from "./context.js" */

import { loadAway } from "./away.js";
import { createBell } from "./bell.js";
import { Feedback } from "./feedback.js";
import { createPanel } from "./panel.js";
import { timeFormats } from "./time.js";

/**
 * What goes with each word of the attribute `without`.
 * @type {Record<string, (keyof Strings)[]>}
 */
const OPTIONAL = {
  archive: ["archive", "archived", "archiveRead"],
  snooze: ["snooze", "snoozed"],
  trash: ["trash", "moveToTrash", "restore"],
  clear: ["clearAll"],
};

/**
 * Fill an element's shadow root with an interface to a client.
 * @param {ShadowRoot} root
 * @param {Pick<Context, "client" | "view" | "filtered" | "tabs" | "strings">} given
 * @param {() => void} onUserGone the interface must then be replaced: it remembers things of theirs
 * @returns {() => void} removes it again
 */
export function mountInterface(root, given, onUserGone) {
  const { client, view, strings } = given;
  const host = /** @type {BellpullInbox} */ (root.host);
  const lifetime = new AbortController();
  const feedback = new Feedback(strings);
  const locale = localeOf(host);

  /** @type {Context} */
  const context = {
    ...given,
    feedback,
    locale,
    formats: timeFormats(locale, () => client.now()),
    showsUnseen: host.getAttribute("badge") === "unseen",
    omitted: (host.getAttribute("without") ?? "").split(/\W/).flatMap((it) => OPTIONAL[it] ?? []),
    emit(type, detail) {
      const cancelable = type === "bellpull-click" || type === "bellpull-answer";
      return host.dispatchEvent(
        new CustomEvent(type, { detail, cancelable, bubbles: true, composed: true }),
      );
    },
    async report(change, done, conflict) {
      try {
        await change;
        if (done) feedback.announce(done);
      } catch (thrown) {
        const error = /** @type {BellpullError} */ (thrown);
        feedback.show((error.code === "conflict" && conflict) || strings.changeFailed);
        context.emit("bellpull-error", { error });
        return error;
      }
    },
    attachAway: async () =>
      host.matches("[email],[push-worker]") &&
      (await loadAway()).attach(host, client, strings, locale, context.report),
    close() {
      if (panel.element.matches(":popover-open")) panel.element.hidePopover();
    },
  };

  // Push must end with a sign-out, whether or not the preferences are ever opened.
  context.attachAway().catch(() => {});

  const panel = createPanel(context, lifetime.signal);
  const bell = host.hasAttribute("inline") ? null : createBell(context, panel, lifetime.signal);
  root.replaceChildren(bell?.element ?? "", panel.element, feedback.liveRegion);

  /** @type {InboxState | undefined} */
  let shown;
  /** @param {InboxState} state */
  function render(state) {
    const { unreadCount, unseenCount, error } = state;
    const previous = shown;
    shown = state;
    if (previous?.inbox && previous.inbox !== state.inbox) onUserGone();
    bell?.render(state);
    panel.render(state);
    if (unreadCount !== previous?.unreadCount || unseenCount !== previous.unseenCount) {
      context.emit("bellpull-count", { unreadCount, unseenCount });
    }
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
