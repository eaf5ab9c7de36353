/**
 * Sorts names and gives each a label. Names that would get the same label are shown as they are.
 * @param {Set<string>} names of types, categories or topics
 * @param {(name: string) => string} label
 * @param {string | undefined} locale
 * @returns {[name: string, label: string][]}
 */
export function labelNames(names, label, locale) {
  const sorted = [...names].sort(new Intl.Collator(locale).compare);
  const labels = sorted.map((name) => label(name));
  return labels.map((text, index) => [
    sorted[index],
    labels.indexOf(text) === labels.lastIndexOf(text) ? text : sorted[index],
  ]);
}
