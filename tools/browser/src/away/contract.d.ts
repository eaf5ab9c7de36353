// All that the element and this module know of each other. They are built apart, and a browser may
// have the element from an earlier release in its cache, so this can only grow.

import type { BellpullClient, BellpullInbox, Preferences, Strings } from "../types.js";
import type { Draft } from "../element/draft.js";

/** Called whenever the element is mounted, and again when its preferences are opened. */
export type Attach = (
  host: BellpullInbox,
  client: BellpullClient,
  strings: Strings,
  language: string | undefined,
  tellOfFailure: (change: Promise<unknown>) => Promise<unknown>,
) => DrawAway;

export type DrawAway = (
  saved: Preferences,
  categoriesSeen: Iterable<string>,
  draft?: Draft,
) => Node;
