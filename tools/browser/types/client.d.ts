/** A piece of a body. Its text is plain, whatever it looks like. */
export interface Span {
  readonly text: string;
  readonly bold?: boolean;
  readonly italic?: boolean;
  readonly code?: boolean;
  readonly url?: string;
}

export interface NotificationButton {
  readonly id: string;
  readonly label: string;
  readonly url?: string;
  readonly style?: "primary" | "danger";
}

export interface Actor {
  readonly type: "user" | "agent" | null;
  readonly id: string | null;
  readonly name: string | null;
  readonly avatar_url: string | null;
}

/** The sends that one notification stands for. */
export interface Group {
  readonly count: number;
  readonly actor_count: number;
  /** The latest three, the latest first. */
  readonly actors: readonly Actor[];
}

/** A notification as the HTTP API returns it. Times are RFC 3339, in UTC. */
export interface InboxNotification {
  /** Within an inbox, ids compare as strings in the order of creation. */
  readonly id: string;
  readonly user_id: string;
  readonly org_id: string;
  readonly workspace_id: string | null;
  readonly type: string;
  readonly category: string | null;
  readonly title: string;
  readonly body: string | null;
  readonly color: string;
  readonly icon: string | null;
  readonly action_url: string | null;
  readonly actor_type: "user" | "agent" | null;
  readonly actor_id: string | null;
  readonly actor_name: string | null;
  readonly actor_email: string | null;
  readonly action: string | null;
  readonly entity_type: string | null;
  readonly entity_id: string | null;
  readonly entity_title: string | null;
  /** An integer beyond `Number.MAX_SAFE_INTEGER` is a string of its digits. */
  readonly metadata: Readonly<Record<string, unknown>>;
  readonly sent_by: string | null;
  readonly is_read: boolean;
  readonly read_at: string | null;
  readonly deleted_at: string | null;
  readonly created_at: string;
  readonly updated_at: string;
  readonly expires_at: string;

  /** What it is about. A later send with the same key replaces it, under a new id. */
  readonly key: string | null;
  /** The sender's template. `title` is already made from it. */
  readonly group_title: string | null;
  readonly group: Group | null;
  /** The body with its formatting, if it was sent as markdown. */
  readonly body_spans: readonly Span[] | null;
  readonly actor_avatar_url: string | null;
  /** From 0 to 100. */
  readonly progress: number | null;
  readonly buttons: readonly NotificationButton[] | null;
  /** The id of the button that was pressed. */
  readonly answer: string | null;
  readonly answered_at: string | null;
  readonly is_seen: boolean;
  readonly archived_at: string | null;
  readonly snoozed_until: string | null;
  /** The id that it had before it was first snoozed, if it has woken. */
  readonly woken_from: string | null;
  readonly send_id: string | null;
}

export interface Preferences {
  email_broadcasts: boolean;
  /** Notifications of these types arrive already read. Up to 50. */
  muted_types: string[];
  /** Notifications in these categories arrive already read. Up to 50. */
  muted_categories: string[];
  /** When what stays unread is mailed: after the stack's delay, daily, on Mondays, or never. */
  email_frequency: "unread" | "daily" | "weekly" | "never";
  /** Such as `08:00`, in `time_zone`. */
  digest_time: string;
  /** An IANA name. It is `UTC` until it is set. */
  time_zone: string;
  /** Mail and push wait from one time until the other, such as `22:00` and `07:00`. */
  quiet_hours: { from: string; to: string } | null;
  /** Up to 50. */
  no_email_categories: string[];
  /** Up to 50. */
  no_push_categories: string[];
}

/** A browser that gets the user's pushes. */
export interface Device {
  readonly id: string;
  /** The host of its push service. */
  readonly service: string;
  readonly created_at: string;
}

export interface Devices {
  /** The `applicationServerKey` to subscribe with, in base64url. */
  readonly public_key: string;
  readonly devices: readonly Device[];
}

/** A topic to which a service has subscribed the user. */
export interface Topic {
  readonly topic: string;
  /** What is sent to a muted topic leaves the user out. */
  readonly muted: boolean;
}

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
  /** What is loaded of the view, newest first. */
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

