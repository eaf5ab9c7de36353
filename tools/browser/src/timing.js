/** setTimeout fires at once when its delay does not fit in 32 bits. */
const LONGEST_DELAY = 2 ** 31 - 1;

/** @param {number} delay in milliseconds */
export const pause = (delay) => new Promise((resolve) => setTimeout(resolve, delay));

/** One action that is either scheduled once or not at all. */
export class Timer {
  #action;
  /** @type {number | undefined} */
  #handle;

  /** @param {() => unknown} action */
  constructor(action) {
    this.#action = action;
  }

  get running() {
    return this.#handle !== undefined;
  }

  /** @param {number} delay in milliseconds; it replaces any earlier schedule */
  set(delay) {
    this.clear();
    const fire = () => {
      this.clear();
      this.#action();
    };
    this.#handle = setTimeout(fire, Math.min(delay, LONGEST_DELAY));
  }

  /**
   * Be scheduled while `wanted` holds. An earlier schedule stands, so that frequent calls cannot
   * put the action off for ever.
   * @param {boolean} wanted
   * @param {number} delay
   */
  runIf(wanted, delay) {
    if (!wanted) this.clear();
    else if (!this.running) this.set(delay);
  }

  clear() {
    clearTimeout(this.#handle);
    this.#handle = undefined;
  }
}

/**
 * Milliseconds to wait before trying again: doubling from 1 s, with jitter so that the
 * clients of a server that has just recovered do not all return together.
 * @param {number} failures how many came before this one
 * @param {number} [retryAfter] seconds that the server asked for
 * @param {number} [longest]
 */
export function backoff(failures, retryAfter = 0, longest = 30_000) {
  const ceiling = Math.min(1000 * 2 ** failures, longest);
  return retryAfter * 1000 + (ceiling * (1 + Math.random())) / 2;
}
