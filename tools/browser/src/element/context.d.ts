import type { BellpullClient, BellpullError, BellpullInbox, InboxEventMap } from "../types.js";
import type { InboxNotification, InboxView, Strings, Tab } from "../types.js";
import type { DrawAway } from "../away/contract.js";
import type { Feedback } from "./feedback.js";
import type { timeFormats } from "./time.js";

/** The words for a change. */
interface ChangeWords {
  /** With the notification's title, it names the change if that fails. */
  action?: string;
  notification?: InboxNotification;
  /** Announced if it succeeds. */
  done?: string;
  /** Shown if it fails with a conflict. */
  conflict?: string;
}

/** What every piece of the element shares. */
export interface Context {
  host: BellpullInbox;
  client: BellpullClient;
  view: InboxView;
  /** Whether the view shows only a part of the inbox. */
  filtered: boolean;
  tabs: readonly Tab[];
  /** Whether the badge shows the unseen, and not the unread. */
  showsUnseen: boolean;
  /** The controls, keys and views that the application leaves out, by the names of their strings. */
  omitted: (keyof Strings)[];
  strings: Required<Strings>;
  formats: ReturnType<typeof timeFormats>;
  locale: string | undefined;
  feedback: Feedback;
  /** Dispatch an event from the element. Returns false if a listener cancelled it. */
  emit<Type extends keyof InboxEventMap>(
    type: Type,
    detail: InboxEventMap[Type]["detail"],
  ): boolean;
  /** Tell the user if a change is slow or fails. It resolves with the error, and never rejects. */
  report(change: Promise<unknown>, words?: ChangeWords): Promise<BellpullError | void>;
  /** Load mail and push, if the page has asked for either. */
  attachAway(): Promise<DrawAway | false>;
  /** Close the popover, if there is one. */
  close(): void;
}
