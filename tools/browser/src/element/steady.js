/** @import { Strings } from "../types.js" */

import { h, setAttributes, setText } from "./dom.js";

/** The share of the list's height that may be left empty to keep a row in its place. */
const MAX_EMPTY = 1 / 3;

/**
 * Keeps the row that the user points at, has focused or has scrolled to in its place on the screen,
 * whatever comes and goes above it. A browser's own scroll anchoring gives up at the top of a list
 * and in one that is too short to scroll, so this adds room at either end for as long as needed.
 * @param {HTMLElement} scroller
 * @param {HTMLElement} list
 * @param {Strings} strings
 * @param {() => void} onTop called when the list has returned to its top
 */
export function createSteadiness(scroller, list, strings, onTop) {
  /** It tells of arrivals that are out of sight. The Home key does the same by keyboard. */
  const notice = h("button", { part: "new", tabindex: "-1", click: toTop });
  let outOfSight = 0;
  let roomAbove = 0;
  /** Where this has scrolled a list that the user had left at its top. */
  let scrolledTo = 0;
  // :hover outlasts a touch or a turn to the keys, and the focus outlasts a click. Then they are idle.
  let pointing = false;
  let clicked = false;

  const held = () =>
    (pointing && list.querySelector("li:hover")) ||
    (!clicked && list.querySelector("li:focus-within"));
  const top = (/** @type {Element} */ element) => element.getBoundingClientRect().top;
  const emptyBelow = () =>
    scroller.getBoundingClientRect().bottom -
    (list.lastElementChild ?? list).getBoundingClientRect().bottom;

  setAttributes(scroller, {
    pointerenter: () => (pointing = true),
    pointermove: () => (pointing = true),
    pointerleave: () => (pointing = false),
    pointerdown: () => (clicked = true),
    keydown: () => (clicked = pointing = false),
    scroll() {
      if (scroller.scrollTop >= 1) return;
      count(0);
      onTop();
    },
  });
  for (const type of ["pointerleave", "focusout"]) {
    // Later, when the focus has arrived wherever it is going.
    scroller.addEventListener(type, () => setTimeout(() => held() || letGo()));
  }

  /** @param {number} arrivals */
  function count(arrivals) {
    outOfSight = arrivals;
    setText(notice, arrivals ? strings.newAbove(arrivals) : "");
  }

  /**
   * @param {number} scrollTop
   * @param {number} above
   * @param {boolean} below
   */
  function place(scrollTop, above, below) {
    list.style.paddingTop = `${(roomAbove = above)}px`;
    list.style.minHeight = below ? `calc(100% + ${Math.ceil(scrollTop)}px)` : "";
    scroller.scrollTop = scrollTop;
  }

  function letGo() {
    clicked &&= scroller.matches(":focus-within");
    if (scroller.scrollTop === scrolledTo) toTop();
    else place(scroller.scrollTop - roomAbove, 0, false);
  }

  function toTop() {
    place((scrolledTo = 0), 0, false);
    count(0);
  }

  return {
    notice,
    toTop,
    isHolding: () => scroller.scrollTop >= 1 || Boolean(held()),

    /** @param {() => number} change to the page, which gives how many rows have arrived on top */
    during(change) {
      const rows = [...list.querySelectorAll("li")];
      const inUse = held();
      const { scrollTop } = scroller;
      const edge = scrollTop && top(scroller);
      const index = rows.findIndex((row) =>
        inUse ? row === inUse : scrollTop && top(row) >= edge,
      );
      // If that row goes, the next is to take its place, so the one before it must stay.
      const anchors = rows.slice(Math.max(index - 1, 0), index + 1).reverse();
      const before = anchors.map(top);
      const ids = anchors.map((row) => row.id);
      const emptyBefore = emptyBelow();

      const arrivals = change();

      // A row that is replaced goes to the top, and takes the list along only if it is in use.
      const kept = anchors.findIndex(
        (row, at) => row.isConnected && (row === inUse || row.id === ids[at]),
      );
      if (kept < 0) {
        if (scroller.scrollTop < 1 || !list.firstChild) toTop();
        else place(scroller.scrollTop, 0, false);
        return;
      }
      const wanted = scroller.scrollTop - roomAbove + top(anchors[kept]) - before[kept];
      if (!inUse && Math.abs(wanted - scroller.scrollTop) < 1) return;
      place(Math.max(wanted, 0), inUse ? Math.max(-wanted, 0) : 0, Boolean(inUse));
      // Once the keyboard's row has gone, there is nothing to keep in place.
      const allowed =
        (inUse && inUse.isConnected) || pointing ? scroller.clientHeight * MAX_EMPTY : 0;
      if (roomAbove > allowed || emptyBelow() > Math.max(allowed, emptyBefore + 1)) {
        place(Math.max(wanted, 0), 0, false);
      }
      if (scrollTop === scrolledTo) scrolledTo = scroller.scrollTop;
      count(scroller.scrollTop < 1 ? 0 : outOfSight + arrivals);
    },
  };
}
