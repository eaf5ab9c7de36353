import { call, pause } from "./backend.js";
import { element } from "./dom.js";

const PACE = 3000;

const mailbox = document.querySelector("#mail");
/** By their ids. One that is on show is left alone, so that it stays open. */
const letters = new Map();

function letter({ id, to, subject, text_spans, html }) {
  const summary = element("summary", element("bdi", subject), " ", element("small", `to ${to}`));
  const pieces = text_spans.map(({ text, url }) =>
    url ? Object.assign(element("a", text), { href: url }) : text,
  );
  const plain = element("pre", ...pieces);
  if (!html) return element("details", summary, plain);

  const frame = element("iframe");
  frame.sandbox = "allow-popups allow-popups-to-escape-sandbox";
  frame.title = subject;
  frame.src = `/demo/mail/${encodeURIComponent(id)}`;
  const made = element(
    "details",
    summary,
    element("details", element("summary", "As text"), plain),
  );
  made.addEventListener("toggle", () => summary.after(frame), { once: true });
  return made;
}

export async function showMail() {
  const { messages } = await call("/demo/mail");
  for (const message of messages.reverse().filter(({ id }) => !letters.has(id))) {
    letters.set(message.id, letter(message));
    mailbox.prepend(letters.get(message.id));
  }
}

/** Mail for what stays unread comes in its own time. */
export async function followMail() {
  for (;;) {
    // The stack may be restarting.
    if (!document.hidden) await showMail().catch(() => {});
    await pause(PACE);
  }
}
