/** @import { Row } from "./row.js" */

import { focusedIn, hasFocus, isTyping, setAttributes } from "./dom.js";

/** A row that is more pixels than this out of sight was scrolled away on purpose. */
const NEARBY = 200;
/** With fewer pixels than this in sight, a row cannot be recognised. */
const MIN_VISIBLE = 16;

/**
 * Makes the list one stop for Tab, within which the arrow keys move. As in a grid, Tab also goes
 * through the buttons of a row that has been entered.
 * @param {HTMLElement} scroller
 * @param {() => Row[]} rows in the order shown
 * @param {HTMLElement} more the button after the last row
 */
export function createRoving(scroller, rows, more) {
  /** @type {Row | undefined} the last to have had the focus */
  let current;
  /** @type {HTMLElement[]} */
  let stops = [];
  let entered = false;

  const focusedIndex = () =>
    hasFocus(more) ? rows().length : rows().findIndex((row) => hasFocus(row.element));

  function update() {
    if (!current?.element.isConnected) current = undefined;
    const row = current ?? rows()[0];
    const next = row ? (entered ? row.controls() : [row.main()]) : [];
    for (const control of stops) if (!next.includes(control)) control.tabIndex = -1;
    for (const control of (stops = next)) control.tabIndex = 0;
  }

  setAttributes(scroller, {
    focusin({ target }) {
      const row = rows()[focusedIndex()];
      entered = Boolean(row) && (target !== row.main() || (entered && row === current));
      current = row ?? current;
      update();
    },
    focusout({ relatedTarget }) {
      entered &&= scroller.contains(relatedTarget);
      update();
    },
    keydown(event) {
      const row = rows()[focusedIndex()];
      if (event.altKey || event.ctrlKey || event.metaKey || isTyping(event)) return;
      const forward = scroller.matches(":dir(rtl)") ? -1 : 1;
      const step = { ArrowRight: forward, ArrowLeft: -forward }[/** @type {string} */ (event.key)];
      if (event.key === "Enter") {
        entered = Boolean(row);
        update();
      } else if (event.key === "Home" || event.key === "End") {
        event.preventDefault();
        focus(event.key === "Home" ? 0 : rows().length - 1);
      } else if (row && step) {
        event.preventDefault();
        const controls = row.controls().filter((control) => !control.hidden);
        controls[controls.findIndex(hasFocus) + step]?.focus();
      }
    },
  });

  /** @param {number} index */
  function focus(index) {
    (index === rows().length ? more : rows()[index]?.main())?.focus();
    if (index === 0) scroller.scrollTop = 0;
  }

  const focused = () => /** @type {Row | undefined} */ (rows()[focusedIndex()]);

  const reveal = () => focused()?.element.scrollIntoView({ block: "nearest" });

  /** How many pixels of the focused row can be seen. A negative number is its distance from sight. */
  function visibleHeight() {
    const row = focused()?.element.getBoundingClientRect();
    const view = scroller.getBoundingClientRect();
    return row
      ? Math.min(row.bottom, view.bottom, innerHeight) - Math.max(row.top, view.top, 0)
      : NaN;
  }

  /** @param {unknown} mayScroll whether the focus has moved or the list has been resized */
  function keepInView(mayScroll) {
    if (scroller.querySelector(":focus-visible")) {
      if (mayScroll && visibleHeight() > -NEARBY) reveal();
    } else if (focusedIn(scroller) && visibleHeight() < MIN_VISIBLE) {
      // Scrolling would move rows under the pointer, so the list itself takes the focus. It never
      // takes it from the application's own content, where the user may be typing.
      scroller.focus({ preventScroll: true });
    }
  }
  new ResizeObserver(keepInView).observe(scroller);

  return {
    focused,

    /** Scrolls to the focused row if it is out of sight, and returns whether it was. */
    revealIfHidden() {
      const isHidden = visibleHeight() < MIN_VISIBLE;
      if (isHidden) reveal();
      return isHidden;
    },

    /** @param {number} step from the focused row. From outside, the focus just enters the list. */
    move(step) {
      const index = focusedIndex();
      if (index < 0) stops[0]?.focus();
      else focus(index + step);
    },

    reset() {
      current = undefined;
      update();
    },

    /** @param {() => void} change to the rows */
    during(change) {
      const control = focusedIn(scroller);
      const index = focusedIndex();
      const row = rows()[index];
      change();
      // Focus on something that has moved or gone would fall back to the top of the page.
      if (control) {
        const heir = rows().includes(row) ? row : rows()[Math.min(index, rows().length - 1)];
        const target = control.checkVisibility() ? control : (heir?.main() ?? scroller);
        target.focus({ preventScroll: true });
        keepInView(heir !== row);
      }
      update();
    },
  };
}
