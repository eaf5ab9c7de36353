// Compiled beside the declarations of release 0.2.0, and never run.

import type * as Client from "bellpull";
import type * as Element from "bellpull/element";
import type * as Push from "bellpull/push";
import type * as React from "bellpull/react";
import type * as OldClient from "./client.js";
import type * as OldElement from "./element.js";
import type * as OldPush from "./push.js";
import type * as OldReact from "./react.js";
import type * as Served from "./served.js";

type Fits<Source extends Target, Target> = Source;

/** What an application receives still has all that it had. */
export type Outputs = [
  Fits<Client.BellpullClient, OldClient.BellpullClient>,
  Fits<Client.BellpullError, OldClient.BellpullError>,
  Fits<Client.InboxView, OldClient.InboxView>,
  Fits<Client.InboxNotification, OldClient.InboxNotification>,
  Fits<Client.Preferences, OldClient.Preferences>,
  Fits<Element.BellpullInbox, OldElement.BellpullInbox>,
  Fits<Element.InboxEventMap, OldElement.InboxEventMap>,
  Fits<Element.Strings, OldElement.Strings>,
  Fits<Push.PushSwitch, OldPush.PushSwitch>,
  Fits<React.Notifications, OldReact.Notifications>,
  Fits<Omit<typeof React, "Inbox">, Omit<typeof OldReact, "Inbox">>,
  Fits<Served.BellpullClient, OldClient.BellpullClient>,
  Fits<Served.BellpullInbox, OldElement.BellpullInbox>,
];

/** What an application supplies needs nothing new. */
export type Inputs = [
  Fits<OldClient.ClientOptions, Client.ClientOptions>,
  Fits<OldClient.ViewOptions, Client.ViewOptions>,
  Fits<Partial<OldClient.Preferences>, Client.PreferenceChanges>,
  Fits<OldElement.Strings, Element.Strings>,
  Fits<OldElement.AwayStrings, Element.AwayStrings>,
  Fits<OldElement.Tab, Element.Tab>,
  Fits<OldPush.PushOptions, Push.PushOptions>,
  Fits<OldReact.BellpullProviderProps, React.BellpullProviderProps>,
  Fits<OldReact.InboxProps, React.InboxProps>,
];

/** Every other type is still exported. */
export type Names = [
  Client.Span,
  Client.NotificationButton,
  Client.Actor,
  Client.Group,
  Client.Device,
  Client.Devices,
  Client.Topic,
  Client.View,
  Client.Counts,
  Client.TokenSource,
  Client.Filter,
  Client.InboxState,
  Client.ErrorDetail,
  Push.PushState,
];
