import { org } from "./address.js";
import { call, pause, tokenFor } from "./backend.js";
import { element } from "./dom.js";
import { run } from "./forms.js";
import { showMail } from "./mailbox.js";

const BROADCASTS = "/api/v1/notifications/broadcast";
const STORAGE_KEY = "bellpull-demo-broadcasts";

const form = document.querySelector("#broadcast");
const list = form.querySelector("ul");

/** The broadcasts from this tab that can be withdrawn, newest first. They survive a reload. */
let sent = load();
let shownUser;

function load() {
  try {
    return JSON.parse(sessionStorage.getItem(STORAGE_KEY)) ?? [];
  } catch {
    return [];
  }
}

function save(broadcasts) {
  sent = broadcasts;
  showBroadcasts(shownUser);
  try {
    sessionStorage.setItem(STORAGE_KEY, JSON.stringify(sent));
  } catch {
    // Storage is blocked, so the list lasts only until a reload.
  }
}

const adminToken = (user_id) => tokenFor({ user_id, role: "admin" });

/** List the broadcasts that this user has sent, each with a button that withdraws it. */
export function showBroadcasts(user) {
  shownUser = user;
  const hadFocus = list.contains(document.activeElement);
  list.replaceChildren(...sent.filter((it) => it.user === user && it.org === org).map(listItem));
  if (hadFocus) form.querySelector("button").focus();
}

function listItem(broadcast) {
  const title = Object.assign(element("bdi", broadcast.title), { id: broadcast.id });
  const button = Object.assign(element("button", "Withdraw"), { type: "button" });
  button.setAttribute("aria-describedby", title.id);
  button.addEventListener("click", () =>
    run(form, () => withdraw(broadcast), { progress: "Withdrawing…" }),
  );
  return element("li", title, button);
}

async function withdraw({ id, user }) {
  await call(`${BROADCASTS}/${id}`, { method: "DELETE", token: await adminToken(user) });
  save(sent.filter((it) => it.id !== id));
  return "Withdrawn. Emails that were already sent cannot be recalled.";
}

/** Send a broadcast as this user, and wait until it has been delivered. */
export async function sendBroadcast(user, request) {
  const token = await adminToken(user);
  let { broadcast } = await call(BROADCASTS, { token, body: request });
  save([{ id: broadcast.id, title: broadcast.title, user, org }, ...sent]);
  while (broadcast.status === "queued" || broadcast.status === "sending") {
    await pause(500);
    ({ broadcast } = await call(`${BROADCASTS}/${broadcast.id}`, { token }));
  }
  await showMail();
  if (broadcast.status === "failed") throw new Error("The broadcast failed.");
  if (broadcast.status !== "done") return `The broadcast was ${broadcast.status}.`;
  return `Delivered to ${broadcast.delivered}, emailed to ${broadcast.emailed}.`;
}
