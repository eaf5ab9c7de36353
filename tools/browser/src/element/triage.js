/** @import { InboxNotification } from "../types.js" */
/** @import { Context } from "./context.js" */

/**
 * @typedef {"markRead" | "markUnread" | "trash" | "restore" | "purge" | "archive" | "unarchive" |
 *   "snooze" | "unsnooze"} Method
 */

/**
 * What a user can do with one notification, and how each is taken back.
 * @param {Context} context
 * @param {(item: InboxNotification) => void} focusRow
 */
export function createTriage({ client, strings, formats, report, feedback }, focusRow) {
  /**
   * @param {InboxNotification} notification as it was before
   * @param {Method} method
   * @param {string} action names the change if it fails
   * @param {string} done
   * @param {Method | null} [reverse] if it is given, the user is offered Undo
   * @param {number} [time] the end of a snooze
   */
  async function perform(notification, method, action, done, reverse, time = 0) {
    const { id, snoozed_until, deleted_at } = notification;
    const change = client[method](id, time);
    // An Undo that is still on offer may be for this very notification.
    if (deleted_at) feedback.dismiss();
    if (reverse === undefined) return report(change, { action, notification, done });
    const withdraw = feedback.show(done, () => {
      // Every move ends a snooze, so undoing it has to set that again.
      const steps = [
        reverse && client[reverse](id, time),
        snoozed_until && client.snooze(id, snoozed_until),
      ];
      report(Promise.all(steps), { action: strings.undo, notification, done: strings.restored });
      focusRow(notification);
    });
    if (await report(change, { action, notification })) withdraw();
  }

  return {
    /** @param {InboxNotification} item */
    toggleOrRestore(item) {
      if (item.deleted_at) perform(item, "restore", strings.restore, strings.restored);
      else if (item.is_read) perform(item, "markUnread", strings.markUnread, strings.markedUnread);
      else perform(item, "markRead", strings.markRead, strings.markedRead);
    },

    /** @param {InboxNotification} item */
    trashOrPurge(item) {
      if (item.deleted_at) perform(item, "purge", strings.purge, strings.purged);
      else perform(item, "trash", strings.moveToTrash, strings.trashed, "restore");
    },

    /** @param {InboxNotification} item */
    toggleArchived(item) {
      // Archiving marks it read, and marking it unread brings it back.
      const reverse = item.is_read ? "unarchive" : "markUnread";
      if (item.archived_at)
        perform(item, "unarchive", strings.moveToInbox, strings.movedToInbox, "archive");
      else perform(item, "archive", strings.archive, strings.movedToArchive, reverse);
    },

    /**
     * @param {InboxNotification} item
     * @param {number} [time] without one, its snooze ends
     */
    snoozeUntil(item, time) {
      const reverse = item.snoozed_until ? null : item.archived_at ? "archive" : "unsnooze";
      if (time)
        perform(
          item,
          "snooze",
          strings.snooze,
          strings.snoozedUntil(formats.ahead(time)),
          reverse,
          time,
        );
      else perform(item, "unsnooze", strings.moveToInbox, strings.movedToInbox, reverse);
    },
  };
}
