import { Timer } from "../timing.js";

const ATTENDED_PACE = 60_000;
const UNATTENDED_PACE = 300_000;
/** A tab can be in view all day with nobody in front of it. */
const AWAY_AFTER = 600_000;
const SIGNS_OF_LIFE = ["pointermove", "pointerdown", "keydown", "wheel", "focus"];

/** Whether someone is at this tab, which sets how often it is worth asking the server anything. */
export class Attention {
  #lastSign = 0;

  get present() {
    return !globalThis.document?.hidden && Date.now() - this.#lastSign < AWAY_AFTER;
  }

  /** Milliseconds between two checks that nothing was missed. */
  get pace() {
    return this.present ? ATTENDED_PACE : UNATTENDED_PACE;
  }

  /**
   * @param {() => void} onReturn called when the tab comes into view, or someone comes back to it
   * @param {AbortSignal} signal
   */
  watch(onReturn, signal) {
    this.#lastSign = Date.now();
    /** @param {Event} event */
    const note = ({ type }) => {
      if (document.hidden) return;
      const returned = !this.present || type === "visibilitychange";
      this.#lastSign = Date.now();
      if (returned) onReturn();
    };
    const { document } = globalThis;
    if (!document) return;
    document.addEventListener("visibilitychange", note, { signal });
    for (const type of SIGNS_OF_LIFE) {
      addEventListener(type, note, { signal, capture: true, passive: true });
    }
  }
}

/** An action that is repeated at the pace that holds when each time comes. */
export class Pulse {
  #since = 0;
  /** @type {Timer} */
  #timer;

  /**
   * @param {Attention} attention
   * @param {() => void} action
   */
  constructor(attention, action) {
    this.#timer = new Timer(() => {
      const remaining = UNATTENDED_PACE - Math.abs(Date.now() - this.#since);
      if (!attention.present && remaining > 0) return this.#timer.set(remaining);
      this.restart();
      action();
    });
  }

  /** Count the time from now. */
  restart() {
    this.#since = Date.now();
    this.#timer.set(ATTENDED_PACE);
  }

  stop() {
    this.#timer.clear();
  }
}
