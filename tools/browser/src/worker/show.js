const UNTITLED = "New notification";

/** @param {unknown} value */
const text = (value) => (typeof value === "string" && value.trim() ? value : undefined);

/**
 * Show a push. Something is shown whatever it holds, or Safari would take the permission away.
 * @param {ServiceWorkerRegistration} registration
 * @param {{json(): any} | null} data
 * @param {{untitled?: string}} [strings]
 */
export async function show(registration, data, strings) {
  const push = parse(data);
  const title = text(push.title) ?? text(strings?.untitled) ?? UNTITLED;
  const tag = text(push.tag);
  const count = push.count > 1 ? push.count : undefined;
  const bare = { data: { bellpull: true, id: text(push.id), url: text(push.url), count } };
  const whole = {
    ...bare,
    body: text(push.body),
    icon: text(push.icon)?.startsWith("https://") ? push.icon : undefined,
    // A replacement takes the earlier one's place, and is news all the same.
    ...(tag && { tag: `bellpull ${tag}`, renotify: true }),
  };
  try {
    await registration.showNotification(title, whole);
  } catch {
    await registration.showNotification(title, bare);
  }
}

/** @param {{json(): any} | null} data */
function parse(data) {
  try {
    return data?.json() ?? {};
  } catch {
    return {};
  }
}
