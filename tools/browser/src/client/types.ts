// The public interface of the headless client. The build generates its declarations from this file.

import type * as Api from "../openapi.js";
import type { BellpullError } from "./error.js";

export * from "./index.js";

type Immutable<Value> = { readonly [Key in keyof Value]: Immutable<Value[Key]> };

/** A piece of a body. Its text is plain, whatever it looks like. */
export interface Span extends Immutable<Api.Span> {}

export interface NotificationButton extends Immutable<Api.ShownButton> {}

export interface Actor extends Immutable<Api.GroupActor> {}

/** The sends that one notification represents, with the latest three actors, the latest first. */
export interface Group extends Immutable<Api.Group> {}

/**
 * A notification as the HTTP API returns it. Times are RFC 3339, in UTC. Within an inbox, ids
 * compare as strings in the order of creation.
 */
export interface InboxNotification extends Immutable<Omit<Api.Notification, "metadata">> {
  /** An integer beyond `Number.MAX_SAFE_INTEGER` is a string of its digits. */
  readonly metadata: Readonly<Record<string, unknown>>;
}

/** Times of day are such as `08:00`, in `time_zone`. Each list holds up to 50 entries. */
export interface Preferences extends Api.UserPreferences {}

/** Fields to replace, and single entries to `add` to or `remove` from the lists. */
export interface PreferenceChanges
  extends
    Partial<Preferences>,
    Pick<Api.PreferenceChanges, "add" | "remove" | "default_time_zone"> {}

/** A browser that gets the user's pushes. `service` is the host of its push service. */
export interface Device extends Immutable<Api.ShownDevice> {}

/** `public_key` is the `applicationServerKey` to subscribe with, in base64url. */
export interface Devices extends Immutable<Api.Devices> {}

/** A topic to which a service has subscribed the user. Sends to a muted topic skip the user. */
export interface Topic extends Immutable<Api.OwnTopic> {}

/** `all` is the main list: what is not snoozed, archived or in the trash. */
export type View = "all" | "unread" | "snoozed" | "archived" | "trash";

/** How many are unread, by category, type or workspace. One that has none is left out. */
export type Counts = Readonly<Record<string, number>>;

/**
 * A token, or a function that gets one, or null if nobody is signed in. The function is called
 * again when the token expires, and to see whether the user has changed.
 */
export type TokenSource = string | (() => string | null | Promise<string | null>);

export interface ClientOptions {
  /** The stack's `ApiUrl`. Only bellpull.js has a default: the place that it was loaded from. */
  apiUrl?: string | null;
  /** Without one, requests carry the session cookie. */
  token?: TokenSource | null;
  /** How many notifications to load at a time, up to 100. The default is 20. */
  pageSize?: number;
}

/** Each field that is given must have the value, or one of the values. */
export interface Filter {
  type?: string | readonly string[] | null;
  category?: string | readonly string[] | null;
  workspace_id?: string | readonly string[] | null;
}

export interface ViewOptions {
  /** The default is `all`. */
  view?: View;
  filter?: Filter | null;
  /** The default is the client's. */
  pageSize?: number;
}

/**
 * A list with its own view, filter and pages. It is loaded and kept current while it has a
 * subscriber. Its functions can be called without their object.
 */
export interface InboxView {
  readonly state: InboxState;
  /** Call `listener` with each new state. Returns a function that unsubscribes. */
  subscribe(listener: (state: InboxState) => void): () => void;
  /** Like `loadMore`, it reports failure in `state.error` and never rejects. */
  setView(view: View, filter?: Filter | null): Promise<void>;
  loadMore(): Promise<void>;
}

/** An immutable snapshot. A new one is made only when something in it has changed. */
export interface InboxState {
  /** An opaque name for whose inbox this is. It is null at first, and between two users. */
  readonly inbox: string | null;
  readonly view: View;
  /** The one that `setView` was given, which is laid over any that the view was made with. */
  readonly filter: Filter | null;
  /** What is loaded of the view, newest first. If it cannot be loaded, what the client has of it. */
  readonly notifications: readonly InboxNotification[];
  /** The whole inbox's, whatever the view. */
  readonly unreadCount: number;
  /** Those of the unread that have arrived since the last `markSeen`. */
  readonly unseenCount: number;
  readonly hasMore: boolean;
  /** Whether the view's first page is here. Once `ready`, it stays so until the view or user changes. */
  readonly status: "loading" | "ready" | "error";
  /** `polling`: the API answers but there is no socket. `offline`: neither can be reached. */
  readonly connection: "connecting" | "live" | "polling" | "offline";
  /** Why the latest load failed, until one succeeds. The client retries by itself. */
  readonly error: BellpullError | null;
}

/** What a change does. Most are named like the socket's event for them. */
export type ChangeKind =
  | "read"
  | "unread"
  | "deleted"
  | "purged"
  | "restored"
  | "archived"
  | "unarchived"
  | "snoozed"
  | "unsnoozed"
  | "answered"
  | "seen"
  | "read_all"
  | "cleared";

/** A change that an earlier page showed as done, but that was not saved. */
export interface LostChange {
  /** What the change would have done, or `preferences` for a preference or a topic. */
  readonly kind: ChangeKind | "preferences";
  /** The notification, or null for a change to the whole inbox or to the preferences. */
  readonly id: string | null;
  readonly error: BellpullError;
}

export interface ErrorDetail extends Immutable<Api.Detail> {}
