/** @import { InboxNotification } from "../types.js" */
/** @import { Context } from "./context.js" */
/** @import { Row } from "./row.js" */

import { subjectOf } from "../notification.js";
import { createCustomContent } from "./custom-content.js";
import { h, setChildren, setText, textButton } from "./dom.js";
import { createPlaceholder } from "./placeholder.js";
import { createRoving } from "./roving.js";
import { createRow } from "./row.js";
import { createSteadiness } from "./steady.js";
import { midnight } from "./time.js";
import { createTriage } from "./triage.js";

const CLOCK_TICK = 30_000;
/** How many rows are drawn at first, and how many more each time that the user reaches the end. */
const ROWS_AT_ONCE = 100;

/**
 * The scrolling list of one view, under headings for its days. However many notifications arrive,
 * it draws only a bounded number of rows more than the user has scrolled through.
 * @param {Context} context
 * @param {AbortSignal} signal aborted when the list is discarded
 */
export function createList(context, signal) {
  const { host, view, strings, formats } = context;
  /** @type {Map<string, Row>} by their subjects, in the order shown */
  let rows = new Map();
  /** @type {string} the id of the view's newest notification */
  let newest;
  /** @type {readonly InboxNotification[]} */
  let drawn = [];
  let limit = ROWS_AT_ONCE;
  /** How many of the newest have no row, because the user is working farther down. */
  let skipped = 0;
  /** @type {Map<number, {heading: HTMLElement, items: HTMLElement}>} by their midnights */
  let days = new Map();

  const list = h("div", { part: "list" });
  const placeholder = createPlaceholder(context);
  const more = textButton(strings.loadMore, loadMore);
  more.tabIndex = -1;
  const element = h(
    "div",
    {
      class: "scroller",
      id: "view",
      role: "tabpanel",
      "aria-labelledby": "selected",
      tabindex: "-1",
    },
    list,
    placeholder.element,
    more,
  );
  const roving = createRoving(element, () => [...rows.values()], more);
  const triage = createTriage(context, (item) =>
    (rows.get(subjectOf(item))?.main() ?? element).focus(),
  );
  const steady = createSteadiness(element, list, strings, () => skipped && render(true));
  const updateCustomContent = createCustomContent(host, () => render(), signal);

  const endInSight = new IntersectionObserver(
    (entries) => entries.at(-1)?.isIntersecting && !view.state.error && loadMore(),
    { root: element, rootMargin: "200px" },
  );
  // In a frame of its own, since showing an expander may resize what is being observed.
  const resized = new ResizeObserver(() => requestAnimationFrame(showExpanders));
  resized.observe(list);
  const clock = setInterval(showTimes, CLOCK_TICK);
  signal.addEventListener("abort", () => {
    endInSight.disconnect();
    resized.disconnect();
    clearInterval(clock);
  });

  const hasUndrawn = () => skipped + drawn.length < view.state.notifications.length;

  async function loadMore() {
    limit = drawn.length + ROWS_AT_ONCE;
    if (hasUndrawn()) return render();
    setText(more, strings.loading);
    await view.loadMore();
    setText(more, strings.loadMore);
    watchEnd();
  }

  /** Observing anew reports the end even if it was in sight before, as after a short page. */
  function watchEnd() {
    endInSight.disconnect();
    if (!signal.aborted) endInSight.observe(more);
  }

  /** All the measuring comes before any change, so that the page is laid out once. */
  function showExpanders() {
    for (const apply of [...rows.values()].map((row) => row.measure())) apply();
  }

  function showTimes() {
    for (const [time, { heading }] of days) setText(heading, formats.day(time));
    for (const row of rows.values()) row.showTime();
  }

  /** @param {readonly InboxNotification[]} notifications */
  function showRows(notifications) {
    const customized = updateCustomContent(notifications);
    const before = { rows, days };
    rows = new Map();
    days = new Map();
    /** @type {Map<number, Element[]>} */
    const byDay = new Map();
    for (const item of notifications) {
      const row = before.rows.get(subjectOf(item)) ?? createRow(context, item, triage);
      row.update(item, customized.has(subjectOf(item)));
      rows.set(subjectOf(item), row);
      const time = midnight(Date.parse(item.created_at));
      byDay.set(time, [...(byDay.get(time) ?? []), row.element]);
    }
    for (const [time, elements] of byDay) {
      const day = before.days.get(time) ?? {
        heading: h("h3", { part: "day", id: `day-${time}` }),
        // Safari forgets that a list without bullets is a list.
        items: h("ul", { role: "list", "aria-labelledby": `day-${time}` }),
      };
      setChildren(day.items, elements);
      days.set(time, day);
    }
    setChildren(
      list,
      [...days.values()].flatMap(({ heading, items }) => [heading, items]),
    );
    showTimes();
  }

  /**
   * @param {boolean} [fromTop] whether to draw the newest even if the user's row then goes
   * @param {() => void} [renderAround] draws what may move the list as a whole
   */
  function render(fromTop, renderAround) {
    const { state } = view;
    const { notifications } = state;
    const countNewer = (/** @type {string} */ than) =>
      notifications.filter(({ id }) => id > than).length;
    // Arrivals above a list that is in use are out of sight, so only some of them need rows.
    const isHolding = !fromTop && steady.isHolding();
    const above = isHolding ? countNewer(drawn[0]?.id) : 0;
    const added = Math.min(above, Math.max(0, limit + ROWS_AT_ONCE - drawn.length));
    skipped = above - added;
    const length = isHolding ? Math.max(limit, drawn.length + added) : limit;
    drawn = notifications.slice(skipped, skipped + length);

    roving.during(() =>
      steady.during(() => {
        renderAround?.();
        showRows(drawn);
        placeholder.render(state);
        more.hidden = !state.hasMore && !hasUndrawn();
        return countNewer(newest);
      }),
    );
    if (fromTop) steady.toTop();
    newest = notifications[0]?.id;
    watchEnd();
    requestAnimationFrame(showExpanders);
  }

  return {
    element,
    notice: steady.notice,
    focusedRow: roving.focused,
    moveFocus: roving.move,
    revealFocus: roving.revealIfHidden,
    render,

    focus() {
      if (rows.size) roving.move(0);
      else element.focus();
    },

    reset() {
      roving.reset();
      steady.toTop();
    },
  };
}
