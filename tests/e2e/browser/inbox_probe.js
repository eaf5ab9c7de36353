/** Runs in the host page before Bellpull does, and reports what the page shows and what failed. */

const errors = [];
addEventListener("error", ({ message }) => errors.push(message));
addEventListener("unhandledrejection", ({ reason }) => errors.push(String(reason)));
addEventListener("securitypolicyviolation", ({ violatedDirective, blockedURI }) =>
  errors.push(`${violatedDirective} blocked ${blockedURI}`),
);

const inbox = document.querySelector("bellpull-inbox");
const visibleText = (element) => (element?.checkVisibility() ? element.textContent : "");
const title = (row) => visibleText(row.querySelector("[part~=title]"));
const rows = () => [...inbox.shadowRoot.querySelectorAll("[part~=item]")].filter(title);

globalThis.probe = {
  errors: () => errors,

  connection: () => inbox.client?.state.connection ?? null,

  shown: () => ({
    badge: visibleText(inbox.shadowRoot.querySelector("[part~=badge]")),
    rows: rows().map((row) => [title(row), row.part.contains("unread") ? "unread" : "read"]),
  }),

  /** The center of an element, or null while it is missing, covered or may still be moving. */
  clickablePoint(selector, rowTitle) {
    const root = inbox.shadowRoot;
    const scope = rowTitle ? rows().find((row) => title(row) === rowTitle) : root;
    const element = scope?.querySelector(selector);
    if (!element || root.getAnimations().some((it) => it.playState === "running")) return null;
    const { left, top, width, height } = element.getBoundingClientRect();
    const point = [Math.round(left + width / 2), Math.round(top + height / 2)];
    return element.contains(root.elementFromPoint(...point)) ? point : null;
  },
};
