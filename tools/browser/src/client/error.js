/** @import { ErrorDetail } from "../../bellpull.js" */

export class BellpullError extends Error {
  name = "BellpullError";

  /**
   * @param {string} code
   * @param {string} message
   * @param {{status?: number, details?: ErrorDetail[], requestId?: string, retryAfter?: number,
   *   cause?: unknown}} [facts]
   */
  constructor(code, message, facts = {}) {
    super(message, facts);
    this.code = code;
    this.status = facts.status ?? 0;
    this.details = facts.details ?? [];
    this.requestId = facts.requestId ?? null;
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
