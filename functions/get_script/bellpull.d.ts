/**
 * A notification. Every field is always present, and is null if it has no value.
 */
interface Notification {
    id: string;
    user_id: string;
    org_id: string;
    workspace_id: string | null;
    type: string;
    category: string | null;
    title: string;
    body: string | null;
    color: string;
    icon: string | null;
    action_url: string | null;
    actor_type: ("user" | "agent") | null;
    actor_id: string | null;
    actor_name: string | null;
    actor_email: string | null;
    action: string | null;
    entity_type: string | null;
    entity_id: string | null;
    entity_title: string | null;
    metadata: {
        [k: string]: unknown;
    };
    sent_by: string | null;
    is_read: boolean;
    read_at: string | null;
    deleted_at: string | null;
    created_at: string;
    updated_at: string;
    expires_at: string;
    key: string | null;
    group_title: string | null;
    group: Group$1 | null;
    body_spans: Span$1[] | null;
    actor_avatar_url: string | null;
    progress: number | null;
    buttons: ShownButton[] | null;
    answer: string | null;
    answered_at: string | null;
    is_seen: boolean;
    archived_at: string | null;
    snoozed_until: string | null;
    woken_from: string | null;
    send_id: string | null;
}
/**
 * The sends grouped into one notification. `actors` has the latest three, newest first.
 */
interface Group$1 {
    count: number;
    actor_count: number;
    actors: GroupActor[];
}
/**
 * The actor of one or more of a group's sends.
 */
interface GroupActor {
    type: ("user" | "agent") | null;
    id: string | null;
    name: string | null;
    avatar_url: string | null;
}
/**
 * A styled piece of a body. `text` is always plain text, even if it looks like markup.
 */
interface Span$1 {
    text: string;
    bold?: boolean;
    italic?: boolean;
    code?: boolean;
    url?: string;
}
/**
 * A button that the user can press to answer the notification.
 */
interface ShownButton {
    id: string;
    label: string;
    url?: string;
    style?: "primary" | "danger";
}
/**
 * A daily period between two times of day. It can cross midnight.
 */
interface DailyHours {
    from: string;
    to: string;
}
/**
 * What is wrong with one field.
 */
interface Detail {
    field: string;
    message: string;
}
/**
 * The caller's devices, oldest first, and the `applicationServerKey` to subscribe with.
 */
interface Devices$1 {
    public_key: string;
    devices: ShownDevice[];
}
/**
 * A device. `service` is the host of its push service. The full endpoint is never returned.
 */
interface ShownDevice {
    id: string;
    service: string;
    created_at: string;
}
/**
 * A subscription, as its user sees it.
 */
interface OwnTopic {
    topic: string;
    muted: boolean;
}
/**
 * The preferences to replace, and the entries to add to or remove from the lists.
 *
 * `default_time_zone` applies only if the user has no time zone yet.
 */
interface PreferenceChanges$1 {
    muted_types?: string[] | null;
    muted_categories?: string[] | null;
    no_email_categories?: string[] | null;
    no_push_categories?: string[] | null;
    email_broadcasts?: boolean | null;
    email_frequency?: ("unread" | "daily" | "weekly" | "never") | null;
    digest_time?: string | null;
    time_zone?: string | null;
    default_time_zone?: string | null;
    quiet_hours?: DailyHours | null;
    add?: PreferenceLists | null;
    remove?: PreferenceLists | null;
}
/**
 * Entries for any of the four preference lists.
 */
interface PreferenceLists {
    muted_types?: string[] | null;
    muted_categories?: string[] | null;
    no_email_categories?: string[] | null;
    no_push_categories?: string[] | null;
}
interface QuietHours {
    from: string;
    to: string;
}
/**
 * A user's preferences.
 *
 * A notification of a muted type or category arrives already read, unless it is critical.
 */
interface UserPreferences {
    email_broadcasts: boolean;
    muted_types: string[];
    muted_categories: string[];
    email_frequency: "unread" | "daily" | "weekly" | "never";
    digest_time: string;
    time_zone: string;
    quiet_hours: QuietHours | null;
    no_email_categories: string[];
    no_push_categories: string[];
}

