/** @import { BellpullError, PreferenceChanges, Preferences } from "../client/types.js" */
/** @import { PushState, PushSwitch } from "../push/types.js" */

import { useCallback, useContext, useEffect, useMemo, useRef, useState } from "react";
import { useSyncExternalStore } from "react";
import { withOwnZone } from "../away/zone.js";
import { onPreferencesChanged } from "../preference-changes.js";
import { loadPush, useBellpull, WorkerContext } from "./provider.js";

/** @type {PushState} */
const UNLOADED = { status: "checking", busy: false, problem: null };
/** @type {PushState} */
const UNLOADABLE = { status: "off", busy: false, problem: "failed" };

/**
 * Push on this device. It needs the provider's `pushWorker`.
 * @returns {PushState & Pick<PushSwitch, "enable" | "disable" | "refresh">}
 */
export function usePush() {
  const client = useBellpull();
  const worker = useContext(WorkerContext);
  if (!worker) throw new Error("usePush needs the pushWorker of <BellpullProvider>.");
  const [state, setState] = useState(UNLOADED);
  const [push, setPush] = useState(/** @type {PushSwitch | null} */ (null));

  const load = useCallback(async () => {
    const loaded = await loadPush(client, worker).catch(() => null);
    setPush(loaded);
    if (!loaded) setState(UNLOADABLE);
    return loaded;
  }, [client, worker]);
  useEffect(() => void load(), [load]);
  useEffect(() => {
    if (!push) return;
    setState(push.state);
    push.refresh();
    return push.subscribe(setState);
  }, [push]);

  const actions = useMemo(() => {
    /** @param {"enable" | "disable" | "refresh"} name */
    const action = (name) => async () => (push ?? (await load()))?.[name]();
    return { enable: action("enable"), disable: action("disable"), refresh: action("refresh") };
  }, [push, load]);
  return { ...state, ...actions };
}

/** @typedef {{inbox: string | null, preferences: Preferences | null, error: BellpullError | null}} Loaded */

/** `preferences` are null on a server, until they are loaded, and between two users. */
export function usePreferences() {
  const client = useBellpull();
  const inbox = useSyncExternalStore(
    client.subscribe,
    () => client.state.inbox,
    () => null,
  );
  const nothing = { inbox, preferences: null, error: null };
  const [loaded, setLoaded] = useState(/** @type {Loaded} */ (nothing));
  const { preferences, error } = loaded.inbox === inbox ? loaded : nothing;

  /** Counts the saves, so that a reload that began before one cannot undo it. */
  const saves = useRef(0);

  const reload = useCallback(async () => {
    if (!inbox) return;
    const savesBefore = saves.current;
    const outcome = await client.getPreferences().then(
      (preferences) => ({ preferences, error: null }),
      (error) => ({ error }),
    );
    if (client.state.inbox !== inbox || saves.current !== savesBefore) return;
    setLoaded((before) => ({
      inbox,
      preferences: before.inbox === inbox ? before.preferences : null,
      ...outcome,
    }));
  }, [client, inbox]);
  useEffect(() => {
    const mounted = new AbortController();
    onPreferencesChanged(client, reload, mounted.signal);
    reload();
    return () => mounted.abort();
  }, [client, reload]);

  /**
   * A user's first digest or quiet hours take the browser's zone, unless the changes name one.
   * @param {PreferenceChanges} changes
   */
  async function update(changes) {
    const saved = await client.updatePreferences(withOwnZone(changes));
    saves.current++;
    setLoaded({ inbox, preferences: saved, error: null });
    return saved;
  }
  return { preferences, error, update, reload };
}
