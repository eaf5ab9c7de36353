/** @import { PreferenceChanges } from "../client/types.js" */

import { renamed } from "./zone-names.js";

/** @returns {string | null} the browser's zone, unless it has none with a name */
export function ownZone() {
  const { timeZone } = new Intl.DateTimeFormat().resolvedOptions();
  return /^[A-Z]/.test(timeZone ?? "") && timeZone !== "Etc/Unknown" ? renamed(timeZone) : null;
}

/** @param {PreferenceChanges} preferences */
export const hasDigest = ({ email_frequency = "unread" }) =>
  ["daily", "weekly"].includes(email_frequency);

/** @param {PreferenceChanges} preferences */
export const goesByClock = (preferences) => hasDigest(preferences) || !!preferences.quiet_hours;

/**
 * A change that turns on a digest or quiet hours offers the browser's zone. The server uses it only
 * if the user has never had one.
 * @param {PreferenceChanges} changes
 * @returns {PreferenceChanges}
 */
export const withOwnZone = (changes, zone = ownZone()) =>
  zone && goesByClock(changes) ? { default_time_zone: zone, ...changes } : changes;
