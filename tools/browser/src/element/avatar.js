/** @import { Actor, InboxNotification } from "../types.js" */

import { draw, h } from "./dom.js";
import { icon, isSubjectIcon } from "./icons.js";

/** Colours and types that have a shade for each theme, which plain CSS `red` has not. */
const TONES = new Map(
  Object.entries({
    info: ["blue"],
    success: ["green"],
    warning: ["yellow", "orange", "amber", "alert"],
    error: ["red", "danger", "security"],
    accent: ["primary", "broadcast", "invite"],
    muted: ["gray", "grey"],
  }).flatMap(([tone, aliases]) => [tone, ...aliases].map((name) => [name, tone])),
);

/** @param {string} text */
const characters = (text) => [...new Intl.Segmenter().segment(text)].map((it) => it.segment);

/** @param {string} name */
function initials(name) {
  const words = name.trim().split(/\s+/, 2);
  return words.map((word) => characters(word)[0]?.toUpperCase()).join("");
}

/**
 * Who is behind a notification, the latest first. It may be an actor of whom nothing is known.
 * @param {InboxNotification} notification
 * @returns {readonly Omit<Actor, "id">[]}
 */
export const actorsOf = ({ group, actor_type, actor_name, actor_avatar_url }) =>
  group?.actors.length
    ? group.actors
    : [{ type: actor_type, name: actor_name, avatar_url: actor_avatar_url }];

/**
 * An `icon` is never loaded as an image: that would let a sender track who looks at the inbox.
 * @param {string | null} name of the icon
 * @param {string} type
 * @param {Omit<Actor, "id">} actor
 */
function picture(name, type, actor) {
  if (isSubjectIcon(name)) return icon(name);
  if (name && characters(name).length === 1) return h("span", { class: "emoji" }, name);
  if (actor.type === "agent") return icon("agent");
  if (actor.name?.trim()) return initials(actor.name);
  return icon(isSubjectIcon(type) ? type : type === "alert" ? "warning" : "bell");
}

/**
 * One actor's circle. Their image lies over the fallback, which so shows until that has loaded.
 * @param {Node | string} fallback
 * @param {string | null} src
 */
function createFace(fallback, src) {
  const face = h("div", { part: "face" }, fallback);
  if (src) {
    const load = () => face.replaceChildren(image);
    const error = () => image.remove();
    // Lazily, so that its host hears nothing until the user looks.
    /** @type {HTMLImageElement} */
    const image = h("img", {
      alt: "",
      referrerpolicy: "no-referrer",
      loading: "lazy",
      src,
      load,
      error,
    });
    face.append(image);
  }
  return face;
}

/**
 * @param {HTMLElement} avatar
 * @param {InboxNotification} notification
 */
export function drawAvatar(avatar, notification) {
  const { color, type } = notification;
  const actors = actorsOf(notification);
  // A stack is there to tell people apart.
  const name = actors.length > 1 ? null : notification.icon;
  draw(avatar, [name, type, actors], () =>
    actors.map((actor) => createFace(picture(name, type, actor), actor.avatar_url)),
  );
  const custom = !TONES.has(color) && CSS.supports("color", color);
  const tone = TONES.get(color) ?? TONES.get(type) ?? "muted";
  // The style sheet uses this only inside color-mix(), where it can be nothing but a colour.
  avatar.style.setProperty("--tone", custom ? color : `var(--${tone})`);
}
