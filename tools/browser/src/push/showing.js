// The pushes that the system is showing.

/** @import { BellpullClient } from "../client/types.js" */

import { isUnread } from "../notification.js";
import { Timer } from "../timing.js";

/** A burst of changes shares one request. */
const CHECK_DELAY = 500;
const MAX_IDS = 100;

/** Those of Bellpull, without any that the application shows from the same worker. */
export async function showingPushes() {
  const registrations = await navigator.serviceWorker.getRegistrations();
  const shown = await Promise.all(
    registrations.map((it) => (it.active ? it.getNotifications() : [])),
  );
  return shown.flat().filter(({ data }) => data?.bellpull);
}

/**
 * Closes each push once its notification has been read, moved or removed, here or anywhere else.
 * @param {BellpullClient} client
 */
export function closeReadPushes(client) {
  /** @param {boolean} askServer whether to look up the notifications that are not loaded */
  async function check(askServer) {
    const pushes = (await showingPushes()).filter(({ data }) => data.id);
    const { notifications, unreadCount, inbox } = client.state;
    if (!inbox) return;
    const known = new Map(notifications.map((item) => [item.id, isUnread(item)]));
    const unknown = pushes.map(({ data }) => data.id).filter((id) => !known.has(id));
    if (askServer) {
      const ids = unknown.slice(0, MAX_IDS);
      const found = await client.getNotifications(ids);
      for (const id of ids)
        known.set(
          id,
          found.some((item) => item.id === id && isUnread(item)),
        );
    }
    // During the lookup, a push may have been replaced. Closing the old one would close the new.
    for (const push of askServer ? await showingPushes() : pushes) {
      // A push for several notifications names only the newest of them.
      const isSummary = push.data.count > 1;
      if (known.get(push.data.id) === false && !(isSummary && unreadCount)) push.close();
    }
  }

  // After a failure, the next change of the inbox tries again.
  const tryCheck = (/** @type {boolean} */ askServer) => check(askServer).catch(() => {});
  const lookUp = new Timer(() => tryCheck(true));
  let before = client.state;
  client.subscribe((state) => {
    // At once, because the click that read it may be leaving the page.
    if (state.unreadCount < before.unreadCount) tryCheck(false);
    if (
      state.unreadCount !== before.unreadCount ||
      state.notifications !== before.notifications ||
      state.status !== before.status
    ) {
      lookUp.runIf(true, CHECK_DELAY);
    }
    before = state;
  });
  lookUp.set(CHECK_DELAY);
}
