/** @import { InboxNotification } from "../types.js" */
/** @import { Context } from "./context.js" */

import { subjectOf } from "../notification.js";
import { actorsOf, drawAvatar } from "./avatar.js";
import { draw, h, setAttributes, setText, shortCount } from "./dom.js";
import { icon } from "./icons.js";
import { createLink } from "./links.js";
import { richText } from "./spans.js";

/**
 * What a row says. Only what has changed is drawn again, so that the focus and the user's selection
 * stay.
 * @param {Context} context
 * @param {string} id that of the title, from which the others are made
 */
export function createContent({ strings, formats, locale }, id) {
  const avatar = h("div", { part: "avatar", "aria-hidden": true });
  const title = h("span", { part: "title", id, dir: "auto" });
  const sends = h("span", { part: "group", role: "img" });
  const dot = h("span", { part: "dot", role: "img", "aria-label": strings.unread });
  const head = h("div");
  /** @type {HTMLElement & {href?: string, target?: string}} it opens the notification */
  let main;

  const body = h("p", { part: "body", dir: "auto" });
  // It is no live region, so a screen reader gives its value only when the user comes to it.
  const progress = h("div", { part: "progress", role: "progressbar", "aria-labelledby": id });
  const mark = h("p", { part: "mark" });
  const description = h("div", { id: `${id}-body` }, body, progress, mark);

  const actor = h("span", { part: "actor" });
  const time = h("time", { part: "time" });
  const label = strings.opensInNewTab;
  const newTab = h("span", { role: "img", "aria-label": label, title: label }, icon("external"));
  const meta = h("div", { class: "meta", id: `${id}-meta` }, actor, time, newTab);

  return {
    avatar,
    head,
    description,
    meta,
    main: () => main,
    isCutOff: () => [title, body].some((text) => text.scrollHeight > text.clientHeight + 4),
    showTime: () => setText(time, formats.short(Date.parse(time.dateTime))),

    /**
     * @param {InboxNotification} item
     * @param {boolean} isCustom whether the application's content replaces the title and the body
     */
    render(item, isCustom) {
      const { action_url, body_spans, group, snoozed_until, woken_from } = item;
      drawAvatar(avatar, item);
      draw(head, [action_url, isCustom], () => {
        main = createLink(action_url) ?? h("button");
        setAttributes(main, { class: "main", "aria-describedby": `${id}-body ${id}-meta` });
        main.append(isCustom ? "" : title, sends, dot);
        newTab.hidden = !main.target;
        head.className = isCustom ? "custom" : "";
        if (isCustom) body.remove();
        else description.prepend(body);
        // The content may have controls of its own, so it cannot be inside `main`.
        return isCustom ? [h("slot", { name: subjectOf(item), id }), main] : [main];
      });
      if (isCustom) main.ariaLabel = `${item.title} ${item.is_read ? "" : strings.unread}`;
      setText(title, item.title);
      setText(sends, shortCount(group?.count, locale));
      sends.ariaLabel = group && strings.grouped(group.count);
      dot.hidden = item.is_read;

      const spans = body_spans ?? [{ text: item.body ?? "" }];
      draw(body, spans, () => richText(spans));
      progress.hidden = typeof item.progress !== "number";
      progress.ariaValueNow = `${item.progress}`;
      progress.style.backgroundSize = `${item.progress}%`;
      const note = snoozed_until
        ? strings.snoozedUntil(formats.ahead(Date.parse(snoozed_until)))
        : woken_from && strings.woken;
      setAttributes(mark, { part: woken_from && !snoozed_until ? "mark woken" : "mark" });
      draw(mark, note, () => (note ? [icon("clock"), note] : []));

      const names = actorsOf(item).flatMap(({ name }) => name ?? []);
      draw(actor, names, () => names.flatMap((name) => [", ", h("bdi", {}, name)]).slice(1));
      time.dateTime = item.created_at;
      time.title = formats.full(Date.parse(item.created_at));
    },
  };
}
