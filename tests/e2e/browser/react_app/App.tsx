// An application around the examples in docs/react.md, which the test puts beside this file.

import { BellpullClient, type InboxNotification } from "bellpull";
import { BellpullInbox } from "bellpull/element";
import { Inbox, useCounts, useNotifications, useUnreadCount, useUnseenCount } from "bellpull/react";
import { endPush } from "bellpull/push";
import { StrictMode, useState } from "react";
import { Away } from "./Away.js";
import { WithBell } from "./Bell.js";
import { Billing } from "./Billing.js";

export const entries = [BellpullClient, BellpullInbox, endPush];
export const tag = <bellpull-inbox token={() => "t"} onbellpull-count={(e) => e.detail.unreadCount} />;
// @ts-expect-error: the types are real ones, and refuse what is wrong.
export const wrong = <Inbox theme="sepia" />;

function Routed({ onRoute }: { onRoute: (to: InboxNotification) => void }) {
  return (
    <Inbox
      id="routed"
      className="wide"
      inline
      filter={{ type: "mention" }}
      strings={{ title: `Mentions, of ${useUnreadCount()}` }}
      onNotificationClick={(notification, event) => {
        event.preventDefault();
        onRoute(notification);
      }}
    />
  );
}

/** It is mounted on request, so that the rest can be seen to ask for no counts. */
function Triage() {
  const { notifications, unarchive, markSeen } = useNotifications({ view: "archived" });
  const [answer, setAnswer] = useState("none");
  return (
    <aside>
      <p>{`billing ${useCounts("category").billing ?? 0}, unseen ${useUnseenCount()}, answer ${answer}`}</p>
      <button onClick={markSeen}>Seen</button>
      {notifications.map(({ id, title }) => (
        <button key={id} onClick={() => unarchive(id)}>{`Bring back ${title}`}</button>
      ))}
      <Inbox
        id="triage"
        inline
        without={["snooze", "clear"]}
        tabs={[{ label: "Money", filter: { category: "billing" } }]}
        onAnswer={(_, button) => setAnswer(button.id)}
      />
    </aside>
  );
}

function Clicks({ title }: { title: string }) {
  const [clicks, setClicks] = useState(0);
  if (title === "Throws late") throw new Error("A bug in a component");
  return <button onClick={() => setClicks(clicks + 1)}>{`${title} clicked ${clicks}, of ${useUnreadCount()}`}</button>;
}

function Customised() {
  return (
    <Inbox
      id="customised"
      inline
      toasts
      filter={{ category: "custom" }}
      footer={<a href="/all">See all</a>}
      empty={<p>Nothing here</p>}
      renderContent={({ title }) => {
        if (title === "Throws") throw new Error("A bug in the function");
        return title === "Plain" ? null : <Clicks title={title} />;
      }}
    />
  );
}

function Page() {
  const [toasts, setToasts] = useState<string[]>([]);
  const [route, setRoute] = useState("");
  return (
    <WithBell>
      <main>
        <h1>Application</h1>
        <input aria-label="Route" value={route} onChange={(event) => setRoute(event.target.value)} />
        <output>{toasts.join(", ")}</output>
        <Billing toast={(text) => setToasts((before) => [...before, text])} />
        <Routed onRoute={({ action_url }) => setRoute(action_url ?? "")} />
      </main>
      {route === "/triage" && <Triage />}
      {route === "/customised" && <Customised />}
      {route === "/away" && <Away token={() => fetch("/token").then((it) => it.json()).then((it) => it.token)} />}
    </WithBell>
  );
}

export const application = (
  <StrictMode>
    <Page />
  </StrictMode>
);
