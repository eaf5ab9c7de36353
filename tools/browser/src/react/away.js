/** @import { BellpullError, Preferences } from "../client/types.js" */
/** @import { PushState, PushSwitch } from "../push/types.js" */

import { useCallback, useContext, useEffect, useMemo, useState } from "react";
import { useSyncExternalStore } from "react";
import { withOwnZone } from "../away/zone.js";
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

  const reload = useCallback(async () => {
    if (!inbox) return;
    const outcome = await client.getPreferences().then(
      (preferences) => ({ preferences, error: null }),
      (error) => ({ preferences: null, error }),
    );
    if (client.state.inbox === inbox) setLoaded({ inbox, ...outcome });
  }, [client, inbox]);
  useEffect(() => void reload(), [reload]);

  /** @param {Partial<Preferences>} changes */
  async function update(changes) {
    const saved = await client.updatePreferences(
      preferences ? withOwnZone(preferences, changes) : changes,
    );
    setLoaded({ inbox, preferences: saved, error: null });
    return saved;
  }
  return { preferences, error, update, reload };
}
