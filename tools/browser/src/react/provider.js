/** @import { BellpullClient as Client } from "../client/types.js" */
/** @import { BellpullProviderProps } from "./types.js" */

import { createContext, createElement, useContext, useEffect } from "react";
import { useLayoutEffect, useMemo } from "react";
import { BellpullClient } from "../client/index.js";

const ClientContext = createContext(/** @type {Client | null} */ (null));

export const WorkerContext = createContext(/** @type {string | undefined} */ (undefined));

/**
 * Only an application that has push loads it.
 * @param {Client} client
 * @param {string} worker
 */
export const loadPush = async (client, worker) =>
  (await import("../push/index.js")).followPush(client, { worker });

/** An effect that runs before the page is painted. React 18 warns of those on a server. */
export const useEarlyEffect = globalThis.document ? useLayoutEffect : useEffect;

/**
 * Holds the one client that all beneath it share. On a server it makes no request.
 * @param {BellpullProviderProps} props
 * @returns {import("react").ReactElement}
 */
export function BellpullProvider({ apiUrl, token = null, pushWorker, children }) {
  // A later token goes to the same client, which sees for itself whether the user has changed.
  const client = useMemo(() => new BellpullClient({ apiUrl, token }), [apiUrl]);
  useEarlyEffect(() => client.setToken(token), [client, token]);
  useEffect(() => {
    client.start();
    return () => client.stop();
  }, [client]);
  // Push must end with a sign-out, on a page that shows no switch for it too.
  useEffect(() => {
    if (pushWorker) loadPush(client, pushWorker).catch(console.error);
  }, [client, pushWorker]);
  const inner = createElement(WorkerContext.Provider, { value: pushWorker }, children);
  return createElement(ClientContext.Provider, { value: client }, inner);
}

/** The provider's client. */
export function useBellpull() {
  const client = useContext(ClientContext);
  if (!client) throw new Error("Bellpull's components and hooks need a <BellpullProvider> above.");
  return client;
}
