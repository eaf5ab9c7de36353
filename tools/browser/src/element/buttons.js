/** @import { InboxNotification, NotificationButton } from "../types.js" */
/** @import { Context } from "./context.js" */

import { draw, h, setAttributes, setText, softButton } from "./dom.js";
import { createLink } from "./links.js";

/**
 * The buttons by which a user answers a notification, and then the answer.
 * @param {Context} context
 * @param {InboxNotification} item
 */
export function createButtons({ client, strings, emit, report, close }, item) {
  const element = h("div", { part: "buttons" });
  /** @type {string | undefined} the id of the one that was last pressed here */
  let pressed;
  /** @type {"" | "waiting" | "failed"} how that has gone */
  let outcome = "";

  /** @param {NotificationButton} button */
  async function press(button) {
    const notification = item;
    const link = emit("bellpull-answer", { notification, button }) && createLink(button.url);
    // A new tab opens only during the click. This one must stay until the answer is in.
    if (link && link.target) link.click();
    pressed = button.id;
    outcome = "waiting";
    const answered = client.answer(notification.id, pressed);
    render(item);
    const error = await report(answered, {
      action: button.label,
      notification,
      done: strings.answered(button.label),
      conflict: strings.alreadyAnswered,
    });
    outcome = error && error.code !== "conflict" ? "failed" : "";
    render(item);
    if (link && !link.target && !error) {
      close();
      link.click();
    }
  }

  /** @param {InboxNotification} next */
  function render(next) {
    if (next.id !== item.id && outcome === "failed") outcome = "";
    item = next;
    const buttons = item.buttons ?? [];
    const waiting = outcome === "waiting";
    // The client shows an answer at once, but this one is not the user's until the server says so.
    const answer = waiting && item.answer === pressed ? null : item.answer;

    draw(element, buttons, () => buttons.map((button) => softButton("", () => press(button))));
    buttons.forEach(({ id, label, style = "", url }, index) => {
      const control = element.children[index];
      const state = answer === id ? "answered" : id === pressed ? outcome : "";
      setAttributes(control, {
        part: `button answer ${answer ? "" : style} ${state}`,
        dir: "auto",
        hidden: answer && answer !== id ? "" : null,
        "aria-busy": state === "waiting",
        // An answer that has a link goes on leading there.
        "aria-disabled": Boolean(waiting || item.deleted_at || (answer && !url)),
      });
      setText(
        control,
        answer ? strings.answered(label) : state === "failed" ? strings.answerFailed(label) : label,
      );
    });
  }

  return { element, render };
}
