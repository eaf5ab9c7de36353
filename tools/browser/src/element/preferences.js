/** @import { InboxState } from "../types.js" */
/** @import { Context } from "./context.js" */

import { onPreferencesChanged } from "../preference-changes.js";
import { draw, h, setText, switchInput } from "./dom.js";
import { Draft } from "./draft.js";
import { labelNames } from "./labels.js";
import { failure, skeleton } from "./placeholder.js";

/** Nothing announces a change on another device, so a pane that is in view asks this often. */
const POLL_INTERVAL = 15_000;

/**
 * The preferences pane. Types and categories are free text, so it offers those that the user has
 * been shown and those that are muted already.
 * @param {Context} context
 * @param {AbortSignal} signal aborted when the pane is discarded
 */
export function createPreferences({ client, strings, locale, report, attachAway }, signal) {
  const element = h("div", { part: "preferences", class: "scroller", tabindex: "-1" });
  const status = h("span", { part: "save-status", role: "status" });
  const types = new Set();
  const categories = new Set();
  /** @type {string[]} */
  let topics = [];
  /** @type {Draft | null} null while the pane is loading or has failed */
  let draft = null;

  onPreferencesChanged(client, reload, signal);
  const poll = setInterval(reload, POLL_INTERVAL);
  signal.addEventListener("abort", () => clearInterval(poll));

  /** The muted topics are added as one more list, so that all switches work alike. */
  async function fetchSaved() {
    const [saved, all] = await Promise.all([client.getPreferences(), client.getTopics()]);
    topics = all.map(({ topic }) => topic);
    return { ...saved, muted_topics: all.flatMap(({ topic, muted }) => (muted ? topic : [])) };
  }

  function reload() {
    if (!document.hidden && element.checkVisibility()) draft?.reload(fetchSaved());
  }

  async function load() {
    draft = null;
    setText(status, "");
    element.replaceChildren(skeleton(strings));
    try {
      const [saved, drawAway] = await Promise.all([fetchSaved(), attachAway()]);
      const own = (draft = new Draft(client, saved, report));
      const broadcasts = switchInput((on) =>
        own.change({ email_broadcasts: on }, strings.emailBroadcasts),
      );
      own.watch((value) => {
        broadcasts.checked = value.email_broadcasts;
        if (own === draft) setText(status, own.status ? strings[own.status] : "");
      });
      element.replaceChildren(
        h("label", {}, strings.emailBroadcasts, broadcasts),
        drawAway ? drawAway(saved, categories, own) : "",
        createGroup(own, "muted_types", types, strings.types, strings.mutingHint),
        createGroup(own, "muted_categories", categories, strings.categories, strings.mutingHint),
        createGroup(own, "muted_topics", topics, strings.topics, strings.topicsHint),
      );
    } catch {
      element.replaceChildren(failure(strings.loadFailed, strings, load));
    }
  }

  /**
   * A switch for each name, which is off while the name is in a list.
   * @param {Draft} own
   * @param {string} list
   * @param {Iterable<string>} offered
   * @param {string} legend
   * @param {string} hint
   */
  function createGroup(own, list, offered, legend, hint) {
    const group = h("fieldset");
    // A name stays once it has been shown, so that no switch moves under the pointer.
    const names = new Set(offered);
    const isTopics = list === "muted_topics";

    /** @param {[string, string]} entry */
    function createSwitch([name, label]) {
      const input = switchInput((on) => {
        const save = isTopics ? () => client.muteTopic(name, !on) : undefined;
        own.change({ [on ? "remove" : "add"]: { [list]: [name] } }, label, save);
      });
      input.value = name;
      return h("label", {}, h("bdi", {}, label), input);
    }

    own.watch((value) => {
      const muted = /** @type {Record<string, any>} */ (value)[list];
      for (const name of muted) names.add(name);
      group.hidden = !names.size;
      draw(group, names.size, () => [
        h("legend", {}, legend),
        h("p", {}, hint),
        ...labelNames(names, strings.label, locale).map(createSwitch),
      ]);
      for (const input of group.querySelectorAll("input")) {
        input.checked = !muted.includes(input.value);
      }
    });
    return group;
  }

  return {
    element,
    status,
    enter: load,

    /** @param {InboxState} state */
    render({ notifications }) {
      for (const { type, category } of notifications) {
        types.add(type);
        if (category) categories.add(category);
      }
    },
  };
}
