import { draw, h, setAttributes } from "./dom.js";

const CIRCLE = "M3 12a9 9 0 1 0 18 0 9 9 0 1 0-18 0";

/** Strokes on a grid of 24. A notification's `icon` or `type` may name any of these. */
const SUBJECTS = {
  bell: "M4 17h16l-2-3v-4a6 6 0 0 0-12 0v4zM10 21h4",
  info: `${CIRCLE}M12 11v5M12 8v.1`,
  success: `${CIRCLE}M8 12l3 3 5-6`,
  error: `${CIRCLE}M9 9l6 6M15 9l-6 6`,
  warning: "M12 3 2 20h20zM12 10v3M12 17v.1",
  security: "M12 3 5 6v6c0 4 3 7 7 9 4-2 7-5 7-9V6zM9 12l2 2 4-4",
  invite: "M3 5h18v14H3zM3 7l9 6 9-6",
  broadcast: "M3 9v6h5l11 5V4L8 9zM8 9v11M22 11v2",
  comment: "M4 4h16v12H10l-6 5z",
  clock: `${CIRCLE}M12 7v5l3 2`,
  agent: "M4 8h16v12H4zM12 8V4M9 13v2M15 13v2",
};

const PATHS = {
  ...SUBJECTS,
  read: "M5 13l4 4L19 7",
  unread: "M7 12a5 5 0 1 0 10 0 5 5 0 1 0-10 0",
  trash: "M4 7h16M9 7V4h6v3M6 7l1 13h10l1-13",
  archive: "M3 4h18v5H3zM5 9v11h14V9M10 13h4",
  restore: "M9 4 4 9l5 5M4 9h10a5 5 0 0 1 0 11h-3",
  close: "M6 6l12 12M18 6 6 18",
  back: "M15 5l-7 7 7 7",
  keyboard: "M2 6h20v12H2zM6 10h.1M10 10h.1M14 10h.1M18 10h.1M8 14h8",
  external: "M7 17 17 7M9 7h8v8",
  preferences: "M3 7h9a3 3 0 1 0 0-.1M18 7h3M21 17h-9a3 3 0 1 0 0 .1M6 17H3",
};

/** @typedef {keyof typeof PATHS} IconName */

/** @type {Record<import("../types.js").View, IconName>} */
export const VIEW_ICONS = {
  all: "bell",
  unread: "success",
  snoozed: "clock",
  archived: "archive",
  trash: "trash",
};

/**
 * @param {string | null} name
 * @returns {name is IconName}
 */
export const isSubjectIcon = (name) => Object.hasOwn(SUBJECTS, name ?? "");

/** @param {IconName} name */
export function icon(name) {
  const [svg, path] = ["svg", "path"].map((tag) =>
    document.createElementNS("http://www.w3.org/2000/svg", tag),
  );
  setAttributes(svg, { viewBox: "0 0 24 24", "aria-hidden": true, name });
  setAttributes(path, { d: PATHS[name] });
  svg.append(path);
  return svg;
}

/** @param {() => unknown} click */
export const iconButton = (click) => h("button", { part: "icon-button", click });

/**
 * @param {HTMLButtonElement} button
 * @param {IconName} name
 * @param {string} label
 * @param {readonly string[]} [keys] that do the same
 */
export function labelButton(button, name, label, keys) {
  setAttributes(button, {
    title: keys ? `${label} (${keys[0]})` : label,
    "aria-label": label,
    "aria-keyshortcuts": keys?.join(" ") ?? null,
  });
  draw(button, name, () => [icon(name)]);
  return button;
}
