/** @import { AwayStrings } from "../types.js" */
/** @import { PushState, PushSwitch } from "../push/types.js" */

import { h, setAttributes, setText, switchInput } from "../element/dom.js";
import { labelled } from "./fields.js";

/**
 * The switch for push on this device, and under it what stands in its way.
 * @param {PushSwitch} push
 * @param {AwayStrings} strings
 */
export function createDevice(push, strings) {
  /** @type {Record<string, string>} */
  const explanations = {
    unsupported: strings.pushUnsupported,
    denied: strings.pushDenied,
    dismissed: strings.pushDismissed,
    worker: strings.pushNotSetUp,
    failed: strings.pushFailed,
  };
  let wanted = false;
  const input = switchInput((on) => {
    if (!push.state.busy) {
      wanted = on;
      (on ? push.enable : push.disable)();
    }
    render(push.state);
  });
  const note = h("p", { part: "note", id: "push-note", role: "status" });
  setAttributes(input, { "aria-describedby": note.id });

  /** @param {PushState} state */
  function render({ status, busy, problem }) {
    input.checked = busy ? wanted : status === "on";
    setAttributes(input, { "aria-busy": busy, "aria-disabled": status === "unsupported" });
    setText(note, busy ? strings.pushWaiting : (explanations[problem ?? status] ?? ""));
  }

  // The pane is made anew at each opening, and the switch outlives it.
  const unsubscribe = push.subscribe((state) =>
    input.isConnected ? render(state) : unsubscribe(),
  );
  wanted = push.state.status !== "on";
  render(push.state);
  queueMicrotask(push.refresh);
  return h("div", {}, labelled(strings.pushHere, input), note);
}
