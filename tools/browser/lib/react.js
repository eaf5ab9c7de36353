"use client";
/*! Bellpull, MIT licence */

// src/react/away.js
import { useCallback, useContext as useContext2, useEffect as useEffect2, useMemo as useMemo2, useState } from "react";
import { useSyncExternalStore } from "react";

// src/away/zone.js
function ownZone() {
  const { timeZone } = new Intl.DateTimeFormat().resolvedOptions();
  return /^[A-Z]/.test(timeZone ?? "") && timeZone !== "Etc/Unknown" ? timeZone : null;
}
var hasDigest = ({ email_frequency }) => ["daily", "weekly"].includes(email_frequency);
var goesByClock = (preferences) => hasDigest(preferences) || !!preferences.quiet_hours;
function withOwnZone(before, changes, zone = ownZone()) {
  const begins = !goesByClock(before) && goesByClock({ ...before, ...changes });
  return begins && zone && before.time_zone === "UTC" ? { time_zone: zone, ...changes } : changes;
}

// src/react/provider.js
import { createContext, createElement, useContext, useEffect } from "react";
import { useLayoutEffect, useMemo } from "react";
import { BellpullClient } from "./client.js";
var ClientContext = createContext(
  /** @type {Client | null} */
  null
);
var WorkerContext = createContext(
  /** @type {string | undefined} */
  void 0
);
var loadPush = async (client, worker) => (await import("./push.js")).followPush(client, { worker });
var useEarlyEffect = globalThis.document ? useLayoutEffect : useEffect;
function BellpullProvider({ apiUrl, token = null, pushWorker, children }) {
  const client = useMemo(() => new BellpullClient({ apiUrl, token }), [apiUrl]);
  useEarlyEffect(() => client.setToken(token), [client, token]);
  useEffect(() => {
    client.start();
    return () => client.stop();
  }, [client]);
  useEffect(() => {
    if (pushWorker) loadPush(client, pushWorker).catch(console.error);
  }, [client, pushWorker]);
  const inner = createElement(WorkerContext.Provider, { value: pushWorker }, children);
  return createElement(ClientContext.Provider, { value: client }, inner);
}
function useBellpull() {
  const client = useContext(ClientContext);
  if (!client) throw new Error("Bellpull's components and hooks need a <BellpullProvider> above.");
  return client;
}

// src/react/away.js
var UNLOADED = { status: "checking", busy: false, problem: null };
var UNLOADABLE = { status: "off", busy: false, problem: "failed" };
function usePush() {
  const client = useBellpull();
  const worker = useContext2(WorkerContext);
  if (!worker) throw new Error("usePush needs the pushWorker of <BellpullProvider>.");
  const [state, setState] = useState(UNLOADED);
  const [push, setPush] = useState(
    /** @type {PushSwitch | null} */
    null
  );
  const load = useCallback(async () => {
    const loaded = await loadPush(client, worker).catch(() => null);
    setPush(loaded);
    if (!loaded) setState(UNLOADABLE);
    return loaded;
  }, [client, worker]);
  useEffect2(() => void load(), [load]);
  useEffect2(() => {
    if (!push) return;
    setState(push.state);
    push.refresh();
    return push.subscribe(setState);
  }, [push]);
  const actions = useMemo2(() => {
    const action = (name) => async () => (push ?? await load())?.[name]();
    return { enable: action("enable"), disable: action("disable"), refresh: action("refresh") };
  }, [push, load]);
  return { ...state, ...actions };
}
function usePreferences() {
  const client = useBellpull();
  const inbox = useSyncExternalStore(
    client.subscribe,
    () => client.state.inbox,
    () => null
  );
  const nothing = { inbox, preferences: null, error: null };
  const [loaded, setLoaded] = useState(
    /** @type {Loaded} */
    nothing
  );
  const { preferences, error } = loaded.inbox === inbox ? loaded : nothing;
  const reload = useCallback(async () => {
    if (!inbox) return;
    const outcome = await client.getPreferences().then(
      (preferences2) => ({ preferences: preferences2, error: null }),
      (error2) => ({ preferences: null, error: error2 })
    );
    if (client.state.inbox === inbox) setLoaded({ inbox, ...outcome });
  }, [client, inbox]);
  useEffect2(() => void reload(), [reload]);
  async function update(changes) {
    const saved = await client.updatePreferences(
      preferences ? withOwnZone(preferences, changes) : changes
    );
    setLoaded({ inbox, preferences: saved, error: null });
    return saved;
  }
  return { preferences, error, update, reload };
}