/** @import { ErrorDetail } from "./types.js" */
declare class BellpullError extends Error {
    /**
     * @param {string} code
     * @param {string} message
     * @param {{status?: number, details?: ErrorDetail[], requestId?: string, retryAfter?: number,
     *   cause?: unknown}} [facts]
     */
    constructor(code: string, message: string, facts?: {
        status?: number;
        details?: ErrorDetail[];
        requestId?: string;
        retryAfter?: number;
        cause?: unknown;
    });
    /** Whether a change that failed may have been saved all the same. */
    unconfirmed: boolean;
    /**
     * The API's error code; or `network` with no response; or `token` if the token function failed.
     * @readonly
     */
    readonly code: string;
    /**
     * The HTTP status, or 0 if there was no response.
     * @readonly
     */
    readonly status: number;
    /** @readonly @type {readonly ErrorDetail[]} */
    readonly details: readonly ErrorDetail[];
    /** @readonly */
    readonly requestId: string | null;
    /**
     * The seconds that the server asked to wait, or 0.
     * @readonly
     */
    readonly retryAfter: number;
}

/**
 * One user's inbox, kept up to date. It has no user interface.
 *
 * A change shows in `state` at once. If it fails, it is rolled back and its promise rejects with a
 * `BellpullError`. When the user changes or leaves, all of their data is dropped, and changes that
 * were waiting reject with the code `other_inbox`.
 */
declare class BellpullClient {
    /** @param {ClientOptions} [options] */
    constructor({ apiUrl, token, pageSize }?: ClientOptions);
    /**
     * Call `listener` with each new state. Returns a function that unsubscribes.
     * @param {(state: InboxState) => void} listener
     */
    subscribe(listener: (state: InboxState) => void): () => void;
    get state(): InboxState;
    /** Load the inbox and follow it. */
    start(): void;
    /** Close the socket and stop every timer. `start` resumes. */
    stop(): void;
    /**
     * Call `listener` once for each new, unread notification. Returns a function that unsubscribes.
     * With `oneTab`, only one of the browser's tabs is told, a visible one if there is any.
     * @param {(notification: InboxNotification) => void} listener
     * @param {{oneTab?: boolean}} [options]
     */
    onNotification(listener: (notification: InboxNotification) => void, { oneTab }?: {
        oneTab?: boolean;
    }): () => void;
    /**
     * Call `listener` for each change that an earlier page showed as done but could not save.
     * Returns a function that unsubscribes.
     * @param {(lost: LostChange) => void} listener
     */
    onLostChange(listener: (lost: LostChange) => void): () => void;
    /**
     * Call `listener` with the unread by a label: at once with what is known, which at first is
     * nothing, and then whenever they are counted anew. Returns a function that unsubscribes.
     * @param {keyof Filter} by
     * @param {(counts: Counts) => void} listener
     */
    onCounts(by: keyof Filter, listener: (counts: Counts) => void): () => void;
    /**
     * Use another credential. If it is the same user's, nothing else changes.
     * @param {TokenSource | null} token
     */
    setToken(token: TokenSource | null): void;
    /** The time by the server's clock, in epoch milliseconds. */
    now(): number;
    /**
     * Make a list that is independent of `state`, and shares the count and the socket.
     * @param {ViewOptions} [options]
     */
    createView({ view, filter, pageSize }?: ViewOptions): InboxView;
    /**
     * Show another view, or a part of one. Like `loadMore` and `refresh`, it reports failure in `state.error`
     * and never rejects.
     * @param {View} view
     * @param {Filter | null} [filter]
     */
    setView(view: View, filter?: Filter | null): Promise<void>;
    loadMore(): Promise<void>;
    /** Load again, with the credential as it is now. */
    refresh(): Promise<void>;
    /** Have a started client see whether the user has changed or left. It costs at most a count. */
    checkUser(): void;
    /** @param {string} id */
    markRead(id: string): Promise<void>;
    /** @param {string} id */
    markUnread(id: string): Promise<void>;
    /**
     * Take it out of the main list, and mark it read.
     * @param {string} id
     */
    archive(id: string): Promise<void>;
    /** @param {string} id */
    unarchive(id: string): Promise<void>;
    /**
     * Take it out of the main list until a time, when it arrives again with a new id.
     * @param {string} id
     * @param {Date | number | string} time
     */
    snooze(id: string, time: Date | number | string): Promise<void>;
    /** @param {string} id */
    unsnooze(id: string): Promise<void>;
    /**
     * Press a button, which marks it read. It rejects with `conflict` if another was first.
     * @param {string} id
     * @param {string} button
     */
    answer(id: string, button: string): Promise<void>;
    /** @param {string} id */
    restore(id: string): Promise<void>;
    /** @param {string} id */
    trash(id: string): Promise<void>;
    /**
     * Delete for good a notification that is in the trash.
     * @param {string} id
     */
    purge(id: string): Promise<void>;
    /** Bring `unseenCount` to 0, and leave all as unread as it is. */
    markSeen(): Promise<void>;
    /** Mark all read up to the newest that this client has seen, so that a later one stays unread. */
    markAllRead(): Promise<void>;
    /**
     * Archive all that is read, however many requests that takes.
     * @returns {Promise<any>} false if there was nothing to archive, and otherwise true. The type is
     *   `any` so that code which expects a `Promise<void>` compiles.
     */
    archiveRead(): Promise<any>;
    /** Permanently delete all that is in the trash, however many requests that takes. */
    emptyTrash(): Promise<void>;
    /** Permanently delete everything, the trash too. */
    clearAll(): Promise<void>;
    /**
     * Fetch up to 100 notifications by id, from any view. Those that no longer exist are left out.
     * @param {readonly string[]} ids
     * @returns {Promise<InboxNotification[]>}
     */
    getNotifications(ids: readonly string[]): Promise<InboxNotification[]>;
    /** @returns {Promise<Preferences>} */
    getPreferences(): Promise<Preferences>;
    /**
     * Use `add` and `remove` for the lists, so that another tab's entries are kept.
     * @param {PreferenceChanges} changes
     * @returns {Promise<Preferences>}
     */
    updatePreferences(changes: PreferenceChanges): Promise<Preferences>;
    /** @returns {Promise<Devices>} */
    getDevices(): Promise<Devices>;
    /**
     * It takes a browser's `PushSubscription`. `followPush` does all of this for you.
     * @param {object} subscription
     * @returns {Promise<Record<"device", Device>>}
     */
    addDevice(subscription: object): Promise<Record<"device", Device>>;
    /**
     * @param {string} id
     * @returns {Promise<unknown>}
     */
    removeDevice(id: string): Promise<unknown>;
    /** All of the user's topics, however many requests that takes. */
    getTopics(): Promise<Topic[]>;
    /**
     * @param {string} topic
     * @param {boolean} [muted] the default is true
     * @returns {Promise<Topic>}
     */
    muteTopic(topic: string, muted?: boolean): Promise<Topic>;
    #private;
}

