// The public interface of <bellpull-inbox>. The build generates its declarations from this file.

import type { BellpullError, Filter } from "../client/types.js";
import type { InboxNotification, NotificationButton } from "../client/types.js";
import type { BellpullInbox } from "./inbox.js";

export * from "./index.js";

/**
 * Every word that the element shows or announces, except those in `AwayStrings`. A new string is
 * optional, so that a complete translation for an earlier release still compiles.
 */
export interface Strings {
  title: string;
  /** The bell's accessible name. */
  bell: (unreadCount: number) => string;
  /** The same, with `badge="unseen"`. */
  bellUnseen: (unseenCount: number) => string;
  all: string;
  unread: string;
  snoozed: string;
  archived: string;
  trash: string;
  close: string;
  back: string;

  markRead: string;
  markUnread: string;
  markAllRead: string;
  moveToTrash: string;
  restore: string;
  purge: string;
  archive: string;
  archiveRead: string;
  snooze: string;
  /** Labels the snooze menu's free choice. */
  chooseTime: string;
  /** Takes one out of the archive, or ends its snooze. */
  moveToInbox: string;
  undo: string;
  showMore: string;
  showLess: string;
  loadMore: string;
  clearAll: string;
  confirmClearAll: string;
  /** The bulk action in the trash. */
  purgeAll?: string;
  confirmPurgeAll?: string;
  cancel: string;
  /** Closes a toast, or the list of failed changes. */
  dismiss?: string;
  retry: string;
  /** Tells of arrivals that are above what can be seen. */
  newAbove: (count: number) => string;
  opensInNewTab: string;
  /** How many sends a row stands for. */
  grouped: (count: number) => string;
  /** Takes the place of the buttons, with the label of the one that was pressed. */
  answered: (label: string) => string;
  /** The label of a button whose answer did not reach the server. */
  answerFailed: (label: string) => string;
  snoozedUntil: (time: string) => string;
  /** Marks a row whose snooze has ended. */
  woken: string;

  shortcuts: string;
  next: string;
  previous: string;
  reachButtons: string;
  open: string;
  toggleRead: string;

  loading: string;
  emptyAll: string;
  emptyUnread: string;
  emptySnoozed: string;
  emptyArchived: string;
  emptyTrash: string;
  offline: string;
  loadFailed: string;
  signedOut: string;
  changeFailed: string;
  /** Follows `changeFailed` and the cause, if the server could not be asked about the outcome. */
  unconfirmed?: string;
  /** Shown while a change is slow to save. */
  unsaved?: string;
  /** This and the next eight say why a change failed or a time was rejected. */
  unreachable?: string;
  serverError?: string;
  rateLimited?: string;
  changedElsewhere?: string;
  userLeft?: string;
  listFull?: string;
  timeIncomplete?: string;
  timePassed?: string;
  timeTooLate?: string;
  nothingToArchive?: string;
  alreadyAnswered: string;
  /** "Mark all read" was refused, because many newer notifications had not been shown yet. */
  tooManyNew: string;

  /** Announces what has just arrived: how many, and the title of the newest. */
  arrived: (count: number, title: string) => string;
  /** Announces what a notification in sight now says. */
  updated: (title: string, body: string) => string;
  markedRead: string;
  markedUnread: string;
  markedAllRead: string;
  movedToArchive: string;
  movedToInbox: string;
  trashed: string;
  restored: string;
  purged: string;
  cleared: string;

  preferences: string;
  emailBroadcasts: string;
  types: string;
  categories: string;
  topics: string;
  mutingHint: string;
  topicsHint?: string;
  saving?: string;
  saved?: string;
  /** The name to show for a type, a category or a topic, such as `sandbox_timeout`. */
  label: (name: string) => string;
}

/** The words of the preferences for mail and push. */
export interface AwayStrings {
  away: string;

  pushHere: string;
  /** Shown while the browser asks for permission, or subscribes. */
  pushWaiting: string;
  pushDenied: string;
  /** The user left the browser's question unanswered. */
  pushDismissed: string;
  pushUnsupported: string;
  /** The service worker's file is missing or broken. */
  pushNotSetUp: string;
  pushFailed: string;

  emailFrequency: string;
  emailUnread: string;
  emailDaily: string;
  emailWeekly: string;
  emailNever: string;
  digestTime: string;

  quietHours: string;
  quietHint: string;
  quietFrom: string;
  quietTo: string;
  quietSameTimes: string;
  timeZone: string;
  useOwnZone: (zone: string) => string;

  /** These three head the table of categories. */
  category: string;
  email: string;
  push: string;
  /** The accessible names of its switches. */
  byEmail: (category: string) => string;
  byPush: (category: string) => string;
}

/** The element's events. All of them bubble, out of shadow roots too. */
export interface InboxEventMap {
  /** A notification was activated. `preventDefault()` stops the browser from following its link. */
  "bellpull-click": CustomEvent<{ notification: InboxNotification }>;
  "bellpull-notification": CustomEvent<{ notification: InboxNotification }>;
  /** A button was pressed. `preventDefault()` stops the browser from following its link. */
  "bellpull-answer": CustomEvent<{ notification: InboxNotification; button: NotificationButton }>;
  "bellpull-count": CustomEvent<{ unreadCount: number; unseenCount: number }>;
  "bellpull-error": CustomEvent<{ error: BellpullError }>;
}

/**
 * Returns what replaces a row's title and body, or null to keep them. `previous` is what the row
 * shows now. Update and return that node to keep its state, such as the text in a field.
 */
export type RenderContent = (
  notification: InboxNotification,
  previous: Node | null,
) => Node | string | null | undefined;

/** A tab of the application's own, which shows a part of the main list. */
export interface Tab {
  label: string;
  /** With just one field, the tab has a count of its unread. */
  filter: Filter;
}

declare global {
  interface HTMLElementTagNameMap {
    "bellpull-inbox": BellpullInbox;
  }
  interface GlobalEventHandlersEventMap extends InboxEventMap {}
}
