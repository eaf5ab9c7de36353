// The page's URL says who is signed in and which link was opened: /?user=…&org=…&opened=…
// Each tab has its own URL, and so its own user.

const LAST_ACTIVE = "bellpull-demo-user";

function readAddress() {
  const { pathname, search, hash } = location;
  const query = new URLSearchParams(search);
  if (["user", "org", "opened"].some((name) => query.has(name))) {
    const opened = query.get("opened") ?? (pathname === "/" ? "" : pathname) + hash;
    return { user: query.get("user"), org: query.get("org"), opened };
  }
  const opened = pathname + search + hash;
  if (opened === "/") return {};
  // A link that the demo could not rewrite, such as that of a push notification, names no user.
  return { ...lastActive(), opened };
}

function lastActive() {
  try {
    return JSON.parse(localStorage.getItem(LAST_ACTIVE));
  } catch {
    return null; // Storage is blocked.
  }
}

const address = readAddress();
const unlessBlank = (id) => (id?.trim() ? id : undefined);

export const firstUser = unlessBlank(address.user) ?? "demo";
export const firstOpened = address.opened;
/** The organisation of all of this page's users. It is undefined for the default one. */
export const org = address.org === "default" ? undefined : unlessBlank(address.org);

/** The URL of this page for a user, and optionally for a link that they opened. */
export function pageUrl(user, opened) {
  return `/?${new URLSearchParams({ user, ...(org && { org }), ...(opened && { opened }) })}`;
}

export function rememberAsLastActive(user) {
  try {
    localStorage.setItem(LAST_ACTIVE, JSON.stringify({ user, org }));
  } catch {
    // Storage is blocked, so links that name no user open as "demo".
  }
}
