/** @import { InboxNotification } from "../types.js" */
/** @import { Context } from "./context.js" */

import { focusedIn, h, setText, textButton } from "./dom.js";
import { HOUR, MINUTE } from "./time.js";

const MORNING_HOUR = 9;

/**
 * A time as a `datetime-local` input takes it.
 * @param {number} time
 */
const inputValue = (time) =>
  new Date(time - new Date(time).getTimezoneOffset() * MINUTE).toISOString().slice(0, 16);

/**
 * Ask until when to snooze. The times go by the server's clock, in the user's own zone.
 * @param {Context} context
 * @param {InboxNotification} item
 * @param {HTMLElement} row in which the menu opens
 * @param {(time?: number) => void} choose with no time, to end a snooze
 */
export function openSnoozeMenu({ client, strings, formats }, item, row, choose) {
  const opener = focusedIn(row);
  const now = client.now();
  const expiry = Date.parse(item.expires_at);
  // By the calendar, since a day on which the clocks change is not 24 hours long.
  const morningIn = (/** @type {number} */ days) =>
    new Date(now).setHours(24 * days + MORNING_HOUR, 0, 0, 0);
  /** @type {[number, Intl.RelativeTimeFormatUnit, number][]} */
  const presets = [
    [1, "hour", now + HOUR],
    [3, "hour", now + 3 * HOUR],
    [1, "day", morningIn(1)],
    [1, "week", morningIn(7 - ((new Date(now).getDay() + 6) % 7))],
  ];

  const choices = presets
    // On a Sunday, tomorrow is also the start of next week.
    .filter(([, , time], index) => time < expiry && time !== presets[index - 1]?.[2])
    .map(([amount, unit, time]) => {
      const choice = textButton(formats.relative(amount, unit), () => close(time));
      choice.append(h("span", {}, formats.ahead(time)));
      return choice;
    });
  if (item.snoozed_until) choices.push(textButton(strings.moveToInbox, () => close(0)));
  const input = h("input", {
    type: "datetime-local",
    required: "",
    "aria-label": strings.chooseTime,
    min: inputValue(now + MINUTE),
    max: inputValue(expiry - 1),
    value: inputValue(Math.min(morningIn(1), expiry - 1)),
    input: () => setText(problem, ""),
  });
  const problem = h("p", { role: "alert" });
  const menu = h(
    "form",
    {
      part: "snooze-menu",
      "aria-label": strings.snooze,
      tabindex: "-1",
      // The browser's own messages ignore `strings`, and go by the time at which the menu opened.
      novalidate: "",
      keydown,
      submit,
      // Later, when the focus has arrived wherever it is going.
      focusout: () => setTimeout(() => focusedIn(menu) || menu.remove()),
    },
    ...choices,
    h("div", {}, input, h("button", { part: "button" }, strings.snooze)),
    problem,
  );
  const stops = [...choices, input];

  /** @param {Event} event */
  function submit(event) {
    event.preventDefault();
    const time = Date.parse(input.value);
    if (time > client.now() && time < expiry) return close(time);
    const outOfRange = time < expiry ? strings.timePassed : strings.timeTooLate;
    setText(problem, input.value ? outOfRange : strings.timeIncomplete);
    input.focus();
    menu.scrollIntoView({ block: "nearest" });
  }

  /** @param {number} [time] that was chosen, or 0 to end the snooze */
  function close(time) {
    opener?.focus();
    menu.remove();
    if (time !== undefined) choose(time);
  }

  /** @param {KeyboardEvent & {target: HTMLButtonElement}} event */
  function keydown(event) {
    const { key, target } = event;
    const index = choices.indexOf(target);
    const step = index >= 0 && { ArrowDown: 1, ArrowUp: -1 }[key];
    // The list's single keys must not act behind the menu.
    if (key !== "Tab") event.stopPropagation();
    if (step || key === "Escape") event.preventDefault();
    if (step) stops[index + step]?.focus();
    if (key === "Escape") close();
  }

  row.append(menu);
  stops[0].focus();
  menu.scrollIntoView({ block: "nearest" });
}
