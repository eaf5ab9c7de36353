/** @import { BellpullClient } from "../client/types.js" */
/** @import { PushOptions, PushSwitch as Switch } from "./types.js" */

import { exclusively, forgetOwner, readOwner } from "./owner.js";
import { isSupported, silence } from "./subscription.js";
import { PushSwitch } from "./switch.js";

/** @type {WeakMap<BellpullClient, PushSwitch>} */
const switches = new WeakMap();

/**
 * Keep this device's pushes to the client's user, for as long as the client lives. Call it on every
 * page. A client has one switch, with the options of the first call.
 * @param {BellpullClient} client
 * @param {PushOptions} options
 * @returns {Switch}
 */
export function followPush(client, options) {
  const push = switches.get(client) ?? new PushSwitch(client, options);
  switches.set(client, push);
  return push;
}

/** End push on this device, whoever it is for, and close what it shows. It needs no credential. */
export async function endPush() {
  if (!isSupported()) return;
  await exclusively(async () => {
    await silence(await readOwner());
    await forgetOwner();
  });
}
