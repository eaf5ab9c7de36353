import type { DetailedHTMLProps, ForwardRefExoticComponent, HTMLAttributes } from "react";
import type { ReactElement, ReactNode, RefAttributes } from "react";
import type { BellpullClient, BellpullError, Filter, InboxNotification } from "./client.js";
import type { Counts, InboxState, InboxView, NotificationButton } from "./client.js";
import type { Preferences, TokenSource, ViewOptions } from "./client.js";
import type { AwayStrings, BellpullInbox, InboxEventMap, Strings, Tab } from "./element.js";
import type { PushState, PushSwitch } from "./push.js";

export interface BellpullProviderProps {
  /** The stack's `ApiUrl`. */
  apiUrl: string;
  /** It may be a new function at each render. Without one, requests carry the session cookie. */
  token?: TokenSource | null;
  /** The address of the service worker's file. With it, `Inbox` and `usePush` offer push. */
  pushWorker?: string;
  children?: ReactNode;
}

/** Holds the one client that all beneath it share. On a server it makes no request. */
export function BellpullProvider(props: BellpullProviderProps): ReactElement;

type Theme = "light" | "dark" | "system";
type Badge = "unread" | "unseen";

export interface InboxProps extends Omit<HTMLAttributes<HTMLElement>, "onError"> {
  /** Show the list in the page, with no bell. */
  inline?: boolean;
  /** Offer the preferences for mail about what stays unread. */
  email?: boolean;
  theme?: Theme;
  /** Which count the bell shows. The default is `unread`. */
  badge?: Badge;
  /** The actions to leave out. */
  without?: readonly ("archive" | "snooze" | "trash" | "clear")[];
  filter?: Filter | null;
  tabs?: readonly Tab[] | null;
  strings?: Partial<Strings & AwayStrings>;
  /** `event.preventDefault()` stops the browser from following the notification's link. */
  onNotificationClick?: (notification: InboxNotification, event: Event) => void;
  /** A button was pressed. `event.preventDefault()` stops the browser from following its link. */
  onAnswer?: (notification: InboxNotification, button: NotificationButton, event: Event) => void;
  onError?: (error: BellpullError) => void;
}

/** The bell and its list. Its `ref` is the `<bellpull-inbox>` element. */
export const Inbox: ForwardRefExoticComponent<InboxProps & RefAttributes<BellpullInbox>>;

type Actions =
  | "refresh"
  | "markRead"
  | "markUnread"
  | "markAllRead"
  | "markSeen"
  | "answer"
  | "archive"
  | "unarchive"
  | "archiveRead"
  | "snooze"
  | "unsnooze"
  | "trash"
  | "restore"
  | "purge"
  | "clearAll";

export type Notifications = InboxState &
  Pick<InboxView, "setView" | "loadMore"> &
  Pick<BellpullClient, Actions>;

/** A list with its own view, filter and pages. Options may be written inline. */
export function useNotifications(options?: ViewOptions): Notifications;

/** The whole inbox's. It is 0 on a server, and until the first answer. */
export function useUnreadCount(): number;

/** Those of the unread that have arrived since the last `markSeen`. */
export function useUnseenCount(): number;

/** The unread by a label, for tabs. It is empty on a server, and until the first answer. */
export function useCounts(by: keyof Filter): Counts;

/** Call `listener` for each new, unread notification; with `oneTab`, in only one tab. */
export function useArrivals(
  listener: (notification: InboxNotification) => void,
  options?: { oneTab?: boolean },
): void;

/** Push on this device. It needs the provider's `pushWorker`. */
export function usePush(): PushState & Pick<PushSwitch, "enable" | "disable" | "refresh">;

export function usePreferences(): {
  /** They are null on a server, until they are loaded, and between two users. */
  preferences: Preferences | null;
  /** Why they could not be loaded. */
  error: BellpullError | null;
  /** The first digest or quiet hours take the browser's zone, unless the changes name one. */
  update(changes: Partial<Preferences>): Promise<Preferences>;
  reload(): Promise<void>;
};

/** The provider's client. */
export function useBellpull(): BellpullClient;

type ElementListeners = {
  [Type in keyof InboxEventMap as `on${Type}`]?: (event: InboxEventMap[Type]) => void;
};

interface ElementProps extends HTMLAttributes<BellpullInbox>, ElementListeners {
  "api-url"?: string;
  "token-url"?: string;
  token?: TokenSource | null;
  inline?: boolean | "";
  email?: boolean | "";
  "push-worker"?: string;
  theme?: Theme;
  badge?: Badge;
  without?: string;
  client?: BellpullClient | null;
  tabs?: readonly Tab[] | null;
  filter?: Filter | null;
  strings?: Partial<Strings & AwayStrings>;
  open?: boolean;
}

declare module "react" {
  namespace JSX {
    interface IntrinsicElements {
      "bellpull-inbox": DetailedHTMLProps<ElementProps, BellpullInbox>;
    }
  }
}
