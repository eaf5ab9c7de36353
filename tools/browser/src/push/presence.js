/** @import { BellpullClient, InboxState } from "../client/types.js" */

import { meansSignedOut } from "../client/credential.js";
import { Timer } from "../timing.js";

const PATIENCE = 10_000;

/**
 * The rows can go at the first doubt, since they come back by themselves. Push must not, or a
 * server's bad minute would silence it until the user's next visit.
 * @param {InboxState} state
 */
function showsNobody({ inbox, error }) {
  if (inbox || !error || !meansSignedOut(error)) return false;
  // How a token function fails when its server answers with an error.
  return !/SyntaxError|\b(5\d\d|429)\b/.test(`${error.cause}`);
}

/**
 * Tell who is at this page, whenever that changes.
 *
 * A page that has yet to get its token looks just like one whose user signed out while the tab was
 * closed. Only time tells them apart.
 * @param {BellpullClient} client
 * @param {object} options
 * @param {(inbox: string) => void} options.onUser
 * @param {(last: string | null) => void} options.onNobody with whoever was here before, if anyone
 * @param {number} [options.patience]
 */
export function watchPresence(client, { onUser, onNobody, patience = PATIENCE }) {
  /** @type {string | null} */
  let last = null;
  /** @type {string | null | undefined} what was last told */
  let told;

  const doubt = new Timer(async () => {
    await client.refresh();
    if (showsNobody(client.state)) tellOfNobody();
  });

  function tellOfNobody() {
    doubt.clear();
    if (told !== null) onNobody(last);
    told = null;
  }

  /** @param {InboxState} state */
  function follow(state) {
    const { inbox, error } = state;
    if (inbox && inbox !== told) onUser((told = last = inbox));
    const unsettled = told !== null && showsNobody(state);
    // A token function that throws has no status, and may work the next time.
    if (unsettled && error?.status && (last || !patience)) tellOfNobody();
    else doubt.runIf(unsettled, patience || PATIENCE);
  }

  client.subscribe(follow);
  follow(client.state);
}
