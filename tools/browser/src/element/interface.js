/** @import { BellpullError, BellpullInbox, InboxNotification } from "../types.js" */
/** @import { InboxState, LostChange, Strings } from "../types.js" */
/** @import { Context } from "./context.js" */

import { loadAway } from "./away.js";
import { createBell } from "./bell.js";
import { describeAction, describeFailure } from "./failures.js";
import { rescueFocus } from "./focus.js";
import { guardGestures } from "./gestures.js";
import { createPanel } from "./panel.js";
import { throttle } from "./throttle.js";
import { timeFormats } from "./time.js";
import { createToasts } from "./toasts.js";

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
 * @param {Pick<Context, "client" | "view" | "filtered" | "tabs" | "strings" | "feedback">} given
 * @param {() => void} onUserGone the interface must then be replaced: it remembers things of theirs
 */
export function mountInterface(root, given, onUserGone) {
  const { client, view, strings, feedback } = given;
  const host = /** @type {BellpullInbox} */ (root.host);
  const lifetime = new AbortController();
  const { signal } = lifetime;
  const locale = localeOf(host);

  /** @type {Context} */
  const context = {
    ...given,
    host,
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
    async report(change, { action, notification, done, conflict } = {}) {
      const { inbox } = client.state;
      const key = `${action} ${notification?.id}`;
      feedback.watch(change);
      try {
        await change;
        feedback.setFailure(key, [], "");
        if (done) feedback.announce(done);
      } catch (thrown) {
        const error = /** @type {BellpullError} */ (thrown);
        // The next user must not see the titles or the categories of the one who has left.
        const isSameUser = host.client?.state.inbox === inbox;
        const names = isSameUser
          ? [action, notification?.title].filter((it) => it !== undefined)
          : [];
        feedback.setFailure(key, names, describeFailure(error, strings, conflict));
        context.emit("bellpull-error", { error });
        return error;
      }
    },
    attachAway: async () =>
      host.matches("[email],[push-worker]") &&
      (await loadAway()).attach(host, client, strings, locale, context.report),
    close: () => bell?.setOpen(false),
  };

  // Push must end with a sign-out, whether or not the preferences are ever opened.
  context.attachAway().catch(() => {});

  const panel = createPanel(context, signal);
  const bell = host.hasAttribute("inline") ? null : createBell(context, panel, placeToast, signal);
  const toasts = createToasts(context, () => (bell ? bell.setOpen(true) : panel.focus()));
  const focus = () => (!bell || bell.isOpen() ? panel : bell.element).focus();
  root.replaceChildren(bell?.element ?? "", panel.element, toasts.element, feedback.liveRegion);
  // Whatever enters the top layer later lies above it, so toasts never cover the open inbox.
  toasts.element.showPopover();
  guardGestures(root, signal);
  rescueFocus(root, focus, signal);
  feedback.onChange = placeToast;
  feedback.dismiss();

  /** Problems must be seen even if the user has closed the popover. */
  function placeToast() {
    if (signal.aborted) return;
    if (!bell || bell.isOpen() || !feedback.hasProblems) panel.holdToast();
    else if (!toasts.element.contains(feedback.toast)) toasts.element.append(feedback.toast);
  }

  const draw = throttle(() => panel.render(view.state), root, signal);

  /** @type {InboxState | undefined} */
  let shown;
  /** @param {InboxState} state */
  function render(state) {
    const { unreadCount, unseenCount, error } = state;
    const previous = shown;
    shown = state;
    if (previous?.inbox && previous.inbox !== state.inbox) onUserGone();
    bell?.render(state);
    // The user is reading their inbox or a sender has retracted something, so toasts may be stale.
    if (previous && unreadCount < previous.unreadCount) toasts.clear();
    draw();
    if (unreadCount !== previous?.unreadCount || unseenCount !== previous.unseenCount) {
      context.emit("bellpull-count", { unreadCount, unseenCount });
    }
    if (error && error !== previous?.error) context.emit("bellpull-error", { error });
  }

  /** @param {InboxNotification} notification */
  function showToast(notification) {
    if (!document.hidden) toasts.add(notification);
  }

  /** @param {LostChange} lost */
  async function reportLost(lost) {
    const [notification] = await client.getNotifications(lost.id ? [lost.id] : []).catch(() => []);
    const action = describeAction(lost, strings);
    if (!signal.aborted) context.report(Promise.reject(lost.error), { action, notification });
  }

  const subscriptions = [
    view.subscribe(render),
    client.onNotification((notification) => {
      feedback.announceArrival(notification.title);
      context.emit("bellpull-notification", { notification });
    }),
    // The application may supply a client from the npm package of release 0.2.0.
    client.onLostChange?.(reportLost),
    host.hasAttribute("toasts") ? client.onNotification(showToast, { oneTab: true }) : null,
  ];
  render(view.state);

  return {
    bell,
    draw,
    focus,

    unmount() {
      for (const unsubscribe of subscriptions) unsubscribe?.();
      lifetime.abort();
      root.replaceChildren();
    },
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
