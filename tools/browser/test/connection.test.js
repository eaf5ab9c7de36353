import assert from "node:assert/strict";
import { test } from "node:test";
import { backoff } from "../src/timing.js";
import { event, id, inTab, liveClient, note, page, startClient, time } from "./server.js";

const one = (fields) => page(1, [note(1)], fields);

function numberedTokens() {
  let count = 0;
  return () => `t${++count}`;
}

test("requests that meet an expired token share one renewal", async (t) => {
  const { server, client } = startClient(t, { token: numberedTokens() });
  await server.refuse("GET ?", 401, "unauthorized");
  await server.refuse("POST /socket-ticket", 401, "unauthorized");
  const requests = [await server.answer("GET ?", one()), await server.openSocket(one())];
  for (const { headers } of requests) assert.equal(headers.Authorization, "Bearer t2");
  assert.deepEqual([client.state.status, client.state.connection], ["ready", "live"]);
});

test("a renewed token that is refused too is an error, not a loop", async (t) => {
  const { server, client } = startClient(t, { token: numberedTokens() });
  await server.refuse("GET ?", 401, "unauthorized");
  await server.refuse("GET ?", 401, "unauthorized");
  assert.deepEqual([client.state.status, client.state.error.code], ["error", "unauthorized"]);
  assert.deepEqual(server.waiting, ["POST /socket-ticket"]);
});

test("a token function that fails is reported, and asked again", async (t) => {
  const tokens = [undefined, "good"];
  const { server, client } = startClient(t, { token: () => tokens.shift() });
  await server.wait(0);
  assert.equal(client.state.error.code, "token");
  await server.wait(1);
  await server.answer("GET ?", one());
  assert.equal(client.state.error, null);
});

test("without a token, requests carry the cookie", async (t) => {
  const { credentials, headers } = await startClient(t, { token: null }).server.take("GET ?");
  assert.deepEqual([credentials, headers], ["include", {}]);
});

test("the socket is replaced with a new token before its own ends", async (t) => {
  const { server, client } = await liveClient(
    t,
    one(),
    { token: numberedTokens() },
    { lifetime: 5 },
  );
  await server.wait(4);
  assert.equal(client.state.connection, "live");
  const { headers } = await server.openSocket(one());
  assert.equal(headers.Authorization, "Bearer t2");
  assert.deepEqual(
    server.sockets.map((socket) => socket.readyState),
    [3, 1],
  );
});

test("a socket that does not answer a ping is replaced, and what was missed is loaded", async (t) => {
  const { server, client, shown } = await liveClient(t, one());
  await server.wait(60);
  assert.deepEqual(server.sockets[0].sent, [{ type: "subscribe" }, { type: "ping", version: 1 }]);
  await server.wait(10);
  assert.equal(client.state.connection, "polling");
  await server.wait(1);
  await server.openSocket({ version: 2, unread_count: 2 });
  await server.wait(1);
  await server.answer("GET ?", page(2, [note(2), note(1)]));
  assert.deepEqual([shown(), client.state.connection], [[2, 1], "live"]);
});

for (const position of [
  { version: 2, unread_count: 1 },
  { version: 1, unread_count: 0 },
]) {
  test(`a pong of ${JSON.stringify(position)} reveals that something was missed`, async (t) => {
    const { server } = await liveClient(t, one());
    await server.push({ type: "pong", ...position });
    await server.wait(1);
    assert.deepEqual(server.waiting, ["GET ?limit=20"]);
  });
}

test("without a socket it polls the count, and reloads only when that has moved", async (t) => {
  const { server, client } = startClient(t);
  await server.answer("GET ?", one());
  await server.refuse("POST /socket-ticket", 503, "unavailable", { "Retry-After": "999" });
  assert.equal(client.state.connection, "polling");
  for (const [version, expected] of [
    [1, []],
    [2, ["GET ?limit=20"]],
  ]) {
    await server.wait(60);
    await server.answer("GET /count", { version, unread_count: 1 });
    await server.wait(1);
    assert.deepEqual(server.waiting, expected);
  }
});

test("a failed load waits as long as the server asks", async (t) => {
  const { server } = startClient(t);
  await server.openSocket(one());
  await server.refuse("GET ?", 429, "rate_limited", { "Retry-After": "7" });
  await server.wait(7);
  assert.deepEqual(server.waiting, []);
  await server.wait(1);
  assert.deepEqual(server.waiting, ["GET ?limit=20"]);
});

test("offline, it keeps what it has", async (t) => {
  const { server, client, shown } = await liveClient(t, one());
  server.sockets[0].dispatchEvent(new Event("close"));
  await server.wait(1);
  await server.drop("POST /socket-ticket");
  assert.deepEqual(
    [client.state.connection, client.state.status, shown()],
    ["offline", "ready", [1]],
  );
});

