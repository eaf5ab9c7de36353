// What the server and the other tabs send, as far as the client reads it.

import type * as Api from "../openapi.js";
import type { InboxNotification } from "./types.js";

export type { Ticket } from "../openapi.js";

/** The inbox's version and counts. A 0.1.0 stack has no `unseen_count`. */
export type Position = Pick<Api.Count, "version" | "unread_count"> &
  Partial<Pick<Api.Count, "unseen_count">>;

export interface Page extends Omit<Api.Page, "notifications"> {
  notifications: InboxNotification[];
}

// OpenAPI does not describe sockets, so the rest is written here.

interface Versioned extends Position {
  permanent?: boolean;
  /** On the two events of a replacement, the id of the other notification. */
  replaced_by?: string;
  replaces?: string;
  snoozed_until?: string;
}

export interface NotificationEvent extends Versioned {
  type: `notification.${"created" | "updated" | "answered"}`;
  payload: InboxNotification & { truncated?: true; gone?: true };
}

type Moved = "deleted" | "restored" | `${"" | "un"}${"archived" | "snoozed"}`;

export interface ChangedEvent extends Versioned {
  type: `notification.${Moved | "read" | "unread" | "seen" | "read_all" | "cleared"}`;
  payload: { ids?: string[]; through?: string | null };
}

export type InboxEvent = NotificationEvent | ChangedEvent;

export type SocketMessage =
  | InboxEvent
  | ({ type: "subscribed" } & Position)
  | ({ type: "pong" } & Position)
  | { type: "error" };

/** What tabs tell each other. A listener that asks for no ping asks whether the holder is there. */
export type RelayMessage =
  | { from: "listener"; ping?: number }
  | { from: "holder"; heard: number | null }
  | { from: "holder"; message: Exclude<SocketMessage, { type: "error" }> };
