import { BellpullError } from "../client/index.js";

/**
 * Ask the application's own back end, which answers `{"token": "…"}` or the bare token.
 * @param {string} url
 * @returns {Promise<string>}
 */
export async function fetchToken(url) {
  const response = await fetch(url, { cache: "no-store", signal: AbortSignal.timeout(30_000) });
  const { ok, status } = response;
  if (!ok) throw new BellpullError("token", `${url} answered HTTP ${status}.`, { status });
  const text = (await response.text()).trim();
  // Without a session, many back ends redirect to a page on which to sign in.
  if (text.startsWith("<")) {
    throw new BellpullError("token", `${url} answered HTML.`, { status: 401 });
  }
  return text.startsWith("{") ? JSON.parse(text).token : text;
}
