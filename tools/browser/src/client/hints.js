// What to tell a developer whose page is not set up to reach the API.

import { BellpullError } from "./error.js";

const PATIENCE = 5000;

export const NO_CREDENTIAL = "a token, a token-url or the bellpull_session cookie is needed.";

/**
 * A browser reports an answer that CORS forbids just as it reports a dead network. A request whose
 * answer is not to be read tells the two apart.
 * @param {string} baseUrl
 * @param {string | null | undefined} token
 * @returns {Promise<BellpullError | null>} null if the API is really out of reach
 */
export async function explainSilence(baseUrl, token) {
  const origin = globalThis.location?.origin;
  if (!origin) return null;
  try {
    const signal = AbortSignal.timeout(PATIENCE);
    const answer = await fetch(`${baseUrl}/count`, {
      mode: "no-cors",
      credentials: "omit",
      signal,
    });
    if (answer.type !== "opaque") return null;
  } catch {
    return null;
  }
  const allow = `the stack's AllowedOrigins must name ${origin}.`;
  return token
    ? new BellpullError("network", `this page may not read ${baseUrl}. Check apiUrl; ${allow}`)
    : new BellpullError("unauthorized", `${NO_CREDENTIAL} For a cookie, ${allow}`, { status: 401 });
}
