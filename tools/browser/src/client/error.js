/** @import { ErrorDetail } from "./types.js" */

export class BellpullError extends Error {
  name = "BellpullError";
  /** Whether a change that failed may have been saved all the same. */
  unconfirmed = false;

  /**
   * @param {string} code
   * @param {string} message
   * @param {{status?: number, details?: ErrorDetail[], requestId?: string, retryAfter?: number,
   *   cause?: unknown}} [facts]
   */
  constructor(code, message, facts = {}) {
    super(message, facts);
    /**
     * The API's error code; or `network` with no response; or `token` if the token function failed.
     * @readonly
     */
    this.code = code;
    /**
     * The HTTP status, or 0 if there was no response.
     * @readonly
     */
    this.status = facts.status ?? 0;
    /** @readonly @type {readonly ErrorDetail[]} */
    this.details = facts.details ?? [];
    /** @readonly */
    this.requestId = facts.requestId ?? null;
    /**
     * The seconds that the server asked to wait, or 0.
     * @readonly
     */
    this.retryAfter = facts.retryAfter ?? 0;
  }
}

/**
 * @param {Response} response
 * @param {any} body its JSON, if it had any
 */
export function errorFromResponse({ status, headers }, body) {
  // A gateway or a proxy answers in a shape of its own.
  const code = body?.error?.code ?? (status === 429 ? "rate_limited" : "unavailable");
  return new BellpullError(code, body?.error?.message ?? `The API answered HTTP ${status}.`, {
    status,
    details: body?.error?.details,
    requestId: body?.request_id,
    retryAfter: Number(headers.get("Retry-After")) || 0,
  });
}
