// The public interface of `bellpull/react`. The build generates its declarations from this file.

import type { DetailedHTMLProps, HTMLAttributes, ReactNode } from "react";
import type { BellpullClient, BellpullError, Filter, InboxNotification } from "../client/types.js";
import type { InboxState, InboxView, NotificationButton, TokenSource } from "../client/types.js";
import type { AwayStrings, BellpullInbox, InboxEventMap, Strings, Tab } from "../element/types.js";
import type { ACTIONS } from "./hooks.js";

export * from "./index.js";

export interface BellpullProviderProps {
  /** The stack's `ApiUrl`. */
  apiUrl: string;
  /** It may be a new function at each render. Without one, requests carry the session cookie. */
  token?: TokenSource | null;
  /** The address of the service worker's file. With it, `Inbox` and `usePush` offer push. */
  pushWorker?: string;
  children?: ReactNode;
}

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
  /** Show each arrival as a toast in the visible tab. */
  toasts?: boolean;
  /** Shown below the list. */
  footer?: ReactNode;
  /** Shown in place of a list that is empty. */
  empty?: ReactNode;
  /** Replaces a row's title and body, unless it returns null. Hooks belong in what it returns. */
  renderContent?: (notification: InboxNotification) => ReactNode;
  /** `event.preventDefault()` stops the browser from following the notification's link. */
  onNotificationClick?: (notification: InboxNotification, event: Event) => void;
  /** A button was pressed. `event.preventDefault()` stops the browser from following its link. */
  onAnswer?: (notification: InboxNotification, button: NotificationButton, event: Event) => void;
  onError?: (error: BellpullError) => void;
}

export type Notifications = InboxState &
  Pick<InboxView, "setView" | "loadMore"> &
  Pick<BellpullClient, (typeof ACTIONS)[number]>;

type ElementListeners = {
  [Type in keyof InboxEventMap as `on${Type}`]?: (event: InboxEventMap[Type]) => void;
};

interface ElementProps extends HTMLAttributes<BellpullInbox>, ElementListeners {
  "api-url"?: string;
  "token-url"?: string;
  token?: TokenSource | null;
  inline?: boolean | "";
  email?: boolean | "";
  toasts?: boolean | "";
  "push-worker"?: string;
  theme?: Theme;
  badge?: Badge;
  without?: string;
  client?: BellpullClient | null;
  tabs?: readonly Tab[] | null;
  filter?: Filter | null;
  strings?: Partial<Strings & AwayStrings>;
  renderContent?: BellpullInbox["renderContent"];
  open?: boolean;
}

declare module "react" {
  namespace JSX {
    interface IntrinsicElements {
      "bellpull-inbox": DetailedHTMLProps<ElementProps, BellpullInbox>;
    }
  }
}
