import assert from "node:assert/strict";
import { test } from "node:test";
import { event, id, liveClient, note, page, settle, startClient } from "./server.js";

function watch(client, options) {
  const view = client.createView(options);
  const leave = view.subscribe(() => {});
  const shown = () => view.state.notifications.map((item) => Number(item.id.slice(4)));
  return { view, leave, shown };
}

test("a view has its own rows, and shares the count, the changes and the socket", async (t) => {
  const { server, client, shown } = await liveClient(t, page(3, [note(3), note(2)]));
  const trash = watch(client, { view: "trash" });
  const trashed = [note(1, { deleted_at: "then" })];
  await server.answer("GET ?limit=20&include_deleted=only", page(3, trashed, { unread_count: 2 }));
  client.restore(id(1));
  client.trash(id(3));
  client.markRead(id(2));
  assert.deepEqual([shown(), trash.shown()], [[2, 1], [3]]);
  assert.deepEqual([client.state.unreadCount, trash.view.state.unreadCount], [1, 1]);
  assert.deepEqual([client.state.view, server.sockets.length], ["all", 1]);
});

test("equal views share their first page, and each loads more for itself", async (t) => {
  const { server, client, shown } = startClient(t, { pageSize: 2 });
  const early = watch(client);
  await server.answer("GET ?limit=2", page(4, [note(4), note(3)], { cursor: "c" }));
  const late = watch(client);
  await settle();
  assert.deepEqual([late.shown(), server.waiting], [[4, 3], ["POST /socket-ticket"]]);

  early.view.loadMore();
  await server.answer("GET ?limit=2&after=c", page(4, [note(2), note(1)]));
  assert.deepEqual([early.shown(), early.view.state.hasMore], [[4, 3, 2, 1], false]);
  assert.deepEqual([shown(), late.shown(), late.view.state.hasMore], [[4, 3], [4, 3], true]);
});

test("a filter is given to the server, and holds for what arrives", async (t) => {
  const { server, client, arrivals } = await liveClient(t, page(0, []));
  const { shown } = watch(client, { filter: { category: ["a&b", "c"], type: "t" } });
  const { line } = await server.answer("GET ?", page(0, []));
  assert.deepEqual(JSON.parse(new URLSearchParams(line.slice(4)).get("filter")), {
    type: { in: ["t"] },
    category: { in: ["a&b", "c"] },
  });
  await server.push(
    event(1, "created", note(1, { type: "t", category: "c" }), 1),
    event(2, "created", note(2, { type: "t", category: null }), 2),
  );
  assert.deepEqual([shown(), arrivals], [[1], [id(1), id(2)]]);
});

test("an arrival that a new view's page brings first is still announced, once", async (t) => {
  const { server, client, arrivals } = await liveClient(t, page(1, [note(1)]));
  watch(client, { view: "unread" });
  await server.answer("GET ?", page(2, [note(2), note(1)]));
  await server.push(event(2, "created", note(2), 2));
  assert.deepEqual(arrivals, [id(2)]);
});

test("a filter that is refused fails its own view alone, and is not retried", async (t) => {
  const { server, client } = await liveClient(t, page(1, [note(1)]));
  const { view } = watch(client, { filter: { type: "rare" } });
  await server.refuse("GET ?", 422, "query_too_broad");
  await server.wait(40);
  assert.deepEqual([view.state.status, view.state.error.code], ["error", "query_too_broad"]);
  assert.deepEqual([client.state.error, server.waiting], [null, []]);
});

test("where it is the only view's, the badge is still loaded", async (t) => {
  const { server, client } = await liveClient(t, page(1, [note(1)]));
  client.setView("all", { type: "rare" });
  await server.refuse("GET ?", 422, "query_too_broad");
  await server.answer("GET ?limit=1", page(2, [note(2)], { unread_count: 2 }));
  await server.wait(40);
  const { error, unreadCount, notifications } = client.state;
  assert.deepEqual([error.code, unreadCount, notifications], ["query_too_broad", 2, []]);
  assert.deepEqual(server.waiting, []);
});

test("a view that nobody subscribes to costs nothing", async (t) => {
  const { server, client } = await liveClient(t, page(1, []));
  client.createView({ view: "unread" }).setView("trash");
  watch(client, { view: "trash" }).leave();
  client.refresh();
  await settle();
  assert.deepEqual(server.waiting, ["GET ?limit=20"]);
});

test("an unknown view or field is an error that names it", (t) => {
  const { client } = startClient(t);
  assert.throws(() => client.createView({ view: "spam" }), /"spam"/);
  assert.throws(() => client.createView({ filter: { workspaceId: "w" } }), /"workspaceId"/);
  assert.throws(() => client.onCounts("colour", () => {}), /"colour"/);
});

test("when the user changes, every view is emptied", async (t) => {
  const { server, client } = await liveClient(t, page(1, [note(1)], { inbox: "ada" }));
  const { view, shown } = watch(client);
  await settle();
  client.refresh();
  await server.refuse("GET ?", 409, "other_inbox");
  assert.deepEqual([shown(), view.state.status, view.state.unreadCount], [[], "loading", 0]);
});

test("with no socket, an arrival that a new view's page brings is announced", async (t) => {
  const { server, client, arrivals } = startClient(t);
  await server.answer("GET ?", page(1, [note(1)]));
  watch(client, { view: "unread" });
  await server.answer("GET ?", page(2, [note(2), note(1)]));
  assert.deepEqual(arrivals, [id(2)]);
});

test("a view that has lost its last subscriber keeps no rows", async (t) => {
  const { client } = await liveClient(t, page(1, [note(1)]));
  const { leave, shown } = watch(client);
  await settle();
  assert.deepEqual(shown(), [1]);
  leave();
  assert.deepEqual(shown(), []);
});