type Immutable<Value> = {
    readonly [Key in keyof Value]: Immutable<Value[Key]>;
};
/** A piece of a body. Its text is plain, whatever it looks like. */
interface Span extends Immutable<Span$1> {
}
interface NotificationButton extends Immutable<ShownButton> {
}
interface Actor extends Immutable<GroupActor> {
}
/** The sends that one notification represents, with the latest three actors, the latest first. */
interface Group extends Immutable<Group$1> {
}
/**
 * A notification as the HTTP API returns it. Times are RFC 3339, in UTC. Within an inbox, ids
 * compare as strings in the order of creation.
 */
interface InboxNotification extends Immutable<Omit<Notification, "metadata">> {
    /** An integer beyond `Number.MAX_SAFE_INTEGER` is a string of its digits. */
    readonly metadata: Readonly<Record<string, unknown>>;
}
/** Times of day are such as `08:00`, in `time_zone`. Each list holds up to 50 entries. */
interface Preferences extends UserPreferences {
}
/** Fields to replace, and single entries to `add` to or `remove` from the lists. */
interface PreferenceChanges extends Partial<Preferences>, Pick<PreferenceChanges$1, "add" | "remove" | "default_time_zone"> {
}
/** A browser that gets the user's pushes. `service` is the host of its push service. */
interface Device extends Immutable<ShownDevice> {
}
/** `public_key` is the `applicationServerKey` to subscribe with, in base64url. */
interface Devices extends Immutable<Devices$1> {
}
/** A topic to which a service has subscribed the user. Sends to a muted topic skip the user. */
interface Topic extends Immutable<OwnTopic> {
}
/** `all` is the main list: what is not snoozed, archived or in the trash. */
type View = "all" | "unread" | "snoozed" | "archived" | "trash";
/** How many are unread, by category, type or workspace. One that has none is left out. */
type Counts = Readonly<Record<string, number>>;
/**
 * A token, or a function that gets one, or null if nobody is signed in. The function is called
 * again when the token expires, and to see whether the user has changed.
 */
