/** @import { InboxNotification, InboxState } from "../types.js" */
/** @import { Context } from "./context.js" */
/** @import { Row } from "./row.js" */

import { subjectOf } from "../notification.js";
import { h, setChildren, setText, textButton } from "./dom.js";
import { createPlaceholder } from "./placeholder.js";
import { createRoving } from "./roving.js";
import { createRow } from "./row.js";
import { createSteadiness } from "./steady.js";
import { midnight } from "./time.js";
import { createTriage } from "./triage.js";

const CLOCK_TICK = 30_000;

/**
 * The scrolling list of one view, under headings for its days.
 * @param {Context} context
 * @param {AbortSignal} signal aborted when the list is discarded
 */
export function createList(context, signal) {
  const { view, strings, formats } = context;
  /** @type {Map<string, Row>} by their subjects, in the order shown */
  let rows = new Map();
  /** @type {string} the first row's id */
  let newest;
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
  const steady = createSteadiness(element, list, strings);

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

  async function loadMore() {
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
    const before = { rows, days };
    rows = new Map();
    days = new Map();
    /** @type {Map<number, Element[]>} */
    const byDay = new Map();
    for (const item of notifications) {
      const row = before.rows.get(subjectOf(item)) ?? createRow(context, item, triage);
      row.update(item);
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

  return {
    element,
    notice: steady.notice,
    focusedRow: roving.focused,
    moveFocus: roving.move,

    reset() {
      roving.reset();
      steady.toTop();
    },

    /**
     * @param {InboxState} state
     * @param {() => void} renderAround draws what may move the list as a whole
     */
    render(state, renderAround) {
      const { notifications } = state;
      roving.during(() =>
        steady.during(() => {
          renderAround();
          showRows(notifications);
          placeholder.render(state);
          more.hidden = !state.hasMore;
          return notifications.filter(({ id }) => id > newest).length;
        }),
      );
      newest = notifications[0]?.id;
      watchEnd();
      requestAnimationFrame(showExpanders);
    },
  };
}
