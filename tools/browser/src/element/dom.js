// The only way that the element makes markup. Strings become text nodes and nothing is parsed as
// HTML, so a notification cannot inject any, and Trusted Types need no policy.

/** @typedef {Record<string, string | boolean | null | ((event: any) => unknown)>} Attributes */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} [attributes] a function is a listener for the event that its key names
 * @param {(Node | string)[]} children
 */
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  setAttributes(element, attributes);
  element.append(...children);
  return element;
}

/**
 * @param {Element} element
 * @param {Attributes} attributes `null` removes one
 */
export function setAttributes(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (value === null) element.removeAttribute(name);
    else element.setAttribute(name, String(value));
  }
}

/**
 * Leaves unchanged text alone, which keeps the user's selection and keeps live regions quiet.
 * @param {Element} element
 * @param {string} text
 */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** @type {WeakMap<Element, string>} */
const drawn = new WeakMap();

/**
 * Make an element's children anew, but only if what they show has changed.
 * @param {Element} parent
 * @param {unknown} facts all that they depend on
 * @param {() => (Node | string)[]} make
 */
export function draw(parent, facts, make) {
  const key = JSON.stringify(facts);
  if (drawn.get(parent) !== key) parent.replaceChildren(...make());
  drawn.set(parent, key);
}

/**
 * Only a child that has to go up is moved. The others are left alone, and so keep the focus.
 * @param {Element} parent
 * @param {Element[]} children
 */
export function setChildren(parent, children) {
  const staying = new Set(children);
  for (const child of [...parent.children]) if (!staying.has(child)) child.remove();
  let next = parent.firstChild;
  for (const child of children) {
    if (child === next) next = next.nextSibling;
    else parent.insertBefore(child, next);
  }
}

/**
 * @param {string} label
 * @param {() => unknown} click
 */
export const textButton = (label, click) =>
  h("button", { part: "button", type: "button", click }, label);

/**
 * A button that is disabled with `aria-disabled`, which unlike `disabled` lets it keep the focus.
 * @param {string} label
 * @param {() => unknown} action
 */
export function softButton(label, action) {
  const button = textButton(label, () => button.ariaDisabled === "true" || action());
  return button;
}

/** @param {(on: boolean) => unknown} toggle */
export function switchInput(toggle) {
  const change = (/** @type {{target: HTMLInputElement}} */ { target }) => toggle(target.checked);
  return h("input", { part: "switch", type: "checkbox", role: "switch", change });
}

const FIELDS = "input,select,textarea,[contenteditable]";

/**
 * The control that an event is aimed at, even in the application's slotted content.
 * @param {Event} event
 * @param {Node} container
 */
export function controlOf(event, container) {
  const path = /** @type {HTMLElement[]} */ (event.composedPath());
  const inside = path.slice(0, path.indexOf(/** @type {HTMLElement} */ (container)) + 1);
  return inside.find((it) => it.matches?.(`a,button,form,label,summary,[role=button],${FIELDS}`));
}

/**
 * Whether a key is meant for a field, and so is no shortcut.
 * @param {Event} event
 */
export const isTyping = (event) => /** @type {Element} */ (event.composedPath()[0]).matches(FIELDS);

/**
 * What has the focus in an element, or would have if the window were in front.
 * @param {Element} element
 */
export function focusedIn(element) {
  const { activeElement } = /** @type {ShadowRoot} */ (element.getRootNode());
  return element.contains(activeElement) ? /** @type {HTMLElement} */ (activeElement) : null;
}

/** @param {Element} element */
export const hasFocus = (element) => element.matches(":focus-within");

/**
 * On a touch screen `:hover` outlasts the touch, so it does not count there.
 * @param {Element} element
 */
export const isInUse = (element) =>
  hasFocus(element) || (element.matches(":hover") && matchMedia("(hover: hover)").matches);

/**
 * A count as a badge shows it: nothing for none, and "99+" for many.
 * @param {number | undefined} count
 * @param {string | undefined} locale
 */
export const shortCount = (count, locale) =>
  count ? Math.min(count, 99).toLocaleString(locale) + (count > 99 ? "+" : "") : "";
