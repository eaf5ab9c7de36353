import { SAFE_LINK } from "../safe-link.js";
import { h } from "./dom.js";

/**
 * A link within a row. One to another site opens in a new tab, which gets no opener.
 * @param {string | null | undefined} href
 * @returns {HTMLAnchorElement | null} null, if there is nowhere that it may lead
 */
export function createLink(href) {
  if (!href || !SAFE_LINK.test(href)) return null;
  const link = h("a", { href });
  if (/^https?:/.test(link.protocol) && link.origin !== location.origin) link.target = "_blank";
  return link;
}
