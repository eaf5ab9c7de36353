/** @import { BellpullClient } from "../../bellpull.js" */
/** @import { PushOptions } from "../../types/push.js" */

import { exclusively, forgetOwner, readOwner } from "./owner.js";
import { isSupported, silence } from "./subscription.js";
import { PushSwitch } from "./switch.js";

/** @type {WeakMap<BellpullClient, PushSwitch>} */
const switches = new WeakMap();

/**
 * @param {BellpullClient} client
 * @param {PushOptions} options
 */
export function followPush(client, options) {
  const push = switches.get(client) ?? new PushSwitch(client, options);
  switches.set(client, push);
  return push;
}

export async function endPush() {
  if (!isSupported()) return;
  await exclusively(async () => {
    await silence(await readOwner());
    await forgetOwner();
  });
}
