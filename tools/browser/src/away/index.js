// The element's preferences for mail and push, which it loads only if the page asks for either.

/** @import { Attach } from "./contract.js" */

import { Draft } from "../element/draft.js";
import { followPush } from "../push/index.js";
import { createSections } from "./sections.js";
import { ENGLISH } from "./strings.js";
import styles from "./styles.css";

export { endPush, followPush } from "../push/index.js";

/** @type {CSSStyleSheet | undefined} */
let styleSheet;

/** @type {Attach} */
export const attach = (host, client, { label, timeIncomplete }, locale, report) => {
  const worker = host.getAttribute("push-worker");
  // What token-url answers is the last word. Any other credential may still be on its way.
  const patience = host.hasAttribute("token-url") && !host.token ? 0 : undefined;
  const push = worker ? followPush(client, { worker, patience }) : null;

  // An element from release 0.2.0 has no draft, and its `report` takes other options.
  return (saved, categories, draft = new Draft(client, saved, (change) => report(change))) => {
    const { adoptedStyleSheets } = /** @type {ShadowRoot} */ (host.shadowRoot);
    if (!styleSheet) (styleSheet = new CSSStyleSheet()).replaceSync(styles);
    if (!adoptedStyleSheets.includes(styleSheet)) adoptedStyleSheets.push(styleSheet);
    return createSections({
      draft,
      reload: () => draft.reload(client.getPreferences()),
      strings: { ...ENGLISH, ...host.strings, label, timeIncomplete },
      locale,
      email: host.hasAttribute("email"),
      push,
      categories,
    });
  };
};
