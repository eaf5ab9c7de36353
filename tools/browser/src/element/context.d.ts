import type { BellpullClient, InboxEventMap, InboxView, Strings } from "../../bellpull.js";
import type { Feedback } from "./feedback.js";

/** What every piece of the element shares. */
export interface Context {
  client: BellpullClient;
  view: InboxView;
  /** Whether the view shows only a part of the inbox. */
  filtered: boolean;
  strings: Strings;
  locale: string | undefined;
  feedback: Feedback;
  /** Dispatch an event from the element. Returns false if a listener cancelled it. */
  emit<Type extends keyof InboxEventMap>(
    type: Type,
    detail: InboxEventMap[Type]["detail"],
  ): boolean;
  /** Follow a change: announce `done` if it succeeds, and tell the user if it fails. */
  report(change: Promise<unknown>, done?: string): Promise<void>;
  /** Close the popover, if there is one. */
  close(): void;
}