type TokenSource = string | (() => string | null | Promise<string | null>);
interface ClientOptions {
    /** The stack's `ApiUrl`. Only bellpull.js has a default: the place that it was loaded from. */
    apiUrl?: string | null;
    /** Without one, requests carry the session cookie. */
    token?: TokenSource | null;
    /** How many notifications to load at a time, up to 100. The default is 20. */
    pageSize?: number;
}
/** Each field that is given must have the value, or one of the values. */
interface Filter {
    type?: string | readonly string[] | null;
    category?: string | readonly string[] | null;
    workspace_id?: string | readonly string[] | null;
}
interface ViewOptions {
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
interface InboxView {
    readonly state: InboxState;
    /** Call `listener` with each new state. Returns a function that unsubscribes. */
    subscribe(listener: (state: InboxState) => void): () => void;
    /** Like `loadMore`, it reports failure in `state.error` and never rejects. */
    setView(view: View, filter?: Filter | null): Promise<void>;
    loadMore(): Promise<void>;
}
/** An immutable snapshot. A new one is made only when something in it has changed. */
interface InboxState {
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
type ChangeKind = "read" | "unread" | "deleted" | "purged" | "restored" | "archived" | "unarchived" | "snoozed" | "unsnoozed" | "answered" | "seen" | "read_all" | "cleared";
/** A change that an earlier page showed as done, but that was not saved. */
interface LostChange {
    /** What the change would have done, or `preferences` for a preference or a topic. */
    readonly kind: ChangeKind | "preferences";
    /** The notification, or null for a change to the whole inbox or to the preferences. */
    readonly id: string | null;
    readonly error: BellpullError;
}
interface ErrorDetail extends Immutable<Detail> {
}

/**
 * `<bellpull-inbox>`. Its attributes: `token-url`, `token`, `api-url`, `inline`, `theme`, `lang`,
 * `badge`, `without`, `email`, `push-worker` and `toasts`. Its slots: `icon`, `footer` and `empty`.
 */
declare class BellpullInbox extends HTMLElement {
    static observedAttributes: string[];
    set token(token: TokenSource | null);
    /** Setting another one changes nothing if it is the same user's. */
    get token(): TokenSource | null;
    set client(client: BellpullClient | null);
    /** The client in use. One that you set is yours to start and stop. */
    get client(): BellpullClient | null;
    set filter(filter: Filter | null);
    /** Show only a part of the inbox. The badge still counts all of it. */
    get filter(): Filter | null;
    set tabs(tabs: readonly Tab[] | null);
    /** They stand after "All" and "Unread". */
    get tabs(): readonly Tab[] | null;
    set strings(replacements: Partial<Strings & AwayStrings>);
    /** Replacements for any of the English strings. */
    get strings(): Partial<Strings & AwayStrings>;
    set renderContent(render: RenderContent | null);
    /** It may return a node that replaces a row's title and body. The page's CSS applies to it. */
    get renderContent(): RenderContent | null;
    set open(open: boolean);
    /** Whether the popover is showing. */
    get open(): boolean;
    connectedCallback(): void;
    disconnectedCallback(): void;
    /**
     * @param {string} name
     * @param {string | null} before
     * @param {string | null} after
     */
    attributeChangedCallback(name: string, before: string | null, after: string | null): void;
    #private;
}

/**
 * Every word that the element shows or announces, except those in `AwayStrings`. A new string is
 * optional, so that a complete translation for an earlier release still compiles.
 */
interface Strings {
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
interface AwayStrings {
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
interface InboxEventMap {
    /** A notification was activated. `preventDefault()` stops the browser from following its link. */
    "bellpull-click": CustomEvent<{
        notification: InboxNotification;
    }>;
    "bellpull-notification": CustomEvent<{
        notification: InboxNotification;
    }>;
    /** A button was pressed. `preventDefault()` stops the browser from following its link. */
    "bellpull-answer": CustomEvent<{
        notification: InboxNotification;
        button: NotificationButton;
    }>;
    "bellpull-count": CustomEvent<{
        unreadCount: number;
        unseenCount: number;
    }>;
    "bellpull-error": CustomEvent<{
        error: BellpullError;
    }>;
}
/**
 * Returns what replaces a row's title and body, or null to keep them. `previous` is what the row
 * shows now. Update and return that node to keep its state, such as the text in a field.
 */
type RenderContent = (notification: InboxNotification, previous: Node | null) => Node | string | null | undefined;
/** A tab of the application's own, which shows a part of the main list. */
interface Tab {
    label: string;
    /** With just one field, the tab has a count of its unread. */
    filter: Filter;
}
declare global {
    interface HTMLElementTagNameMap {
        "bellpull-inbox": BellpullInbox;
    }
    interface GlobalEventHandlersEventMap extends InboxEventMap {
    }
}

export { BellpullClient, BellpullError, BellpullInbox };
export type { Actor, AwayStrings, ChangeKind, ClientOptions, Counts, Device, Devices, ErrorDetail, Filter, Group, InboxEventMap, InboxNotification, InboxState, InboxView, LostChange, NotificationButton, PreferenceChanges, Preferences, RenderContent, Span, Strings, Tab, TokenSource, Topic, View, ViewOptions };