// src/react/hooks.js
import { useEffect as useEffect3, useMemo as useMemo3, useRef, useState as useState2, useSyncExternalStore as useSyncExternalStore2 } from "react";
var ACTIONS = (
  /** @type {const} */
  [
    "refresh",
    "markRead",
    "markUnread",
    "markAllRead",
    "markSeen",
    "answer",
    "archive",
    "unarchive",
    "archiveRead",
    "snooze",
    "unsnooze",
    "trash",
    "restore",
    "purge",
    "clearAll"
  ]
);
var UNLOADED2 = {
  inbox: null,
  filter: null,
  notifications: [],
  unreadCount: 0,
  unseenCount: 0,
  hasMore: false,
  status: "loading",
  connection: "connecting",
  error: null
};
function useNotifications(options = {}) {
  const client = useBellpull();
  const [view, unloaded] = useMemo3(() => {
    const view2 = client.createView(options);
    return [view2, { ...UNLOADED2, view: view2.state.view }];
  }, [client, JSON.stringify(options)]);
  const actions = useMemo3(
    () => Object.fromEntries(ACTIONS.map((name) => [name, client[name].bind(client)])),
    [client]
  );
  const state = useSyncExternalStore2(
    view.subscribe,
    () => view.state,
    () => unloaded
  );
  const { setView, loadMore } = view;
  return (
    /** @type {Notifications} */
    { ...state, ...actions, setView, loadMore }
  );
}
function useCount(name) {
  const client = useBellpull();
  return useSyncExternalStore2(
    client.subscribe,
    () => client.state[name],
    () => UNLOADED2[name]
  );
}
var useUnreadCount = () => useCount("unreadCount");
var useUnseenCount = () => useCount("unseenCount");
function useCounts(by) {
  const client = useBellpull();
  const [counts, setCounts] = useState2(
    /** @type {Counts} */
    {}
  );
  useEarlyEffect(() => client.onCounts(by, setCounts), [client, by]);
  return counts;
}
function useArrivals(listener, { oneTab } = {}) {
  const client = useBellpull();
  const latest = useRef(listener);
  useEarlyEffect(() => void (latest.current = listener));
  useEffect3(
    () => client.onNotification((notification) => latest.current(notification), { oneTab }),
    [client, oneTab]
  );
}

// src/react/inbox.js
import { createElement as createElement2, forwardRef, useContext as useContext3, useImperativeHandle, useRef as useRef2 } from "react";
import { defineInbox } from "./inbox.js";
function render(props, ref) {
  const { onNotificationClick, onAnswer, onError, ...settings } = props;
  const { inline, email, className, without, filter, tabs, strings, ...attributes } = settings;
  const client = useBellpull();
  const pushWorker = useContext3(WorkerContext);
  const own = useRef2(
    /** @type {BellpullInbox | null} */
    null
  );
  useEarlyEffect(() => {
    defineInbox();
    const element = (
      /** @type {BellpullInbox} */
      own.current
    );
    Object.assign(element, { client, filter, tabs, strings });
    const rendered = new AbortController();
    const { signal } = rendered;
    element.addEventListener(
      "bellpull-click",
      (event) => onNotificationClick?.(event.detail.notification, event),
      { signal }
    );
    element.addEventListener(
      "bellpull-answer",
      (event) => onAnswer?.(event.detail.notification, event.detail.button, event),
      { signal }
    );
    element.addEventListener("bellpull-error", ({ detail }) => onError?.(detail.error), { signal });
    return () => rendered.abort();
  });
  useImperativeHandle(ref, () => (
    /** @type {BellpullInbox} */
    own.current
  ), []);
  return createElement2("bellpull-inbox", {
    ...attributes,
    ref: own,
    class: className,
    inline: inline ? "" : void 0,
    email: email ? "" : void 0,
    "push-worker": pushWorker,
    without: without?.join(" "),
    "awaits-client": ""
  });
}
var Inbox = /* @__PURE__ */ forwardRef(render);
export {
  BellpullProvider,
  Inbox,
  useArrivals,
  useBellpull,
  useCounts,
  useNotifications,
  usePreferences,
  usePush,
  useUnreadCount,
  useUnseenCount
};
