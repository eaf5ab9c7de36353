// The element's preferences for mail and push, which it loads only if the page asks for either.

/** @import { Attach } from "./contract.js" */

import { followPush } from "../push/index.js";
import { Draft } from "./draft.js";
import { createSections } from "./sections.js";
import { ENGLISH } from "./strings.js";
import styles from "./styles.css";

export { endPush, followPush } from "../push/index.js";

/** @type {CSSStyleSheet | undefined} */
let styleSheet;

/** @type {Attach} */
export const attach = (host, client, { label }, locale, report) => {
  const worker = host.getAttribute("push-worker");
  // What token-url answers is the last word. Any other credential may still be on its way.
  const patience = host.hasAttribute("token-url") && !host.token ? 0 : undefined;
  const push = worker ? followPush(client, { worker, patience }) : null;

  return (saved, categories) => {
    const { adoptedStyleSheets } = /** @type {ShadowRoot} */ (host.shadowRoot);
    if (!styleSheet) (styleSheet = new CSSStyleSheet()).replaceSync(styles);
    if (!adoptedStyleSheets.includes(styleSheet)) adoptedStyleSheets.push(styleSheet);
    return createSections({
      draft: new Draft(client, saved, report),
      strings: { ...ENGLISH, ...host.strings, label },
      locale,
      email: host.hasAttribute("email"),
      push,
      categories,
    });
  };
};
