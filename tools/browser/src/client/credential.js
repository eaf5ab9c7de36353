/** @import { TokenSource } from "./types.js" */

import { BellpullError } from "./error.js";
import { parseExactly } from "./json.js";

/** The claims in which two tokens of one user differ. Any other might choose the inbox. */
const PASSING_CLAIMS = /^(exp|iat|nbf|jti|uti|aio|rh|nonce|at_hash|auth_time)$/;

/** What requests are sent with: a token, the tokens of a function, or else the session cookie. */
export class Credential {
  source;
  /** @type {Promise<string> | null} shared, so that concurrent requests ask for one token */
  #token = null;
  /** @type {Promise<string> | null} the last that the function gave, while it is asked again */
  atHand = null;

  /** @param {TokenSource | null | undefined} source */
  constructor(source) {
    this.source = source;
  }

  get renewable() {
    return typeof this.source === "function";
  }

  /** Whether it is always the same user's. A cookie or a function can turn into another's. */
  get fixed() {
    return Boolean(this.source) && !this.renewable;
  }

  /**
   * Have the next request ask for a new token.
   * @param {unknown} [stale] only if it is still this one, which another request may have renewed
   */
  forget(stale = this.#token) {
    if (stale === this.#token) this.#token = null;
  }

  get token() {
    const source = this.source;
    if (typeof source !== "function") return source;
    return (this.#token ??= Promise.resolve()
      .then(source)
      .then((token) => {
        if (!token) throw new BellpullError("token", "Nobody is signed in.", { status: 401 });
        if (typeof token !== "string") throw new TypeError("The token is not a string.");
        this.atHand = this.#token;
        return token;
      })
      .catch((cause) => {
        this.#token = this.atHand = null;
        if (cause instanceof BellpullError) throw cause;
        throw new BellpullError("token", "Could not get a token.", { cause });
      }));
  }
}

/**
 * Whether a token is for the same user as one that the server took, as far as can be told without
 * asking. It saves a request and grants nothing, so the signature does not matter.
 * @param {unknown} token
 * @param {string | null | undefined} taken
 * @param {number} now
 */
export function isSameUser(token, taken, now) {
  if (typeof token !== "string" || !taken) return false;
  try {
    const claims = [token, taken].map((jwt) =>
      parseExactly(atob(jwt.split(".")[1].replaceAll("-", "+").replaceAll("_", "/"))),
    );
    const [first, second] = claims.map((each) =>
      JSON.stringify(Object.entries(each).filter(([name]) => !PASSING_CLAIMS.test(name))),
    );
    return first === second && claims[0].exp * 1000 > now;
  } catch {
    return token === taken;
  }
}

/**
 * Whether a failure means that the user has left, and not just that something is out of reach.
 * @param {Pick<BellpullError, "code" | "status" | "cause">} error
 */
export function meansSignedOut({ code, status, cause }) {
  if (code !== "token") return status === 401;
  if (status) return status === 401 || status === 403;
  // Sign-in libraries throw all sorts of things when there is no session. These words are how
  // browsers and HTTP libraries tell of the network.
  return !/network|to fetch|fetch failed|load failed|timed?.?out/i.test(`${cause}`);
}
