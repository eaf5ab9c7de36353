const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;

/** @param {number} time */
export const midnight = (time) => new Date(time).setHours(0, 0, 0, 0);

/**
 * Formatters are slow to make, so a list makes these once for all its rows.
 * @param {string | undefined} locale
 * @param {() => number} now by the server's clock, which is the one that dated the rows
 */
export function timeFormats(locale, now) {
  const relative = new Intl.RelativeTimeFormat(locale, { numeric: "auto" });
  const [clock, weekday, date, full] = /** @type {Intl.DateTimeFormatOptions[]} */ ([
    { timeStyle: "short" },
    { weekday: "long" },
    { dateStyle: "long" },
    { dateStyle: "full", timeStyle: "short" },
  ]).map((options) => new Intl.DateTimeFormat(locale, options));

  return {
    full: (/** @type {number} */ time) => full.format(time),

    /**
     * For a row, which stands under the name of its day.
     * @param {number} time
     */
    short(time) {
      const age = now() - time;
      if (age < MINUTE) return relative.format(0, "second");
      if (age < HOUR) return relative.format(-Math.floor(age / MINUTE), "minute");
      if (age < DAY) return relative.format(-Math.floor(age / HOUR), "hour");
      return clock.format(time);
    },

    /** @param {number} time */
    day(time) {
      // "Yesterday" is a day of the calendar, not a span of 24 hours.
      const days = Math.max(0, Math.round((midnight(now()) - midnight(time)) / DAY));
      const name =
        days < 2 ? relative.format(-days, "day") : (days < 7 ? weekday : date).format(time);
      return name.replace(/^./u, (first) => first.toLocaleUpperCase(locale));
    },
  };
}
