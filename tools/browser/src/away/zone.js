/** @import { Preferences } from "../types.js" */

/** @returns {string | null} the browser's zone, unless it has none with a name */
export function ownZone() {
  const { timeZone } = new Intl.DateTimeFormat().resolvedOptions();
  return /^[A-Z]/.test(timeZone ?? "") && timeZone !== "Etc/Unknown" ? timeZone : null;
}

/** @param {Preferences} preferences */
export const hasDigest = ({ email_frequency }) => ["daily", "weekly"].includes(email_frequency);

/** @param {Preferences} preferences */
export const goesByClock = (preferences) => hasDigest(preferences) || !!preferences.quiet_hours;

/**
 * Until a time of day matters, the zone is UTC only by default. So the change that first makes one
 * matter takes the browser's zone with it.
 * @param {Preferences} before
 * @param {Partial<Preferences>} changes
 * @returns {Partial<Preferences>}
 */
export function withOwnZone(before, changes, zone = ownZone()) {
  const begins = !goesByClock(before) && goesByClock({ ...before, ...changes });
  return begins && zone && before.time_zone === "UTC" ? { time_zone: zone, ...changes } : changes;
}
