/** @import { Filter, InboxView, TokenSource } from "../client/types.js" */
/** @import { AwayStrings, RenderContent, Strings, Tab } from "./types.js" */

import { BellpullClient } from "../client/index.js";
import { Feedback } from "./feedback.js";
import { isAtInboxEntry } from "./history.js";
import { mountInterface } from "./interface.js";
import { ENGLISH } from "./strings.js";
import styles from "./styles/index.css";
import { fetchToken } from "./token-url.js";

/** A stand-in lets a worker or a server import the script for its client alone. */
const Base = globalThis.HTMLElement ?? Object;
const PROPERTIES = /** @type {const} */ ([
  "token",
  "client",
  "filter",
  "tabs",
  "strings",
  "renderContent",
  "open",
]);

/** @type {CSSStyleSheet | undefined} */
let styleSheet;
/** @type {WeakSet<InboxView>} clients whose own `state` an element is showing */
const shownClients = new WeakSet();

/**
 * `<bellpull-inbox>`. Its attributes: `token-url`, `token`, `api-url`, `inline`, `theme`, `lang`,
 * `badge`, `without`, `email`, `push-worker` and `toasts`. Its slots: `icon`, `footer` and `empty`.
 */
export class BellpullInbox extends Base {
  static observedAttributes = [
    "api-url",
    "token",
    "token-url",
    "inline",
    "lang",
    "badge",
    "without",
    "email",
    "push-worker",
    "toasts",
  ];

  #root = this.attachShadow({ mode: "open" });
  /** @type {TokenSource | null} */
  #token = null;
  /** @type {BellpullClient | null} */
  #givenClient = null;
  /** @type {BellpullClient | null} */
  #ownClient = null;
  /** @type {Filter | null} */
  #filter = null;
  /** @type {readonly Tab[] | null} */
  #tabs = null;
  /** @type {InboxView | null | undefined} */
  #view;
  /** @type {(() => void) | null | undefined} */
  #releaseView;
  /** @type {Partial<Strings & AwayStrings>} */
  #replacements = {};
  #strings = { ...ENGLISH };
  #feedback = new Feedback(this.#strings);
  /** @type {RenderContent | null} */
  #renderContent = null;
  /** @type {ReturnType<typeof mountInterface> | null} */
  #interface = null;
  #rebuildQueued = false;
  /** It starts open if the page was reloaded while the inbox filled the screen. */
  #openAfterRebuild = isAtInboxEntry();

  constructor() {
    super();
    this.#adoptStyles();

    // A property that was set before the script loaded would hide its accessor.
    for (const name of PROPERTIES.filter((name) => Object.hasOwn(this, name))) {
      const value = this[name];
      delete this[name];
      Object.assign(this, { [name]: value });
    }
  }

  /** Setting another one changes nothing if it is the same user's. */
  get token() {
    return this.#token ?? this.getAttribute("token");
  }

