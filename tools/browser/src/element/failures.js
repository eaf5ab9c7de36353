// The words for a change that failed.

/** @import { BellpullError, LostChange, Strings } from "../types.js" */

/** @type {Record<string, keyof Strings>} by the field that was rejected, or else by the status */
const CAUSES = {
  until: "timePassed",
  add: "listFull",
  0: "unreachable",
  401: "userLeft",
  404: "changedElsewhere",
  409: "changedElsewhere",
  429: "rateLimited",
};

/** @type {Record<string, keyof Strings>} by the kind of change, if it is to one notification */
const ROW_ACTIONS = {
  read: "markRead",
  unread: "markUnread",
  deleted: "moveToTrash",
  restored: "restore",
  purged: "purge",
  archived: "archive",
  snoozed: "snooze",
  unarchived: "moveToInbox",
  unsnoozed: "moveToInbox",
};

/** @type {Record<string, keyof Strings>} */
const OTHER_ACTIONS = {
  read_all: "markAllRead",
  archived: "archiveRead",
  purged: "purgeAll",
  cleared: "clearAll",
  preferences: "preferences",
};

/**
 * An answer has no name here, because only its button's label would describe it.
 * @param {LostChange} lost
 * @param {Required<Strings>} strings
 */
export const describeAction = ({ kind, id }, strings) =>
  /** @type {string | undefined} */ (strings[(id ? ROW_ACTIONS : OTHER_ACTIONS)[kind]]);

/**
 * @param {BellpullError} error
 * @param {Required<Strings>} strings
 * @param {string} [conflict] what a conflict means for this change
 */
export function describeFailure(error, strings, conflict) {
  const { code, status, details, message, unconfirmed } = error;
  if (code === "conflict" && conflict) return conflict;
  const key = code === "other_inbox" ? 401 : (details?.[0]?.field.split(".")[0] ?? status);
  const cause = status >= 500 ? strings.serverError : (strings[CAUSES[key]] ?? message);
  return [strings.changeFailed, cause, unconfirmed ? strings.unconfirmed : ""].join(" ");
}
