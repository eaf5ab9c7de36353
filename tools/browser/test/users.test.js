import assert from "node:assert/strict";
import { test } from "node:test";
import { BellpullError, event, id, liveClient, note, page, settle, startClient } from "./server.js";

const adas = page(7, [note(9), note(8)], { inbox: "ada" });
const bobs = page(1, [note(1)], { inbox: "bob" });
const codeOf = (change) => change.catch((error) => error.code);

function jwt(claims) {
  const now = Date.now() / 1000;
  const payload = JSON.stringify({ exp: now + 3600, iat: now, jti: Math.random(), ...claims });
  return `header.${Buffer.from(payload).toString("base64url")}.signature`;
}

function assertNothingLeft({ client, server }, status) {
  const { inbox, notifications, unreadCount } = client.state;
  assert.deepEqual([inbox, notifications, unreadCount], [null, [], 0]);
  assert.equal(client.state.status, status);
  assert.equal(server.sockets[0].readyState, 3);
}

test("every change names the inbox that is shown", async (t) => {
  const { server, client } = await liveClient(t, adas);
  for (const name of ["markRead", "markUnread", "trash", "restore", "purge"]) client[name](id(9));
  client.markAllRead();
  client.clearAll();
  client.updatePreferences({});
  for (let sent = 0; sent < 8; sent++) {
    assert.match((await server.answer("", {})).line, /\?inbox=ada$/);
  }
});

test("a refusal drops the user's rows, socket and waiting changes, and loads the next", async (t) => {
  const started = await liveClient(t, adas, { token: null });
  const { server, client, shown, arrivals } = started;
  const changes = [client.trash(id(9)), client.clearAll()].map(codeOf);
  await server.refuse("DELETE", 409, "other_inbox");
  assertNothingLeft(started, "loading");
  assert.deepEqual(await Promise.all(changes), ["other_inbox", "other_inbox"]);
  assert.deepEqual(server.waiting.sort(), ["GET ?limit=20", "POST /socket-ticket"]);

  await server.answer("GET ?", bobs);
  await server.openSocket(bobs);
  await server.push(event(2, "created", note(2), 2));
  assert.deepEqual([client.state.inbox, shown(), arrivals], ["bob", [2, 1], [id(2)]]);
});

test("a change that is asked for between two users is held to the first", async (t) => {
  const { server, client } = await liveClient(t, adas, { token: null });
  client.refresh();
  await server.refuse("GET ?", 409, "other_inbox");
  const change = codeOf(client.clearAll());
  await server.refuse("DELETE ?inbox=ada", 409, "other_inbox");
  assert.equal(await change, "other_inbox");
});

test("a first page and a first ticket of two users are not put together", async (t) => {
  const { server, shown } = startClient(t, { token: null });
  await server.answer("GET ?", adas);
  await server.answer("POST /socket-ticket", { url: "wss://socket.test", inbox: "bob" });
  assert.deepEqual([shown(), server.sockets], [[], []]);
});

test("slow answers for the earlier user never reach the next", async (t) => {
  const { server, client, shown } = await liveClient(t, adas, { token: null });
  const preferences = codeOf(client.getPreferences());
  await server.push(event(2, "created", note(5, { truncated: true }), 3));
  client.refresh();
  await server.refuse("GET ?", 409, "other_inbox");
  await server.answer("GET ?", bobs);
  await server.answer(`GET /${id(5)}`, note(5));
  await server.answer("GET /preferences", { muted_types: ["ada's"] });
  assert.deepEqual([shown(), await preferences], [[1], "other_inbox"]);
});

test("a cookie that is gone signs the user out, until someone signs in", async (t) => {
  const started = await liveClient(t, adas, { token: null });
  const { server, client, shown } = started;
  await server.wait(0);
  client.checkUser();
  await server.wait(0.1);
  await server.refuse("GET /count?inbox=ada", 401, "unauthorized");
  assertNothingLeft(started, "error");
  assert.deepEqual([client.state.error.status, server.waiting], [401, []]);
  await server.wait(1);
  await server.answer("GET ?", bobs);
  assert.deepEqual(shown(), [1]);
});

const failing = (error) => () => Promise.reject(error);
const answered = (status) => failing(new BellpullError("token", "No.", { status }));

for (const [name, later, left] of [
  ["gives null", () => null, true],
  ["throws", failing(new Error("Login required")), true],
  ["finds no user to ask", () => null.getIdToken(), true],
  ["meets a network error", failing(new Error("Network Error")), false],
  ["times out", failing(new Error("Request timed out")), false],
  ["meets a 401", answered(401), true],
  ["meets a 403", answered(403), true],
  ["meets a 502", answered(502), false],
  ["cannot reach its server", failing(new TypeError("Failed to fetch")), false],
]) {
  test(`the rows ${left ? "go" : "stay"} when the token function ${name}`, async (t) => {
    let token = () => "ada's";
    const { client, shown } = await liveClient(t, adas, { token: () => token() });
    token = later;
    await client.refresh();
    assert.deepEqual(shown(), left ? [] : [9, 8]);
  });
}

