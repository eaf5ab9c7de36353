// Compiled by tsc and never run. It fails when the declarations and the source disagree, either way.

import type * as Declared from "../bellpull.js";
import type * as Actual from "../src/index.js";
import type * as ActualPush from "../src/push/index.js";
import type * as DeclaredPush from "../types/push.js";
import type * as ActualReact from "../src/react/index.js";
import type * as DeclaredReact from "../types/react.js";

type Fits<Source extends Target, Target> = Source;
type Undeclared<Source, Declaration> = Exclude<keyof Source, keyof Declaration>;
type CalledByTheBrowser = `${"connected" | "disconnected" | "attributeChanged"}Callback`;

export type Checks = [
  Fits<keyof typeof Declared, keyof typeof Actual>,
  Fits<typeof Actual.BellpullClient, typeof Declared.BellpullClient>,
  Fits<Actual.BellpullError, Declared.BellpullError>,
  Fits<Actual.BellpullInbox, Declared.BellpullInbox>,

  Fits<Undeclared<typeof Actual, typeof Declared>, never>,
  Fits<Undeclared<Actual.BellpullClient, Declared.BellpullClient>, never>,
  Fits<Undeclared<Actual.BellpullError, Declared.BellpullError>, never>,
  Fits<Undeclared<Actual.BellpullInbox, Declared.BellpullInbox>, CalledByTheBrowser>,

  Fits<typeof ActualPush, typeof DeclaredPush>,
  Fits<Undeclared<typeof ActualPush, typeof DeclaredPush>, never>,

  Fits<typeof ActualReact, typeof DeclaredReact>,
  Fits<Undeclared<typeof ActualReact, typeof DeclaredReact>, never>,
];
