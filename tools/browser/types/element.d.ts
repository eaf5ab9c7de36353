import type { BellpullClient, BellpullError, Filter } from "./client.js";
import type { InboxNotification, TokenSource } from "./client.js";

/** Every word that the element shows or announces. */
export interface Strings {
  title: string;
  /** The bell's accessible name. */
  bell: (unreadCount: number) => string;
  all: string;
  unread: string;
  trash: string;
  close: string;
  back: string;

  markRead: string;
  markUnread: string;
  markAllRead: string;
  moveToTrash: string;
  restore: string;
  purge: string;
  undo: string;
  showMore: string;
  showLess: string;
  loadMore: string;
  clearAll: string;
  confirmClearAll: string;
  cancel: string;
  retry: string;
  /** Tells of arrivals that are above what can be seen. */
  newAbove: (count: number) => string;
  opensInNewTab: string;

  shortcuts: string;
  next: string;
  previous: string;
  reachButtons: string;
  open: string;
  toggleRead: string;

  loading: string;
  emptyAll: string;
  emptyUnread: string;
  emptyTrash: string;
  offline: string;
  loadFailed: string;
  signedOut: string;
  changeFailed: string;
  /** "Mark all read" was refused, because many newer notifications had not been shown yet. */
  tooManyNew: string;

  /** Announces what has just arrived: how many, and the title of the newest. */
  arrived: (count: number, title: string) => string;
  markedRead: string;
  markedUnread: string;
  markedAllRead: string;
  trashed: string;
  restored: string;
  purged: string;
  cleared: string;

  preferences: string;
  emailBroadcasts: string;
  types: string;
  categories: string;
  mutingHint: string;
  /** The name to show for a type or a category, such as `sandbox_timeout`. */
  label: (name: string) => string;
}

/** The element's events. All of them bubble, out of shadow roots too. */
export interface InboxEventMap {
  /** A notification was activated. `preventDefault()` stops the browser from following its link. */
  "bellpull-click": CustomEvent<{ notification: InboxNotification }>;
  "bellpull-notification": CustomEvent<{ notification: InboxNotification }>;
  "bellpull-count": CustomEvent<{ unreadCount: number }>;
  "bellpull-error": CustomEvent<{ error: BellpullError }>;
}

/** `<bellpull-inbox>`. Its attributes: `token-url`, `token`, `api-url`, `inline`, `theme`, `lang`. */
export class BellpullInbox extends HTMLElement {
  /** Setting another one changes nothing if it is the same user's. */
  token: TokenSource | null;
  /** The client in use. One that you set is yours to start and stop. */
  client: BellpullClient | null;
  /** Show only a part of the inbox. The badge still counts all of it. */
  filter: Filter | null;
  /** Replacements for any of the English strings. */
  strings: Partial<Strings>;
  /** Whether the popover is showing. */
  open: boolean;
}

declare global {
  interface HTMLElementTagNameMap {
    "bellpull-inbox": BellpullInbox;
  }
  interface GlobalEventHandlersEventMap extends InboxEventMap {}
}
