/** @import { Span } from "../types.js" */

import { h } from "./dom.js";
import { createLink } from "./links.js";

/**
 * A formatted body. Each span's text becomes a text node, whatever it looks like.
 * @param {readonly Span[]} spans
 */
export function richText(spans) {
  /** @type {HTMLAnchorElement | null} */
  let link = null;
  return spans.flatMap(({ text, bold, italic, code, url }, index) => {
    /** @type {Node | string} */
    let node = text;
    if (code) node = h("code", {}, node);
    if (italic) node = h("em", {}, node);
    if (bold) node = h("strong", {}, node);
    // Neighbours with one address are one link.
    if (url !== spans[index - 1]?.url) link = createLink(url);
    link?.append(node);
    return link ?? node;
  });
}
