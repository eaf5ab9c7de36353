import type { DetailedHTMLProps, ForwardRefExoticComponent, HTMLAttributes } from "react";
import type { ReactElement, ReactNode, RefAttributes } from "react";
import type { BellpullClient, BellpullError, Filter, InboxNotification } from "./client.js";
import type { InboxState, InboxView, TokenSource, ViewOptions } from "./client.js";
import type { BellpullInbox, InboxEventMap, Strings } from "./element.js";

export interface BellpullProviderProps {
  /** The stack's `ApiUrl`. */
  apiUrl: string;
  /** It may be a new function at each render. Without one, requests carry the session cookie. */
  token?: TokenSource | null;
  children?: ReactNode;
}

/** Holds the one client that all beneath it share. On a server it makes no request. */
export function BellpullProvider(props: BellpullProviderProps): ReactElement;

type Theme = "light" | "dark" | "system";

export interface InboxProps extends Omit<HTMLAttributes<HTMLElement>, "onError"> {
  /** Show the list in the page, with no bell. */
  inline?: boolean;
  theme?: Theme;
  filter?: Filter | null;
  strings?: Partial<Strings>;
  /** `event.preventDefault()` stops the browser from following the notification's link. */
  onNotificationClick?: (notification: InboxNotification, event: Event) => void;
  onError?: (error: BellpullError) => void;
}

/** The bell and its list. Its `ref` is the `<bellpull-inbox>` element. */
export const Inbox: ForwardRefExoticComponent<InboxProps & RefAttributes<BellpullInbox>>;

type Actions =
  | "refresh"
  | "markRead"
  | "markUnread"
  | "markAllRead"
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

/** Call `listener` for each new, unread notification; with `oneTab`, in only one tab. */
export function useArrivals(
  listener: (notification: InboxNotification) => void,
  options?: { oneTab?: boolean },
): void;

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
  theme?: Theme;
  client?: BellpullClient | null;
  filter?: Filter | null;
  strings?: Partial<Strings>;
  open?: boolean;
}

declare module "react" {
  namespace JSX {
    interface IntrinsicElements {
      "bellpull-inbox": DetailedHTMLProps<ElementProps, BellpullInbox>;
    }
  }
}
