import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { runInNewContext } from "node:vm";

const CODE = readFileSync(new URL("../lib/worker.js", import.meta.url), "utf8");
const SITE = "https://app.test";

/** The built script, in a stand-in for a service worker with tabs at these paths. */
function startWorker({ tabs = [], refuses = () => false, ...globals } = {}) {
  const [listeners, shown, done] = [{}, [], []];
  const windows = tabs.map((path) => ({
    url: SITE + path,
    frameType: path === "/frame" ? "nested" : "top-level",
    focus: async () => done.push(`focus ${path}`),
  }));
  const scope = {
    URL,
    location: { origin: SITE },
    addEventListener: (type, listener) => (listeners[type] = listener),
    registration: {
      async showNotification(title, options) {
        if (refuses(options)) throw new TypeError("Refused");
        shown.push(JSON.parse(JSON.stringify({ title, ...options })));
      },
    },
    clients: {
      matchAll: async ({ includeUncontrolled }) => (includeUncontrolled ? windows : []),
      async openWindow(url) {
        if (refuses(url)) throw new TypeError("Refused");
        done.push(`open ${url}`);
      },
    },
    ...globals,
  };
  const names = Object.keys(scope);
  runInNewContext(CODE, scope);
  assert.deepEqual(Object.keys(scope), names);

  async function fire(type, event) {
    let work;
    listeners[type]({ ...event, waitUntil: (promise) => (work = promise) });
    await work;
  }
  return {
    async push(text) {
      await fire("push", { data: text === null ? null : { json: () => JSON.parse(text) } });
      return shown.at(-1);
    },
    async click(data) {
      await fire("notificationclick", { notification: { data, close: () => done.push("close") } });
      return done;
    },
  };
}

test("a push is shown as it was sent, under a tag that its replacement shares", async () => {
  const push = { title: "<b>Hi", body: "There", url: "/a", icon: "https://a.test/i", tag: "k" };
  assert.deepEqual(await startWorker().push(JSON.stringify({ ...push, id: "ntf_1" })), {
    title: "<b>Hi",
    body: "There",
    icon: "https://a.test/i",
    tag: "bellpull k",
    renotify: true,
    data: { bellpull: true, id: "ntf_1", url: "/a" },
  });
});

test("whatever a push holds, something is shown", async () => {
  const odd = '{"title": " ", "body": {}, "icon": "http://a.test/i", "tag": 7, "url": []}';
  for (const text of [null, "", "not JSON", "null", "7", "[]", odd]) {
    const shown = await startWorker().push(text);
    assert.deepEqual(shown, { title: "New notification", data: { bellpull: true } }, text);
  }
  const german = startWorker({ bellpullStrings: { untitled: "Neu" } });
  assert.equal((await german.push(null)).title, "Neu");
  const fussy = startWorker({ refuses: (options) => options.tag });
  assert.equal((await fussy.push('{"title": "Hi", "tag": "k"}')).title, "Hi");
});

for (const [url, tabs, outcome] of [
  ["/b", ["/a", "/b"], "focus /b"],
  ["/b", ["/a"], `open ${SITE}/b`],
  ["#c", ["/a?b"], `open ${SITE}/a?b#c`],
  ["?c", [], `open ${SITE}/?c`],
  ["https://other.test/", ["/a"], "open https://other.test/"],
  ["mailto:a@app.test", [], "open mailto:a@app.test"],
  ["refused:a", ["/a"], "focus /a"],
  [undefined, ["/frame", "/a", "/b"], "focus /a"],
  [undefined, [], `open ${SITE}/`],
  ["https://", [], `open ${SITE}/`],
  ["JavaScript:alert(1)", ["/a"], "focus /a"],
  [" java\nscript:alert(1)", [], `open ${SITE}/`],
  ["data:text/html,a", [], `open ${SITE}/`],
]) {
  test(`a click on ${JSON.stringify(url)} with tabs at [${tabs}] does: ${outcome}`, async () => {
    const worker = startWorker({ tabs, refuses: (it) => it === "refused:a" });
    assert.deepEqual(await worker.click({ bellpull: true, url }), ["close", outcome]);
  });
}

test("the application's own notifications are left to it", async () => {
  assert.deepEqual(await startWorker().click({ url: "/a" }), []);
  assert.deepEqual(await startWorker().click(null), []);
});