test("a change does not wait for the token that a check has asked for", async (t) => {
  const tokens = ["first", new Promise(() => {})];
  const { server, client } = await liveClient(t, adas, { token: () => tokens.shift() });
  client.checkUser();
  await server.wait(1);
  client.markRead(id(9));
  assert.equal((await server.take("POST")).headers.Authorization, "Bearer first");
});

test("refresh ends with the next user's inbox", async (t) => {
  let token = "ada's";
  const { server, client, shown } = await liveClient(t, adas, { token: () => token });
  token = "bob's";
  let ended = false;
  client.refresh().then(() => (ended = true));
  const { headers } = await server.refuse("GET ?", 409, "other_inbox");
  assert.deepEqual([headers.Authorization, ended], ["Bearer bob's", false]);
  while (server.waiting.some((line) => line.startsWith("GET ?")))
    await server.answer("GET ?", bobs);
  assert.deepEqual([shown(), ended], [[1], true]);
});

for (const [kind, token, checks] of [
  ["cookie", null, 2],
  ["function of opaque tokens", () => `t${Date.now()}`, 2],
  ["function of one user's JWTs", () => jwt({ sub: "ada" }), 0],
  ["string", "t", 0],
]) {
  test(`in 11 idle minutes, a ${kind} is checked ${checks} times`, async (t) => {
    const { server } = await liveClient(t, adas, { token });
    let counted = 0;
    for (let second = 0; second < 660; second += 5) {
      await server.wait(5);
      await server.push({ type: "pong", version: 7, unread_count: 2 });
      await settle();
      if (server.waiting.length) await server.answer("GET /count", adas).then(() => counted++);
    }
    assert.equal(counted, checks);
  });
}

test("new functions for the same user make no request, and few are called", async (t) => {
  let calls = 0;
  const inline = () => () => ++calls && jwt({ sub: "ädä???", org_id: "o" });
  const { server, client } = await liveClient(t, adas, { token: inline() });
  const { state } = client;
  calls = 0;
  for (let render = 0; render < 50; render++) {
    client.setToken(inline());
    await server.wait(0.1);
  }
  assert.deepEqual([calls, server.waiting, server.sockets.length], [3, [], 1]);
  assert.equal(client.state, state);
});

for (const [name, claims] of Object.entries({
  user: { sub: "bob" },
  organisation: { sub: "ada", "custom:tenant": "b" },
  "time, which is past": { sub: "ada", exp: 1 },
})) {
  test(`a new function whose token has another ${name} is put to the server`, async (t) => {
    const started = await liveClient(t, adas, { token: () => jwt({ sub: "ada" }) });
    started.client.setToken(() => jwt(claims));
    await started.server.wait(0);
    await started.server.refuse("GET /count?inbox=ada", 409, "other_inbox");
    assertNothingLeft(started, "loading");
  });
}

test("a new string changes nothing for the same user, and all at once for another", async (t) => {
  const started = startClient(t, { token: null });
  const { server, client, shown } = started;
  client.setToken(jwt({ sub: "ada" }));
  await settle();
  await server.answer("GET ?", adas);
  await server.openSocket(adas);
  const renewed = jwt({ sub: "ada", uti: "2", aio: "2", rh: "2" });
  client.setToken(renewed);
  client.markRead(id(9));
  const { headers } = await server.answer("POST", {});
  assert.deepEqual([shown(), headers.Authorization], [[9, 8], `Bearer ${renewed}`]);

  client.setToken(jwt({ sub: "bob" }));
  assertNothingLeft(started, "loading");
});

test("a function that is given to a stopped client is used when it starts", async (t) => {
  const { server, client } = await liveClient(t, adas, { token: () => "ada's" });
  client.stop();
  client.setToken(() => "bob's");
  client.start();
  assert.equal((await server.take("GET ?")).headers.Authorization, "Bearer bob's");
});

test("a new function at each error does not get round the backoff", async (t) => {
  const inline = () => () => jwt({ sub: "ada" });
  const { server, client } = startClient(t, { token: inline() });
  client.subscribe(() => client.setToken(inline()));
  let lists = 0;
  for (let second = 0; second < 59; second++) {
    await server.wait(1);
    while (server.waiting.length) {
      const { line } = await server.refuse("", 429, "rate_limited", { "Retry-After": "60" });
      lists += line.startsWith("GET ?");
      assert.ok(second < 5, `${line} after ${second} s`);
    }
  }
  assert.equal(lists, 1);
});
