/** @import { Api } from "./api.js" */
/** @import { PreferenceChanges, Preferences, Topic } from "./types.js" */

/** The BroadcastChannel on which a tab announces, by the inbox's name, that it saved a preference. */
export const PREFERENCES_CHANNEL = "bellpull preferences";

/**
 * The preferences as the server would have them after the changes. Only the server knows whether
 * `default_time_zone` applies, so that is left out.
 * @param {Preferences} preferences
 * @param {PreferenceChanges} changes
 */
export function withChanges(preferences, changes) {
  const given = /** @type {Record<string, any>} */ ({ ...preferences, ...changes });
  const changed = /** @type {any} */ ({});
  for (const name in preferences) {
    const value = given[name];
    changed[name] = Array.isArray(value)
      ? [...new Set([...value, ...(given.add?.[name] ?? [])])].filter(
          (entry) => !given.remove?.[name]?.includes(entry),
        )
      : value;
  }
  return /** @type {Preferences} */ (changed);
}

/** @param {Api} api */
export async function fetchTopics(api) {
  /** @type {Topic[]} */
  const topics = [];
  let after = "";
  do {
    const page = await api.request("GET", `/topics?${new URLSearchParams({ after })}`);
    topics.push(...page.topics);
    after = page.next;
  } while (after);
  return topics;
}