  set token(token) {
    if (token === this.#token) return;
    this.#token = token;
    this.#ownClient?.setToken(this.#tokenSource);
  }

  /** The client in use. One that you set is yours to start and stop. */
  get client() {
    // A page that a server rendered has the element long before its framework gives it a client.
    const waits = !this.isConnected || this.hasAttribute("awaits-client");
    if (this.#givenClient || waits) return this.#givenClient;
    const apiUrl = this.getAttribute("api-url");
    return (this.#ownClient ??= new BellpullClient({ apiUrl, token: this.#tokenSource }));
  }

  set client(client) {
    if (client === (this.#givenClient ?? this.#ownClient)) return;
    this.#givenClient = client;
    this.#restart();
  }

  /** Show only a part of the inbox. The badge still counts all of it. */
  get filter() {
    return this.#filter;
  }

  set filter(filter) {
    const before = JSON.stringify(this.#filter);
    if (JSON.stringify((this.#filter = filter ?? null)) === before) return;
    this.#dropView();
    this.#rebuild();
  }

  /** They stand after "All" and "Unread". */
  get tabs() {
    return this.#tabs;
  }

  set tabs(tabs) {
    const before = JSON.stringify(this.#tabs);
    if (JSON.stringify((this.#tabs = tabs ?? null)) !== before) this.#rebuild();
  }

  /** Replacements for any of the English strings. */
  get strings() {
    return this.#replacements;
  }

  set strings(replacements) {
    // A framework may set an equal object at every render, which must not take the focus away.
    // Unlike JSON, this text includes the functions.
    const before = `${Object.values(this.#strings)}`;
    Object.assign(this.#strings, ENGLISH, (this.#replacements = replacements ?? {}));
    if (`${Object.values(this.#strings)}` !== before) this.#rebuild();
  }

  /** It may return a node that replaces a row's title and body. The page's CSS applies to it. */
  get renderContent() {
    return this.#renderContent;
  }

  set renderContent(render) {
    this.#renderContent = render ?? null;
    this.#interface?.draw();
  }

  /** Whether the popover is showing. */
  get open() {
    return this.#rebuildQueued ? this.#openAfterRebuild : Boolean(this.#interface?.bell?.isOpen());
  }

  set open(open) {
    this.#openAfterRebuild = Boolean(open);
    if (!this.#rebuildQueued) this.#interface?.bell?.setOpen(open);
  }

  connectedCallback() {
    this.#rebuild();
  }

  disconnectedCallback() {
    this.#rebuild();
  }

  /**
   * @param {string} name
   * @param {string | null} before
   * @param {string | null} after
   */
  attributeChangedCallback(name, before, after) {
    if (before === after) return;
    if (name === "token") this.#ownClient?.setToken(this.#tokenSource);
    else if (name === "api-url" || name === "token-url") this.#restart();
    else this.#rebuild();
  }

  get #tokenSource() {
    const url = this.getAttribute("token-url");
    return this.token || (url ? () => fetchToken(url) : null);
  }

  #restart() {
    this.#dropOwnClient();
    this.#feedback.reset();
    this.#rebuild();
  }

  #dropView() {
    this.#releaseView?.();
    this.#view = this.#releaseView = null;
  }

  /**
   * A client's first element shows its `state`, and so follows its `setView`.
   * @param {BellpullClient} client
   */
  #mount(client) {
    const filter = this.#filter;
    const filtered = Object.values(filter ?? {}).some((value) => (value ?? null) !== null);
    if (!this.#view && !filtered && !shownClients.has(client)) {
      shownClients.add((this.#view = client));
      this.#releaseView = () => shownClients.delete(client);
    } else if (!this.#view) {
      this.#view = client.createView({ filter });
      // This keeps its rows while the interface is replaced.
      this.#releaseView = this.#view.subscribe(() => {});
    }
    const given = {
      client,
      view: this.#view,
      filtered,
      tabs: this.#tabs ?? [],
      strings: this.#strings,
      feedback: this.#feedback,
    };
    return mountInterface(this.#root, given, () => {
      this.#feedback.reset();
      this.#rebuild();
    });
  }

  #dropOwnClient() {
    this.#dropView();
    this.#ownClient?.stop();
    this.#ownClient = null;
  }

  /** Deferred, so that setting several things, or moving the element, connects only once. */
  #rebuild() {
    if (this.#rebuildQueued) return;
    if (this.#interface?.bell) this.#openAfterRebuild = this.open;
    this.#rebuildQueued = true;
    queueMicrotask(() => {
      this.#rebuildQueued = false;
      const hadFocus = this.#root.activeElement;
      this.#interface?.unmount();
      this.#interface = null;
      const client = this.isConnected && this.client;
      if (!client) return this.#dropOwnClient();
      this.#ownClient?.start();
      this.#interface = this.#mount(client);
      if (hadFocus) this.#interface.focus();
      if (this.#openAfterRebuild) this.open = true;
    });
  }

  /** An adopted sheet, unlike a <style>, needs nothing from the Content-Security-Policy. */
  #adoptStyles() {
    if (!styleSheet) (styleSheet = new CSSStyleSheet()).replaceSync(styles);
    this.#root.adoptedStyleSheets = [styleSheet];
  }
}

export function defineInbox() {
  // There is no registry in a worker or on a server, and a page may load the script twice.
  if (globalThis.customElements && !customElements.get("bellpull-inbox")) {
    customElements.define("bellpull-inbox", BellpullInbox);
  }
}
