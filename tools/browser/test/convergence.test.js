// Whatever is delayed, repeated, reordered or lost, the client ends up showing what the server has.

import assert from "node:assert/strict";
import { test } from "node:test";
import { event, note, page, response, settle, startClient } from "./server.js";

const VIEWS = {
  all: (item) => !item.deleted_at,
  unread: (item) => !item.deleted_at && !item.is_read,
  trash: (item) => item.deleted_at,
};

/** The server's rules, written without the client's code. */
class Model {
  items = [];
  version = 0;
  /** Events on their way to the client. */
  outbox = [];

  get position() {
    return { version: this.version, unread_count: this.items.filter(VIEWS.unread).length };
  }

  #emit(kind, payload, fields) {
    this.outbox.push(event(++this.version, kind, payload, this.position.unread_count, fields));
  }

  create() {
    this.items.unshift(note(this.version + 1, { type: this.version % 2 ? "even" : "odd" }));
    this.#emit("created", { ...this.items[0] });
  }

  readAll(through) {
    const unread = this.items.filter((item) => VIEWS.unread(item) && !(item.id > through));
    for (const item of unread) item.is_read = true;
    if (unread.length) this.#emit("read_all", { through });
  }

  /** Returns the HTTP status. */
  change(id, action) {
    const item = this.items.find((item) => item.id === id);
    const ids = [id];
    if (!item || (item.deleted_at && action.endsWith("read"))) return 404;
    if (action === "purge") {
      if (!item.deleted_at) return 409;
      this.items = this.items.filter((other) => other !== item);
      this.#emit("deleted", { ids }, { permanent: true });
    } else if (action.endsWith("read") && item.is_read !== (action === "read")) {
      item.is_read = !item.is_read;
      this.#emit(action, { ids });
    } else if (action === (item.deleted_at ? "restore" : "trash")) {
      item.deleted_at = item.deleted_at ? null : "then";
      this.#emit(item.deleted_at ? "deleted" : "restored", { ids });
    }
    return 200;
  }

  /** Returns the status and the body. `meanwhile` runs between reading the version and the items. */
  handle({ line, body }, meanwhile) {
    const { pathname, searchParams: query } = new URL(`https://api.test${line.split(" ")[1]}`);
    const [, id, action = "trash"] = pathname.split("/");
    if (id === "socket-ticket") return [200, { expires_at: new Date(), socket_expires_in: 7200 }];
    if (id === "count") return [200, this.position];
    if (id === "read-all") return [200, this.readAll(JSON.parse(body).through) ?? {}];
    if (id) return [this.change(id, action), {}];

    const { version, unread_count } = this.position;
    meanwhile();
    const view = query.has("read") ? "unread" : query.has("include_deleted") ? "trash" : "all";
    const types = JSON.parse(query.get("filter"))?.type.in ?? ["odd", "even"];
    const rest = this.items.filter(
      (i) => VIEWS[view](i) && types.includes(i.type) && i.id < (query.get("after") ?? "z"),
    );
    const items = structuredClone(rest.slice(0, Number(query.get("limit"))));
    const cursor = items.length < rest.length ? items.at(-1).id : null;
    return [200, page(version, items, { cursor, unread_count })];
  }
}

async function run(t, seed) {
  const random = (below) => (seed = (seed * 48_271) % 2_147_483_647) % below;
  const pick = (list) => list[random(list.length)];
  const takeAny = (list) => list.splice(random(list.length), 1)[0];

  const model = new Model();
  const { server, client, arrivals } = startClient(t, { pageSize: 3 });
  await server.openSocket(model.position);
  const answers = [];
  const second = client.createView({ filter: { type: "odd" }, pageSize: 2 });
  let leave = second.subscribe(() => {});

  function changeElsewhere() {
    if (random(3) === 0) model.create();
    else if (random(8) === 0) model.readAll();
    else model.change(pick(model.items)?.id, pick(["read", "unread", "trash", "restore", "purge"]));
  }
  function changeHere() {
    const method = pick(["markRead", "markUnread", "trash", "restore", "purge", "markAllRead"]);
    client[method](pick(client.state.notifications)?.id).catch(() => {});
  }
  function handleRequest(meanwhile) {
    const request = takeAny(server.requests);
    if (!request) return;
    const [status, body] = model.handle(request, meanwhile);
    const answer = response(status, JSON.stringify(body));
    answers.push(() => request.resolve(answer));
  }

  const steps = [
    changeElsewhere,
    changeHere,
    () => handleRequest(() => [changeElsewhere(), changeElsewhere()]),
    () => handleRequest(() => {}),
    () => takeAny(answers)?.(),
    () => takeAny(answers)?.(),
    () => model.outbox.length && server.push(model.outbox.shift()),
    () => model.outbox.length && server.push(pick(model.outbox)),
    () => random(10) === 0 && takeAny(model.outbox),
    () => random(6) === 0 && void client.setView(pick(Object.keys(VIEWS))),
    () => void client.loadMore(),
    () => random(6) === 0 && void second.setView(pick(Object.keys(VIEWS))),
    () => void second.loadMore(),
    () => {
      if (random(10)) return;
      leave();
      leave = second.subscribe(() => {});
    },
    () => server.wait(0.3),
  ];
  for (let step = 0; step < 300; step++) {
    await pick(steps)();
    await settle();
  }

  for (let round = 0; round < 90; round++) {
    handleRequest(() => {});
    for (const answer of answers.splice(0)) answer();
    await server.push(...model.outbox.splice(0), { type: "pong", ...model.position });
    await server.wait(1);
    client.loadMore();
    second.loadMore();
  }

  const facts = (items) => items.map(({ id, is_read }) => [id, is_read]);
  const { view, notifications, unreadCount } = client.state;
  assert.deepEqual(facts(notifications), facts(model.items.filter(VIEWS[view])));
  assert.equal(unreadCount, model.position.unread_count);
  const odd = model.items.filter(VIEWS[second.state.view]).filter(({ type }) => type === "odd");
  assert.deepEqual(facts(second.state.notifications), facts(odd));
  assert.equal(second.state.unreadCount, unreadCount);
  assert.equal(new Set(arrivals).size, arrivals.length);
}

for (let seed = 1; seed <= 100; seed++) {
  test(`the client converges on the server, with seed ${seed}`, (t) => run(t, seed * 7919));
}
