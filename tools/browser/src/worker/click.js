import { SAFE_LINK } from "../safe-link.js";

/**
 * @typedef {{url: string, frameType: string, focus(): Promise<unknown>}} Tab
 * @typedef {object} Clients
 * @property {(options: object) => Promise<Tab[]>} matchAll
 * @property {(url: string) => Promise<unknown>} openWindow
 */

/**
 * Take the user to a link, or with none to the application. No tab is sent elsewhere, since it may
 * hold unsaved work.
 * @param {Clients} clients
 * @param {string | undefined} link
 * @param {string} origin
 */
export async function follow(clients, link, origin) {
  // They come with the most recently focused first.
  const windows = await clients.matchAll({ type: "window", includeUncontrolled: true });
  const tabs = windows.filter((it) => it.frameType !== "nested");
  const home = `${origin}/`;
  const target = resolve(link, tabs[0]?.url ?? home);

  const reach = async (/** @type {Tab | undefined} */ tab, /** @type {string} */ url) =>
    tab ? tab.focus().catch(() => clients.openWindow(url)) : clients.openWindow(url);
  const reachApplication = () => reach(tabs[0], home);

  if (!target) return reachApplication();
  const showing = tabs.find(({ url }) => url === target);
  // A browser may refuse a scheme that it does not know.
  return reach(showing, target).catch(reachApplication);
}

/**
 * @param {string | undefined} link
 * @param {string} page to which `#…` and `?…` belong
 */
function resolve(link, page) {
  try {
    return link && SAFE_LINK.test(link) ? new URL(link, page).href : null;
  } catch {
    return null;
  }
}
