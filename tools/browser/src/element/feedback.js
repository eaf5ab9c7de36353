/** @import { Strings } from "../types.js" */

import { Timer } from "../timing.js";
import { h, hasFocus, textButton } from "./dom.js";

const TOAST_DURATION = 8000;
/** Arrivals this close together are announced as one. */
const BURST = 700;

/** Tells the user what has happened: aloud through a live region, and visibly in a toast. */
export class Feedback {
  /** It belongs outside the popover, where it is heard while that is closed. */
  liveRegion = h("div", { role: "status", "aria-atomic": false, class: "unseen" });
  toast = h("div", { part: "toast", hidden: "" });
  /** @type {(() => void) | null} takes back what the toast tells of */
  undo = null;

  #strings;
  /** @type {string[]} */
  #arrivals = [];

  #burst = new Timer(() => {
    const titles = this.#arrivals.splice(0);
    this.announce(this.#strings.arrived(titles.length, /** @type {string} */ (titles.at(-1))));
  });
  #dismissal = new Timer(() => {
    if (hasFocus(this.toast) || this.toast.matches(":hover")) this.#dismissal.set(TOAST_DURATION);
    else this.dismiss();
  });

  /** @param {Strings} strings */
  constructor(strings) {
    this.#strings = strings;
  }

  /** @param {string} message */
  announce(message) {
    // A node of its own is read out even if it repeats the last, and does not cut that one short.
    const node = h("p", {}, message);
    this.liveRegion.append(node);
    setTimeout(() => node.remove(), TOAST_DURATION);
  }

  /** @param {string} title */
  announceArrival(title) {
    this.#arrivals.push(title);
    this.#burst.runIf(true, BURST);
  }

  /**
   * @param {string} message
   * @param {() => void} [undo]
   */
  show(message, undo) {
    this.dismiss();
    this.toast.replaceChildren(h("span", {}, message));
    if (undo) {
      this.undo = () => {
        undo();
        this.dismiss();
      };
      this.toast.append(textButton(this.#strings.undo, this.undo));
    }
    this.toast.hidden = false;
    this.#dismissal.set(TOAST_DURATION);
    this.announce(message);
  }

  dismiss() {
    this.toast.hidden = true;
    this.undo = null;
    this.#dismissal.clear();
  }
}
