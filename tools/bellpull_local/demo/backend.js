// The /demo/ routes stand in for your own back end, and exist only locally.

import { org } from "./address.js";

export async function call(path, { body, token, method = body ? "POST" : "GET" } = {}) {
  const response = await fetch(path, {
    method,
    headers: {
      "Content-Type": "application/json",
      ...(token && { Authorization: `Bearer ${token}` }),
    },
    body: body && JSON.stringify(body),
  });
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.error?.message ?? `HTTP ${response.status}`);
  return answer;
}

const inOrg = (body) => ({ ...body, org_id: org });

/** Invoke one of the stack's functions, in this page's organisation. */
export function invoke(route, body) {
  const batch = body.notifications?.map(inOrg);
  return call(`/demo/${route}`, { body: batch ? { notifications: batch } : inOrg(body) });
}

export async function tokenFor(claims) {
  return (await call("/demo/token", { body: inOrg(claims) })).token;
}

export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