export interface ErrorDetail {
  readonly field: string;
  readonly message: string;
}

export class BellpullError extends Error {
  private constructor();
  /** The API's error code; or `network` with no answer; or `token` if the token function failed. */
  readonly code: string;
  /** The HTTP status, or 0 where there was no answer. */
  readonly status: number;
  readonly details: readonly ErrorDetail[];
  readonly requestId: string | null;
  /** The seconds that the server asked to wait, or 0. */
  readonly retryAfter: number;
}

/**
 * One user's inbox, kept up to date. It has no user interface.
 *
 * A change shows in `state` at once. If the server refuses it, it is rolled back and its promise
 * rejects with a `BellpullError`. When the user changes or leaves, all of theirs is dropped, and
 * changes that were waiting reject with the code `other_inbox`.
 */
export class BellpullClient {
  constructor(options?: ClientOptions);
  readonly state: InboxState;
  /** Load the inbox and follow it. */
  start(): void;
  /** Close the socket and stop every timer. `start` resumes. */
  stop(): void;
  /** Call `listener` with each new state. Returns a function that unsubscribes. */
  subscribe(listener: (state: InboxState) => void): () => void;
  /**
   * Call `listener` once for each new, unread notification. Returns a function that unsubscribes.
   * With `oneTab`, only one of the browser's tabs is told, a visible one if there is any.
   */
  onNotification(
    listener: (notification: InboxNotification) => void,
    options?: { oneTab?: boolean },
  ): () => void;
  /**
   * Call `listener` with the unread by a label: at once with what is known, which at first is
   * nothing, and then whenever they are counted anew. Returns a function that unsubscribes.
   */
  onCounts(by: keyof Filter, listener: (counts: Counts) => void): () => void;
  /** Use another credential. If it is the same user's, nothing else changes. */
  setToken(token: TokenSource | null): void;
  /** The time by the server's clock, in epoch milliseconds. */
  now(): number;
  /** Make a list that is independent of `state`, and shares the count and the socket. */
  createView(options?: ViewOptions): InboxView;

  /**
   * Show another view, or a part of one. Like the next two, it reports failure in `state.error`
   * and never rejects.
   */
  setView(view: View, filter?: Filter | null): Promise<void>;
  loadMore(): Promise<void>;
  /** Load again, with the credential as it is now. */
  refresh(): Promise<void>;
  /** Have a started client see whether the user has changed or left. It costs at most a count. */
  checkUser(): void;

  markRead(id: string): Promise<void>;
  markUnread(id: string): Promise<void>;
  /** Mark all read up to the newest that this client has seen, so that a later one stays unread. */
  markAllRead(): Promise<void>;
  /** Bring `unseenCount` to 0, and leave all as unread as it is. */
  markSeen(): Promise<void>;
  /** Press a button, which marks it read. It rejects with `conflict` if another was first. */
  answer(id: string, button: string): Promise<void>;
  /** Take it out of the main list, and mark it read. */
  archive(id: string): Promise<void>;
  unarchive(id: string): Promise<void>;
  /** Archive all that is read, however many requests that takes. */
  archiveRead(): Promise<void>;
  /** Take it out of the main list until a time, when it arrives again with a new id. */
  snooze(id: string, until: Date | number | string): Promise<void>;
  unsnooze(id: string): Promise<void>;
  trash(id: string): Promise<void>;
  restore(id: string): Promise<void>;
  /** Delete for good a notification that is in the trash. */
  purge(id: string): Promise<void>;
  /** Delete everything for good, the trash too. */
  clearAll(): Promise<void>;

  getPreferences(): Promise<Preferences>;
  updatePreferences(changes: Partial<Preferences>): Promise<Preferences>;
  getDevices(): Promise<Devices>;
  /** It takes a browser's `PushSubscription`. `followPush` does all of this for you. */
  addDevice(subscription: object): Promise<{ device: Device }>;
  removeDevice(id: string): Promise<unknown>;
  /** All of the user's topics, however many requests that takes. */
  getTopics(): Promise<Topic[]>;
  /** `muted` is true unless it is given. */
  muteTopic(topic: string, muted?: boolean): Promise<Topic>;
}
