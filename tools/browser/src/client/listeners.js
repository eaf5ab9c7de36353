/** @template Value */
export class Listeners {
  /** @type {Set<(value: Value) => void>} */
  #all = new Set();

  get any() {
    return this.#all.size > 0;
  }

  /**
   * @param {(value: Value) => void} listener
   * @returns {() => void} removes it
   */
  add(listener) {
    this.#all.add(listener);
    return () => void this.#all.delete(listener);
  }

  /** @param {() => Value} value asked for each: one listener may change what the next is told */
  tell(value) {
    for (const listener of [...this.#all]) {
      try {
        listener(value());
      } catch (error) {
        // The application's bug must not stop the client or the other listeners.
        console.error(error);
      }
    }
  }
}
