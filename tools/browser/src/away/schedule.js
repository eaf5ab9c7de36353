// When mail and push may come: how often, at what time, in which zone, and when not.

/** @import { Preferences } from "../types.js" */
/** @import { Setting } from "./sections.js" */

import { h, hasFocus, setAttributes, setText, switchInput, textButton } from "../element/dom.js";
import { labelled, timeInput, whenSettled } from "./fields.js";
import { goesByClock, hasDigest, ownZone, withOwnZone } from "./zone.js";
import { currentName, renamed } from "./zone-names.js";

const NIGHT = { from: "22:00", to: "07:00" };

/** @param {Setting} setting */
export function createFrequency(setting) {
  const { draft, strings } = setting;
  const choices = {
    unread: strings.emailUnread,
    daily: strings.emailDaily,
    weekly: strings.emailWeekly,
    never: strings.emailNever,
  };
  function change() {
    const email_frequency = /** @type {keyof typeof choices} */ (frequency.value);
    draft.change(withOwnZone({ email_frequency }), strings.emailFrequency);
  }
  const options = Object.entries(choices).map(([value, label]) => h("option", { value }, label));
  const frequency = h("select", { part: "field", change }, ...options);
  const time = timeInput();
  const showTime = whenSettled(setting, strings.digestTime, [time], () => ({
    digest_time: time.value,
  }));
  const timeRow = labelled(strings.digestTime, time);

  draft.watch((value) => {
    frequency.value = value.email_frequency;
    timeRow.hidden = !hasDigest(value);
    showTime(value.digest_time);
  });
  return h("div", {}, labelled(strings.emailFrequency, frequency), timeRow);
}

/** @param {Setting} setting */
export function createQuietHours(setting) {
  const { draft, strings } = setting;
  let hours = NIGHT;
  const toggle = switchInput((on) =>
    draft.change(withOwnZone({ quiet_hours: on ? hours : null }), strings.quietHours),
  );
  const [from, to] = [timeInput(), timeInput()];
  const hint = h("p", { id: "quiet-hint" }, strings.quietHint);
  const note = h("p", { part: "note", id: "quiet-note", role: "status" });
  setAttributes(toggle, { "aria-describedby": hint.id });

  /** @param {boolean} refused */
  function showRefusal(refused) {
    setText(note, refused ? strings.quietSameTimes : "");
    for (const field of [from, to]) {
      setAttributes(field, { "aria-invalid": refused, "aria-describedby": note.id });
    }
  }
  const showTimes = whenSettled(setting, strings.quietHours, [from, to], () =>
    draft.value.quiet_hours && from.value !== to.value
      ? { quiet_hours: { from: from.value, to: to.value } }
      : null,
  );
  // At once, and not on leaving the field, when it would move what is being clicked.
  const change = () => showRefusal(Boolean(from.value) && from.value === to.value);
  // Both times are saved together, so the one that is not edited must be current.
  const focusin = setting.reload;
  const times = h(
    "div",
    { class: "times", role: "group", "aria-label": strings.quietHours, change, focusin },
    labelled(strings.quietFrom, from),
    labelled(strings.quietTo, to),
  );

  draft.watch(({ quiet_hours }) => {
    hours = quiet_hours ?? hours;
    toggle.checked = Boolean(quiet_hours);
    times.hidden = !quiet_hours;
    if (!quiet_hours) showRefusal(false);
    // Times that were refused stay, beside the reason, until they are mended.
    if (!note.textContent) showTimes(hours.from, hours.to);
  });
  return h("div", {}, labelled(strings.quietHours, toggle), hint, times, note);
}

/** @param {Setting} setting */
export function createZone(setting) {
  const { draft, strings } = setting;
  const own = ownZone();
  const spaced = (/** @type {string} */ zone) => zone.replaceAll("_", " ");
  const known = [...Intl.supportedValuesOf("timeZone").map(renamed), "UTC", own ?? "UTC"];
  const option = (/** @type {string} */ value) => h("option", { value }, spaced(value));
  const select = h("select", { part: "field" }, ...[...new Set(known)].sort().map(option));
  const showZone = whenSettled(setting, strings.timeZone, [select], () => ({
    time_zone: select.value,
  }));
  const offer = textButton(strings.useOwnZone(spaced(own ?? "")), () => {
    if (hasFocus(offer)) select.focus();
    if (own) draft.change({ time_zone: own }, strings.timeZone);
  });
  const showOffer = () => (offer.hidden = !own || own === select.value);
  const element = h("div", { change: showOffer }, labelled(strings.timeZone, select), offer);

  draft.watch((/** @type {Preferences} */ value) => {
    const zone = currentName(value.time_zone);
    // Another device may have saved one that this browser does not list.
    if (![...select.options].some((it) => it.value === zone)) select.append(option(zone));
    element.hidden = !goesByClock(value);
    showZone(zone);
    showOffer();
  });
  return element;
}
