/** @import { BellpullClient } from "./client/types.js" */

import { PREFERENCES_CHANNEL } from "./client/preferences.js";

/**
 * Calls `listener` whenever the preferences may have been changed elsewhere: when another tab saves
 * one, and when the user returns to this window. The socket has no event for them.
 * @param {BellpullClient} client
 * @param {() => unknown} listener
 * @param {AbortSignal} signal
 */
export function onPreferencesChanged(client, listener, signal) {
  if (!globalThis.document) return;
  for (const type of ["focus", "visibilitychange"]) {
    addEventListener(type, () => document.hidden || listener(), { signal });
  }
  const channel = globalThis.BroadcastChannel && new BroadcastChannel(PREFERENCES_CHANNEL);
  channel?.addEventListener("message", ({ data }) => data === client.state.inbox && listener());
  signal.addEventListener("abort", () => channel?.close());
}
