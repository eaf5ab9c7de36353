/** @import { InboxNotification } from "../types.js" */
/** @import { Context } from "./context.js" */

/**
 * What a user can do with one notification, and how each is taken back.
 * @param {Context} context
 * @param {(item: InboxNotification) => void} focusRow
 */
export function createTriage({ client, strings, formats, report, feedback }, focusRow) {
  /**
   * @param {InboxNotification} item as it was before
   * @param {Promise<void>} change
   * @param {string} message
   * @param {"restore" | "markUnread" | "archive" | "unarchive" | "unsnooze" | null} reverse
   */
  function undoable(item, change, message, reverse) {
    const { id, snoozed_until } = item;
    report(change);
    feedback.show(message, () => {
      // Every move ends a snooze, so undoing it has to set that again.
      const steps = [
        reverse && client[reverse](id),
        snoozed_until && client.snooze(id, snoozed_until),
      ];
      report(Promise.all(steps), strings.restored);
      focusRow(item);
    });
  }

  return {
    /** @param {InboxNotification} item */
    toggleOrRestore({ id, deleted_at, is_read }) {
      // An Undo that is still on offer may be for this very notification.
      if (deleted_at) feedback.dismiss();
      if (deleted_at) report(client.restore(id), strings.restored);
      else if (is_read) report(client.markUnread(id), strings.markedUnread);
      else report(client.markRead(id), strings.markedRead);
    },

    /** @param {InboxNotification} item */
    trashOrPurge(item) {
      if (!item.deleted_at)
        return undoable(item, client.trash(item.id), strings.trashed, "restore");
      feedback.dismiss();
      report(client.purge(item.id), strings.purged);
    },

    /** @param {InboxNotification} item */
    toggleArchived(item) {
      const { id, archived_at, is_read } = item;
      // Archiving marks it read, and marking it unread brings it back.
      const reverse = is_read ? "unarchive" : "markUnread";
      if (archived_at) undoable(item, client.unarchive(id), strings.movedToInbox, "archive");
      else undoable(item, client.archive(id), strings.movedToArchive, reverse);
    },

    /**
     * @param {InboxNotification} item
     * @param {number} [time] without one, its snooze ends
     */
    snoozeUntil(item, time) {
      const { id, archived_at, snoozed_until } = item;
      const reverse = snoozed_until ? null : archived_at ? "archive" : "unsnooze";
      if (!time) undoable(item, client.unsnooze(id), strings.movedToInbox, reverse);
      else
        undoable(item, client.snooze(id, time), strings.snoozedUntil(formats.ahead(time)), reverse);
    },
  };
}
