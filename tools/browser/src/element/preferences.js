/** @import { InboxState, Preferences, Topic } from "../types.js" */
/** @import { Context } from "./context.js" */

import { h, hasFocus } from "./dom.js";
import { failure, skeleton } from "./placeholder.js";

/** @typedef {"muted_types" | "muted_categories"} MutedList */

/**
 * The preferences pane. Types and categories are free text, so it offers those that the user has
 * been shown and those that are muted already.
 * @param {Context} context
 */
export function createPreferences({ client, strings, locale, report, attachAway }) {
  const element = h("div", { part: "preferences", class: "scroller", tabindex: "-1" });
  /** @type {Record<MutedList, Set<string>>} */
  const seen = { muted_types: new Set(), muted_categories: new Set() };
  /** @type {Preferences} as the server last gave them */
  let saved;
  let saving = Promise.resolve();

  async function load() {
    if (hasFocus(element)) element.focus();
    element.replaceChildren(skeleton(strings));
    try {
      await saving;
      let topics, drawAway;
      [saved, topics, drawAway] = await Promise.all([
        client.getPreferences(),
        client.getTopics(),
        attachAway(),
      ]);
      element.replaceChildren(
        createSwitch(
          strings.emailBroadcasts,
          () => saved.email_broadcasts,
          (on) => save({ email_broadcasts: on }),
        ),
        drawAway ? drawAway(saved, seen.muted_categories) : "",
        labelsOf("muted_types", strings.types),
        labelsOf("muted_categories", strings.categories),
        group(strings.topics, "", topics.map(createTopic)),
      );
    } catch {
      element.replaceChildren(failure(strings.loadFailed, strings, load));
    }
  }

  /** @param {Partial<Preferences>} changes */
  const save = async (changes) => (saved = await client.updatePreferences(changes));

  /**
   * @param {MutedList} list
   * @param {string} legend
   */
  function labelsOf(list, legend) {
    const names = [...new Set([...seen[list], ...saved[list]])];
    const switches = names.sort(new Intl.Collator(locale).compare).map((name) =>
      createSwitch(
        strings.label(name),
        () => !saved[list].includes(name),
        (on) => save({ [list]: saved[list].filter((it) => it !== name).concat(on ? [] : name) }),
      ),
    );
    return group(legend, h("p", {}, strings.mutingHint), switches);
  }

  /** @param {Topic} it */
  const createTopic = (it) =>
    createSwitch(
      strings.label(it.topic),
      () => !it.muted,
      async (on) => (it = await client.muteTopic(it.topic, !on)),
    );

  /**
   * @param {string} legend
   * @param {Node | string} hint
   * @param {Node[]} switches
   */
  const group = (legend, hint, switches) =>
    switches.length ? h("fieldset", {}, h("legend", {}, legend), hint, ...switches) : "";

  /**
   * @param {string} label
   * @param {() => boolean} isOn by what is saved
   * @param {(on: boolean) => Promise<unknown>} store
   */
  function createSwitch(label, isOn, store) {
    const input = h("input", { part: "switch", type: "checkbox", role: "switch", change });
    input.checked = isOn();
    let unsaved = 0;

    function change() {
      const on = input.checked;
      unsaved++;
      // A list is sent whole, so each is worked out only once the save before it has ended.
      saving = saving.then(async () => {
        await report(store(on));
        if (--unsaved === 0) input.checked = isOn();
      });
    }
    return h("label", {}, h("bdi", {}, label), input);
  }

  return {
    element,
    enter: load,

    /** @param {InboxState} state */
    render({ notifications }) {
      for (const { type, category } of notifications) {
        seen.muted_types.add(type);
        if (category) seen.muted_categories.add(category);
      }
    },
  };
}