test("backoff doubles up to 30 s, and is jittered", () => {
  for (const [failures, ceiling] of [1000, 2000, 4000, 8000, 16_000, 30_000, 30_000].entries()) {
    const delays = Array.from({ length: 50 }, () => backoff(failures));
    assert.ok(delays.every((delay) => delay >= ceiling / 2 && delay <= ceiling));
    assert.ok(new Set(delays).size > 1);
  }
});

for (const clockAhead of [0, 3600, -3600]) {
  test(`it reloads at an expiry, by a server clock that is ${clockAhead} s ahead`, async (t) => {
    const first = one({ next_expiry_at: time(clockAhead + 20) });
    const { server } = await liveClient(t, first, {}, { clockAhead });
    await server.wait(19);
    assert.deepEqual(server.waiting, []);
    await server.wait(1);
    assert.deepEqual(server.waiting, ["GET ?limit=20"]);
  });
}

test("an expiry beyond the range of setTimeout does not fire at once", async (t) => {
  const { server } = await liveClient(t, one({ next_expiry_at: time(90 * 86_400) }));
  await server.wait(20);
  assert.deepEqual(server.waiting, []);
});

test("an expiry that the server has not reached is retried ever more slowly", async (t) => {
  const early = one({ next_expiry_at: time(-1) });
  const { server } = await liveClient(t, early);
  let reloads = 0;
  for (let second = 0; second < 25; second++) {
    await server.wait(1);
    if (server.waiting.length) await server.answer("GET ?", early).then(() => reloads++);
  }
  assert.equal(reloads, 5);
});

test("a stopped client does nothing more, until it is started again", async (t) => {
  const { server, client } = await liveClient(t, one({ next_expiry_at: time(20) }));
  client.stop();
  await server.wait(10_000);
  assert.deepEqual([server.waiting, server.sockets[0].readyState], [[], 3]);
  client.start();
  await server.answer("GET ?", one());
  await server.openSocket(one());
  assert.equal(client.state.connection, "live");
});

for (const [name, hidden, times] of [
  ["visible", false, [60, 120, 180, 240, 300, 360, 420, 480, 540, 840, 1140]],
  ["hidden", true, [300, 600, 900, 1200]],
]) {
  for (const way of ["pings", "polls"]) {
    test(`a ${name} tab that nobody touches ${way} ever less often`, async (t) => {
      const tab = inTab(t, hidden);
      const { server } = startClient(t);
      await server.answer("GET ?", one());
      if (way === "pings") await server.openSocket(one());
      else await server.refuse("POST", 503, "unavailable", { "Retry-After": "9999" });
      async function answered() {
        if (server.sockets[0]?.sent.pop()?.type === "ping") {
          await server.push({ type: "pong", version: 1, unread_count: 1 });
          return true;
        }
        return server.waiting.includes("GET /count") && server.answer("GET /count", one());
      }

      const checks = [];
      for (let second = 5; second <= 1200; second += 5) {
        await server.wait(5);
        if (await answered()) checks.push(second);
      }
      assert.deepEqual(checks, times);

      tab.hidden = false;
      tab.dispatchEvent(new Event(hidden ? "visibilitychange" : "pointermove"));
      await server.wait(0);
      assert.ok(await answered(), "It checks at once when someone is back");
    });
  }
}

test("the time is the server's, from the first answer on", async (t) => {
  const { server, client } = startClient(t);
  await server.answer("GET ?", one(), 200, { Date: new Date(time(-10_800)).toUTCString() });
  client.markRead(id(1));
  assert.equal(client.now(), Date.parse(time(-10_800)));
  assert.equal(client.state.notifications[0].read_at, time(-10_800));
});

test("an integer that a number would round keeps its digits, by page and by socket", async (t) => {
  const sent = String.raw`{"a": 1234567890123456789, "b": [-9007199254740993, 9007199254740991],
    "c": 0.12345678901234567, "d": 1e+22, "e": "\" 1234567890123456789 \\", "f": 12345678901234567.5}`;
  const withIt = (json) => JSON.stringify(json).replace('"METADATA"', () => sent);
  const { server, client } = startClient(t);
  await server.answer("GET ?", withIt(page(1, [note(1, { metadata: "METADATA" })])));
  await server.openSocket(one());
  await server.push(withIt(event(2, "created", note(2, { metadata: "METADATA" }), 2)));
  const exact = { ...JSON.parse(sent), a: "1234567890123456789" };
  exact.b[0] = "-9007199254740993";
  assert.deepEqual(
    client.state.notifications.map(({ metadata }) => metadata),
    [exact, exact],
  );
});

test("coming back to a tab cuts short the long wait after failed loads", async (t) => {
  const tab = inTab(t, true);
  const { server } = startClient(t);
  await server.openSocket(one());
  for (let failures = 0; failures < 9; failures++) {
    await server.wait(300);
    await server.refuse("GET ?", 503, "unavailable", { "Retry-After": "1" });
  }
  tab.hidden = false;
  tab.dispatchEvent(new Event("visibilitychange"));
  await server.wait(1);
  assert.ok(server.waiting.includes("GET ?limit=20"));
});
