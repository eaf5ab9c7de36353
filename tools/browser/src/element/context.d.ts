import type { BellpullClient, BellpullError, InboxEventMap } from "../types.js";
import type { InboxView, Strings, Tab } from "../types.js";
import type { DrawAway } from "../away/contract.js";
import type { Feedback } from "./feedback.js";
import type { timeFormats } from "./time.js";

/** What every piece of the element shares. */
export interface Context {
  client: BellpullClient;
  view: InboxView;
  /** Whether the view shows only a part of the inbox. */
  filtered: boolean;
  tabs: readonly Tab[];
  /** Whether the badge shows the unseen, and not the unread. */
  showsUnseen: boolean;
  /** The controls, keys and views that the application leaves out, by the names of their strings. */
  omitted: (keyof Strings)[];
  strings: Strings;
  formats: ReturnType<typeof timeFormats>;
  locale: string | undefined;
  feedback: Feedback;
  /** Dispatch an event from the element. Returns false if a listener cancelled it. */
  emit<Type extends keyof InboxEventMap>(
    type: Type,
    detail: InboxEventMap[Type]["detail"],
  ): boolean;
  /**
   * Follow a change: announce `done` if it succeeds, and tell the user if it fails, with `conflict`
   * if that is why. It gives the error, and never rejects.
   */
  report(change: Promise<unknown>, done?: string, conflict?: string): Promise<BellpullError | void>;
  /** Load mail and push, if the page has asked for either. */
  attachAway(): Promise<DrawAway | false>;
  /** Close the popover, if there is one. */
  close(): void;
}
