import assert from "node:assert/strict";
import { test } from "node:test";
import { Draft } from "../src/element/draft.js";
import { withOwnZone } from "../src/away/zone.js";
import { watchPresence } from "../src/push/presence.js";
import { liveClient, page, settle, startClient } from "./server.js";

const adas = page(1, [], { inbox: "ada" });
const bobs = page(1, [], { inbox: "bob" });
const DEFAULTS = { email_frequency: "unread", time_zone: "UTC", quiet_hours: null };
const NIGHT = { from: "22:00", to: "07:00" };

function watch({ client }, patience) {
  const told = [];
  const onNobody = (last) => told.push(`nobody after ${last}`);
  watchPresence(client, { onUser: (inbox) => told.push(inbox), onNobody, patience });
  return told;
}

async function pass(server, seconds) {
  for (let second = 0; second < seconds; second++) await server.wait(1);
}

test("a page whose token comes late has had no sign-out", async (t) => {
  let token = null;
  const started = startClient(t, { token: () => token });
  const told = watch(started);
  await pass(started.server, 9);
  assert.equal(started.client.state.error.status, 401);
  token = "ada";
  await pass(started.server, 2);
  await started.server.answer("GET ?", adas);
  await pass(started.server, 20);
  assert.deepEqual(told, ["ada"]);
});

for (const [how, token] of Object.entries({
  "gives null": () => null,
  throws: () => Promise.reject(new Error("Login required")),
})) {
  test(`a page whose token function still ${how} after a while has nobody, once`, async (t) => {
    const started = startClient(t, { token });
    const told = watch(started);
    await pass(started.server, 9);
    assert.deepEqual(told, []);
    await pass(started.server, 60);
    assert.deepEqual(told, ["nobody after null"]);
  });
}

test("with no patience, the first refusal is a sign-out", async (t) => {
  const started = startClient(t, { token: null });
  const told = watch(started, 0);
  await started.server.refuse("GET ?", 401, "unauthorized");
  assert.deepEqual(told, ["nobody after null"]);
});

test("a user who was seen is gone at the first refusal, and the next is told of", async (t) => {
  const started = await liveClient(t, adas, { token: null });
  const told = watch(started);
  started.client.refresh();
  await started.server.refuse("GET ?", 401, "unauthorized");
  assert.deepEqual(told, ["ada", "nobody after ada"]);
  await pass(started.server, 2);
  await started.server.answer("GET ?", bobs);
  assert.equal(told.at(-1), "bob");
});

for (const failure of [
  new TypeError("Failed to fetch"),
  new SyntaxError("Unexpected token '<'"),
  new Error("Request failed with status code 503"),
]) {
  test(`an outage is no sign-out: ${failure}`, async (t) => {
    let token = async () => "ada";
    const started = await liveClient(t, adas, { token: () => token() });
    const told = watch(started, 0);
    token = () => Promise.reject(failure);
    started.client.refresh();
    await pass(started.server, 60);
    assert.equal(started.client.state.error.cause, failure);
    assert.deepEqual(told, ["ada"]);
  });
}

test("turning on a digest or quiet hours offers the browser's zone", () => {
  const zoneOf = (changes) => withOwnZone(changes, "Asia/Tokyo").default_time_zone;
  assert.equal(zoneOf({ email_frequency: "weekly" }), "Asia/Tokyo");
  assert.equal(zoneOf({ quiet_hours: NIGHT }), "Asia/Tokyo");
  assert.equal(zoneOf({ email_frequency: "never" }), undefined);
  assert.equal(zoneOf({ quiet_hours: null }), undefined);
  assert.equal(withOwnZone({ quiet_hours: NIGHT, time_zone: "UTC" }).time_zone, "UTC");
});

test("a preference shows at once, and only the one that fails goes back", async (t) => {
  const { server, client } = await liveClient(t, adas);
  const failures = [];
  const saved = { ...DEFAULTS, digest_time: "08:00" };
  const draft = new Draft(client, saved, (it) => it.catch(({ code }) => failures.push(code)));
  draft.change({ email_frequency: "never" });
  draft.change({ digest_time: "09:00" });
  assert.deepEqual(draft.value, { ...saved, email_frequency: "never", digest_time: "09:00" });
  await server.refuse("PATCH", 503, "unavailable");
  assert.deepEqual([draft.value, failures], [{ ...saved, digest_time: "09:00" }, ["unavailable"]]);
});

test("a field that settles after the user has changed saves nothing", async (t) => {
  const { server, client } = await liveClient(t, adas);
  const draft = new Draft(client, DEFAULTS, (it) => it);
  client.setToken("bob");
  await server.answer("GET ?", bobs);
  draft.change({ digest_time: "09:00" });
  await settle();
  assert.deepEqual(server.waiting, ["POST /socket-ticket"]);
});
