// The order of writes, lost responses, and pages that are left.

import assert from "node:assert/strict";
import { test } from "node:test";
import { event, id, inTab, liveClient, note, page, settle, startClient, time } from "./server.js";

const numbers = (count) => Array.from({ length: count }, (_, index) => count - index);
const inboxOf = (count) =>
  page(
    count,
    numbers(count).map((it) => note(it)),
    { inbox: "ada" },
  );
const paths = (server) => server.waiting.map((line) => line.split("?")[0]);
const found = (number, fields) => page(9, [note(number, { updated_at: time(-60), ...fields })]);

/** A page with storage. Returns the stored items, and a function that fires `pagehide`. */
function inPage(t) {
  const tab = inTab(t, false);
  const stored = Object.create({
    setItem: (key, text) => (stored[key] = text),
    removeItem: (key) => delete stored[key],
  });
  Object.defineProperty(globalThis, "localStorage", { value: stored, configurable: true });
  t.after(() => delete globalThis.localStorage);
  return { stored, leave: () => tab.dispatchEvent(new Event("pagehide")) };
}

/** Makes changes that never reach the server, leaves the page, and starts the next page's client. */
async function nextPage(t, change, secondsLater = 0) {
  const { leave } = inPage(t);
  const first = await liveClient(t, inboxOf(2));
  change(first.client);
  leave();
  await settle();
  first.client.stop();
  t.mock.timers.reset();
  const next = startClient(t);
  await next.server.wait(secondsLater);
  await next.server.answer("GET ?", inboxOf(2));
  await next.server.openSocket(inboxOf(2));
  const [lost, errors] = [[], []];
  next.client.onLostChange(({ kind, id }) => lost.push([kind, id]));
  next.client.onLostChange(({ error }) => errors.push(error));
  await next.server.wait(10);
  return { ...next, lost, errors };
}

test("changes to different notifications go side by side, four at a time", async (t) => {
  const { server, client } = await liveClient(t, inboxOf(5));
  for (const number of numbers(5)) client.archive(id(number));
  await settle();
  assert.equal(server.waiting.length, 4);
  await server.answer(`POST /${id(4)}/archive`, {});
  assert.equal(paths(server).at(-1), `POST /${id(1)}/archive`);
});

test("a change to the whole inbox keeps its place among the others", async (t) => {
  const { server, client } = await liveClient(t, inboxOf(2));
  client.trash(id(1));
  client.emptyTrash();
  client.trash(id(2));
  for (const [line, body] of [
    [`DELETE /${id(1)}`, {}],
    ["POST /empty-trash", { deleted: 500, remaining: 1 }],
    ["POST /empty-trash", { deleted: 1, remaining: 0 }],
    [`DELETE /${id(2)}`, {}],
  ]) {
    await settle();
    assert.deepEqual(paths(server), [line]);
    await server.answer(line, body);
  }
});

test("leaving the page sends all that waits, and stores it until it is confirmed", async (t) => {
  const { stored, leave } = inPage(t);
  const { server, client } = await liveClient(t, inboxOf(1));
  client.trash(id(1));
  client.restore(id(1));
  client.addDevice({ keys: { auth: "secret" } });
  assert.deepEqual(Object.keys(stored), []);
  leave();
  await settle();
  assert.deepEqual(
    server.requests.map((request) => request.keepalive),
    [true, true, true],
  );
  assert.match(Object.values(stored).join(), /restore/);
  assert.doesNotMatch(Object.values(stored).join(), /secret/);
  await server.answer("DELETE", null, 204);
  await server.answer(`POST /${id(1)}`, {});
  assert.deepEqual(Object.keys(stored), []);
});

for (const [name, answer, outcome] of [
  ["has it", (server) => server.answer("GET ?ids", found(1, { is_read: true })), "saved"],
  ["does not have it", (server) => server.answer("GET ?ids", found(1)), "failed"],
  ["cannot be asked", (server) => server.drop("GET ?ids"), "unconfirmed"],
]) {
  test(`a change with no response is ${outcome} if the server ${name}`, async (t) => {
    const { server, client } = await liveClient(t, inboxOf(1));
    const result = client.markRead(id(1)).then(
      () => "saved",
      (error) => (error.unconfirmed ? "unconfirmed" : "failed"),
    );
    await server.drop("POST");
    await server.wait(1.5);
    assert.equal(client.state.unreadCount, 0);
    await answer(server);
    assert.deepEqual(
      [await result, client.state.unreadCount],
      [outcome, outcome === "saved" ? 0 : 1],
    );
  });
}

test("a change whose event has come is saved, even if the response is an error", async (t) => {
  const { server, client } = await liveClient(t, inboxOf(1));
  const cleared = client.clearAll();
  await server.push(event(2, "cleared", {}, 0));
  await server.refuse("DELETE", 504, "unavailable");
  assert.equal(await cleared, undefined);
});

test("the next page repeats a notification's changes in their order", async (t) => {
  const { server, lost } = await nextPage(t, (client) => {
    client.markRead(id(1));
    client.trash(id(1));
  });
  await server.answer("GET ?ids", found(1));
  await server.answer(`POST /${id(1)}/read`, {});
  await server.wait(0);
  await server.answer(`DELETE /${id(1)}`, null, 204);
  assert.deepEqual([server.waiting, lost], [[], []]);
});

test("the next page never repeats a change that deletes in bulk", async (t) => {
  const { server, lost } = await nextPage(t, (client) => client.emptyTrash());
  await server.answer("GET ?include_deleted=only", found(1));
  assert.deepEqual([server.waiting, lost], [[], [["purged", null]]]);
});

test("a page that is left again at once does not make a stored change look newer", async (t) => {
  const { stored, leave } = inPage(t);
  const first = await liveClient(t, inboxOf(1));
  first.client.archive(id(1));
  leave();
  first.client.stop();
  const before = Object.values(stored);
  t.mock.timers.reset();
  await liveClient(t, inboxOf(1), {}, { clockAhead: 3600 });
  assert.deepEqual(Object.values(stored), []);
  leave();
  assert.deepEqual(new Set(Object.values(stored)), new Set(before));
});

test("an old preference that differs now is not called a certain failure", async (t) => {
  const mute = (client) => client.updatePreferences({ add: { muted_types: ["a"] } });
  const { server, errors } = await nextPage(t, mute, 120);
  await server.answer("GET /preferences", { muted_types: [] });
  assert.deepEqual(
    errors.map((error) => error.unconfirmed),
    [true],
  );
});

for (const [seconds, repeated] of [
  [5, true],
  [120, false],
]) {
  test(`after ${seconds} s, a lost preference is ${repeated ? "sent again" : "reported"}`, async (t) => {
    const mute = (client) => client.updatePreferences({ add: { muted_types: ["a"] } });
    const { server, lost } = await nextPage(t, mute, seconds);
    await server.answer("GET /preferences", { muted_types: ["b"] });
    assert.deepEqual(
      [paths(server).includes("PATCH /preferences"), lost],
      [repeated, repeated ? [] : [["preferences", null]]],
    );
  });
}
