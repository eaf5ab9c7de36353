/** @import { Strings } from "../types.js" */

import { Timer } from "../timing.js";
import { h, isInUse, setChildren, setText, textButton } from "./dom.js";
import { iconButton, labelButton } from "./icons.js";

const MESSAGE_DURATION = 8000;
/** Arrivals this close together are announced as one. */
const BURST = 700;
/** A change that takes longer than this is shown as unsaved. */
const SLOW_SAVE = 2500;

/**
 * Tells the user what has happened: aloud through a live region, and visibly in a bar. An element
 * keeps one for as long as it lives, so that a failure is shown even if the interface is rebuilt.
 */
export class Feedback {
  /** It belongs outside the popover, where it is heard while that is closed. */
  liveRegion = h("div", { role: "status", "aria-atomic": false, class: "unseen" });
  toast = h("div", { part: "toast", hidden: "" });
  /** @type {(() => void) | null} takes back the change that the message is about */
  undo = null;
  /** Called when `hasProblems` may have changed. */
  onChange = () => {};

  #strings;
  /** @type {string[]} */
  #arrivals = [];
  /** @type {HTMLElement | null} */
  #message = null;
  /** @type {Set<Promise<unknown>>} */
  #slowChanges = new Set();
  #unsavedBar = h("div", { part: "unsaved" });
  /** @type {Map<string, HTMLElement>} by the change that each names. They stay until dismissed. */
  #failures = new Map();
  #failureList = h("div", { tabindex: "0" });
  #dismissFailures = iconButton(() => {
    this.#failures.clear();
    this.#render();
  });
  #failureBar = h("div", { part: "failure" }, this.#failureList, this.#dismissFailures);

  #burst = new Timer(() => {
    const titles = this.#arrivals.splice(0);
    this.announce(this.#strings.arrived(titles.length, /** @type {string} */ (titles.at(-1))));
  });
  #dismissal = new Timer(() => {
    if (isInUse(this.toast)) this.#dismissal.set(MESSAGE_DURATION);
    else this.dismiss();
  });

  /** @param {Required<Strings>} strings */
  constructor(strings) {
    this.#strings = strings;
  }

  /** Whether the bar says something that the user must see even if the popover is closed. */
  get hasProblems() {
    return this.#failures.size + this.#slowChanges.size > 0;
  }

  /** @param {string} message */
  announce(message) {
    // A node of its own is read out even if it repeats the last, and does not cut that one short.
    const node = h("p", {}, message);
    this.liveRegion.append(node);
    setTimeout(() => node.remove(), MESSAGE_DURATION);
  }

  /** @param {string} title */
  announceArrival(title) {
    this.#arrivals.push(title);
    this.#burst.runIf(true, BURST);
  }

  /**
   * Show a message for a few seconds, in place of the last.
   * @param {string} text
   * @param {() => void} [undo]
   * @returns {() => unknown} removes it, if it is still showing
   */
  show(text, undo) {
    const message = (this.#message = h("div", { class: "message" }, h("span", {}, text)));
    this.undo = undo
      ? () => {
          undo();
          this.dismiss();
        }
      : null;
    if (this.undo) message.append(textButton(this.#strings.undo, this.undo));
    this.#dismissal.set(MESSAGE_DURATION);
    this.announce(text);
    this.#render();
    return () => this.#message === message && this.dismiss();
  }

  dismiss() {
    this.#message = this.undo = null;
    this.#dismissal.clear();
    this.#render();
  }

  /**
   * Show that a change is unsaved, if it takes long.
   * @param {Promise<unknown>} change
   */
  async watch(change) {
    const timer = setTimeout(() => {
      if (!this.#slowChanges.size) this.announce(this.#strings.unsaved);
      this.#slowChanges.add(change);
      this.#render();
    }, SLOW_SAVE);
    await change.catch(() => {});
    clearTimeout(timer);
    this.#slowChanges.delete(change);
    this.#render();
  }

  /**
   * @param {string} key identifies the change
   * @param {string[]} names that tell the user which change it is
   * @param {string} problem or "" if the change has now succeeded
   */
  setFailure(key, names, problem) {
    this.#failures.delete(key);
    if (problem) {
      const name = names.flatMap((it) => [": ", h("bdi", {}, it)]).slice(1);
      this.#failures.set(key, h("p", {}, h("strong", {}, ...name), " ", problem));
      this.announce(`${names.join(": ")}. ${problem}`);
    }
    this.#render();
  }

  /** Remove all that belongs to the user who has left. */
  reset() {
    this.#arrivals = [];
    this.#burst.clear();
    this.liveRegion.replaceChildren();
    this.#failures.clear();
    this.dismiss();
  }

  #render() {
    labelButton(this.#dismissFailures, "close", this.#strings.dismiss);
    setText(this.#unsavedBar, this.#strings.unsaved);
    setChildren(this.#failureList, [...this.#failures.values()].reverse());
    const bars = [
      this.#failures.size && this.#failureBar,
      this.#slowChanges.size && this.#unsavedBar,
      this.#message,
    ];
    setChildren(
      this.toast,
      bars.filter((bar) => !!bar),
    );
    this.toast.hidden = !this.toast.firstChild;
    this.onChange();
  }
}
