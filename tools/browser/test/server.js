// A scripted server: it stands in for fetch and WebSocket, and the test gives each answer by hand.
// That lets a test put answers and events in orders that a real server makes only now and then.

import assert from "node:assert/strict";

// The tests run twice: on the source, and on the minified build.
export const { BellpullClient, BellpullError } = await import(
  process.env.BUILT ? "../lib/client.js" : "../src/client/index.js"
);

// Each client here is a tab on its own. Newer releases of Node have Web Locks, which would join them.
delete globalThis.navigator;

const NOW = Date.parse("2030-01-01T00:00:00Z");

export const id = (number) => `ntf_${String(number).padStart(4, "0")}`;
export const time = (seconds) => new Date(NOW + seconds * 1000).toISOString();

export const note = (number, fields) => ({
  id: id(number),
  is_read: false,
  deleted_at: null,
  expires_at: time(90 * 86_400),
  ...fields,
});

export const page = (version, notifications, { cursor = null, ...fields } = {}) => ({
  version,
  notifications,
  unread_count: notifications.filter((item) => !item.is_read).length,
  next_expiry_at: null,
  pagination: { has_next: Boolean(cursor), end_cursor: cursor },
  ...fields,
});

export const event = (version, kind, payload, unread_count, fields) => ({
  type: `notification.${kind}`,
  version,
  payload,
  unread_count,
  ...fields,
});

/** A body that is a string is sent as it is. */
export const response = (status, body, headers = {}) => ({
  status,
  ok: status < 300,
  headers: new Map(Object.entries(headers)),
  text: async () => (typeof body === "string" ? body : JSON.stringify(body)),
});

/** Let every promise that can go on do so. */
export const settle = () => new Promise(setImmediate);

export class Server {
  /** The requests that have no answer yet. */
  requests = [];
  sockets = [];

  constructor(t) {
    this.timers = t.mock.timers;
    this.timers.enable({ apis: ["setTimeout", "Date"], now: NOW });
    t.mock.method(globalThis, "fetch", (url, init) => this.#fetch(url, init));
    const { sockets } = this;
    globalThis.WebSocket = class extends EventTarget {
      static OPEN = 1;
      readyState = 1;
      sent = [];
      constructor() {
        super();
        sockets.push(this);
      }
      send(text) {
        this.sent.push(JSON.parse(text));
      }
      close() {
        this.readyState = 3;
      }
    };
  }

  #fetch(url, init) {
    const line = `${init.method} ${url.replace("https://api.test/api/v1/notifications", "")}`;
    return new Promise((resolve, reject) => {
      init.signal.throwIfAborted();
      const request = { line, ...init, resolve, reject };
      this.requests.push(request);
      init.signal.addEventListener("abort", () => {
        this.requests = this.requests.filter((other) => other !== request);
        reject(init.signal.reason);
      });
    });
  }

  get waiting() {
    return this.requests.map((request) => request.line);
  }

  async take(start) {
    await settle();
    const index = this.waiting.findIndex((line) => line.startsWith(start));
    assert.ok(index >= 0, `no "${start}" among [${this.waiting}]`);
    return this.requests.splice(index, 1)[0];
  }

  async answer(start, body, status = 200, headers = {}) {
    const request = await this.take(start);
    request.resolve(response(status, body, headers));
    await settle();
    return request;
  }

  refuse(start, status, code, headers) {
    return this.answer(
      start,
      { error: { code, message: code }, request_id: "r1" },
      status,
      headers,
    );
  }

  async drop(start) {
    (await this.take(start)).reject(new TypeError("Failed to fetch"));
    await settle();
  }

  async push(...messages) {
    for (const message of messages) {
      const data = typeof message === "string" ? message : JSON.stringify(message);
      this.sockets.at(-1).dispatchEvent(new MessageEvent("message", { data }));
    }
    await settle();
  }

  async openSocket({ version, unread_count }, { lifetime = 7200, clockAhead = 0 } = {}) {
    const expires_at = new Date(Date.now() + (60 + clockAhead) * 1000).toISOString();
    const ticket = { url: "wss://socket.test", expires_at, socket_expires_in: lifetime };
    const request = await this.answer("POST /socket-ticket", ticket);
    this.sockets.at(-1).dispatchEvent(new Event("open"));
    await this.push({ type: "subscribed", version, unread_count });
    return request;
  }

  async wait(seconds) {
    this.timers.tick(seconds * 1000);
    await settle();
  }
}

/** A started client whose first requests are still waiting. */
export function startClient(t, options) {
  const server = new Server(t);
  const client = new BellpullClient({ apiUrl: "https://api.test/", token: "t", ...options });
  const arrivals = [];
  client.onNotification((notification) => arrivals.push(notification.id));
  client.start();
  t.after(() => client.stop());
  const shown = () => client.state.notifications.map((item) => Number(item.id.slice(4)));
  return { server, client, arrivals, shown };
}

/** A client that has loaded `first` and has a live socket. */
export async function liveClient(t, first, options, socketOptions) {
  const started = startClient(t, options);
  await started.server.answer("GET ?", first);
  await started.server.openSocket(first, socketOptions);
  return started;
}

/** Give the clients of one test a page. One object stands for both its window and its document. */
export function inTab(t, hidden) {
  const tab = Object.assign(new EventTarget(), { hidden });
  Object.assign(globalThis, { document: tab, addEventListener: tab.addEventListener.bind(tab) });
  t.after(() => delete globalThis.document && delete globalThis.addEventListener);
  return tab;
}
