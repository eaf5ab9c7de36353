// The demo page stands in for every page of your application.

import { pageUrl } from "./address.js";

const LOOPBACK = ["127.0.0.1", "localhost"];

/** The path, query and fragment of a link into the application, or null for any other link. */
export function applicationPath(link) {
  if (/^[/#?]/.test(link)) return link;
  if (!URL.canParse(link)) return null;
  const { protocol, hostname, port, pathname, search, hash } = new URL(link);
  const isOwn = protocol === "http:" && LOOPBACK.includes(hostname) && port === location.port;
  return isOwn ? pathname + search + hash : null;
}

/**
 * Point an inbox's links at this page for `user`. The `href` itself changes, so that it also holds
 * for a middle click, the context menu and a copied link. An application with sessions needs none
 * of this.
 */
export function rewriteLinks(inbox, user) {
  const rewritten = new WeakSet();
  const rewrite = () => {
    for (const anchor of inbox.shadowRoot.querySelectorAll("a[href]")) {
      const path = !rewritten.has(anchor) && applicationPath(anchor.getAttribute("href"));
      if (path) anchor.href = pageUrl(user, path);
      rewritten.add(anchor);
    }
  };
  new MutationObserver(rewrite).observe(inbox.shadowRoot, { childList: true, subtree: true });
  rewrite();
}
