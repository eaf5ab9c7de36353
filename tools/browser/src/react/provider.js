/** @import { BellpullClient as Client } from "../../bellpull.js" */
/** @import { BellpullProviderProps } from "../../types/react.js" */

import { createContext, createElement, useContext, useEffect } from "react";
import { useLayoutEffect, useMemo } from "react";
import { BellpullClient } from "../client/index.js";

const ClientContext = createContext(/** @type {Client | null} */ (null));

/** An effect that runs before the page is painted. React 18 warns of those on a server. */
export const useEarlyEffect = globalThis.document ? useLayoutEffect : useEffect;

/** @param {BellpullProviderProps} props */
export function BellpullProvider({ apiUrl, token = null, children }) {
  // A later token goes to the same client, which sees for itself whether the user has changed.
  const client = useMemo(() => new BellpullClient({ apiUrl, token }), [apiUrl]);
  useEarlyEffect(() => client.setToken(token), [client, token]);
  useEffect(() => {
    client.start();
    return () => client.stop();
  }, [client]);
  return createElement(ClientContext.Provider, { value: client }, children);
}

export function useBellpull() {
  const client = useContext(ClientContext);
  if (!client) throw new Error("Bellpull's components and hooks need a <BellpullProvider> above.");
  return client;
}
