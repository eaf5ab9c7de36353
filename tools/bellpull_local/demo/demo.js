import { BellpullClient } from "/bellpull.js";
import { firstOpened, firstUser, org, pageUrl, rememberAsLastActive } from "./address.js";
import { invoke, tokenFor } from "./backend.js";
import { sendBroadcast, showBroadcasts } from "./broadcasts.js";
import { element } from "./dom.js";
import { clearOutputs, run } from "./forms.js";
import { ignoreRepeatedPresses } from "./gestures.js";
import { applicationPath, rewriteLinks } from "./links.js";
import { followMail } from "./mailbox.js";
import { enrol } from "./members.js";
import { ACTORS, SAMPLES } from "./samples.js";
import { APPROVERS, STORIES } from "./stories.js";

const TABS = [{ label: "Billing", filter: { category: "billing" } }];

const sendForm = document.querySelector("#send");
const userSwitch = document.querySelector("#user");
const toasts = document.querySelector("#toasts");
const note = document.querySelector("#note");
const firstNote = note.textContent;
const openedNotice = document.querySelector("#opened");

let client;

/** One client, and so one socket, serves both the bell and the inline inbox. */
function signIn(user, opened) {
  client?.stop();
  client = new BellpullClient({ token: () => tokenFor({ user_id: user }) });
  client.start();

  const [bell, inline] = [element("bellpull-inbox"), element("bellpull-inbox")];
  inline.toggleAttribute("inline");
  for (const inbox of [bell, inline]) {
    inbox.toggleAttribute("email");
    inbox.setAttribute("push-worker", "/demo/push-worker.js");
    rewriteLinks(inbox, user);
  }
  bell.toggleAttribute("toasts", toasts.checked);
  bell.client = inline.client = client;
  bell.tabs = inline.tabs = TABS;
  document.querySelector("#bell").replaceChildren(bell);
  document.querySelector("#inline").replaceChildren(inline);

  userSwitch.value = sendForm.elements.user_id.value = user;
  clearOutputs();
  showBroadcasts(user);
  note.textContent = firstNote;
  openedNotice.hidden = !opened;
  openedNotice.querySelector("code").textContent = opened ?? "";
  history.replaceState(null, "", pageUrl(user, opened));
  rememberAsLastActive(user);
}

async function send({ actor, ...fields }) {
  const filled = Object.fromEntries(Object.entries(fields).filter(([, value]) => value));
  await invoke("send", { ...filled, ...ACTORS[actor] });
  return `Sent to ${fields.user_id}.`;
}

async function sendSamples({ user_id }) {
  for (const sample of SAMPLES) await invoke("send", { ...sample, user_id });
  return `Sent ${SAMPLES.length} to ${user_id}.`;
}

/** Three users' inboxes side by side. Each connects only while it is in the page. */
function showApprovers() {
  const inboxes = Object.entries(APPROVERS).map(([user_id, name]) => {
    const inbox = element("bellpull-inbox");
    inbox.toggleAttribute("inline");
    inbox.setAttribute("without", "archive snooze trash clear");
    inbox.strings = { title: `${name}’s inbox` };
    inbox.token = () => tokenFor({ user_id });
    rewriteLinks(inbox, userSwitch.value);
    return inbox;
  });
  const dialog = document.querySelector("#approvers");
  const row = dialog.querySelector("div");
  row.replaceChildren(...inboxes);
  dialog.addEventListener("close", () => row.replaceChildren(), { once: true });
  dialog.showModal();
}

async function tellStory({ story }) {
  const user = userSwitch.value;
  if (story === "away") await enrol(users);
  if (story === "approvers") showApprovers();
  return STORIES[story](user);
}

async function broadcast({ title, body, send_email }) {
  const user = userSwitch.value;
  await enrol(users);
  return sendBroadcast(user, { title, body, send_email: Boolean(send_email) });
}

const users = [...new Set(["demo", "teammate", firstUser])];
for (const select of [userSwitch, sendForm.elements.user_id]) {
  select.append(...users.map((user) => new Option(user, user)));
}

if (org) document.querySelector("h1 small").append(", organisation ", element("bdi", org));

window.addEventListener("focus", () => rememberAsLastActive(userSwitch.value));
userSwitch.addEventListener("change", () => signIn(userSwitch.value));
toasts.addEventListener("change", () =>
  document.querySelector("#bell bellpull-inbox").toggleAttribute("toasts", toasts.checked),
);
document.querySelector("#samples").addEventListener("click", () => run(sendForm, sendSamples));
document.querySelector("main").addEventListener("submit", (event) => {
  event.preventDefault();
  const tasks = { stories: tellStory, send, broadcast };
  run(event.target, tasks[event.target.id], { submitter: event.submitter });
});

/** Where a single-page application would call its router. */
function route(event, link) {
  const path = link && applicationPath(link);
  if (!path) return;
  event.preventDefault();
  note.textContent = `Your router would now open ${path}`;
}

document.addEventListener("bellpull-click", (event) =>
  route(event, event.detail.notification.action_url),
);
document.addEventListener("bellpull-answer", (event) => route(event, event.detail.button.url));

ignoreRepeatedPresses();
signIn(firstUser, firstOpened);
followMail();
