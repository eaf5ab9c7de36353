/** @import { Filter, InboxNotification, View } from "../../bellpull.js" */
/** @import { BellpullError } from "./error.js" */

/** @type {Record<View, (item: InboxNotification) => boolean>} */
export const IN_VIEW = {
  all: (item) => !item.deleted_at,
  unread: (item) => !item.deleted_at && !item.is_read,
  trash: (item) => Boolean(item.deleted_at),
};

/** @type {Record<View, Record<string, string>>} */
const PARAMETERS = { all: {}, unread: { read: "false" }, trash: { include_deleted: "only" } };

/** What arrives by socket is filtered here, so a filter has only what both sides can test. */
const FIELDS = /** @type {const} */ (["type", "category", "workspace_id"]);

/** What one view asks for, in the server's terms and as a test of a notification. */
export class Query {
  /** @type {BellpullError | null} why the server will not answer it, though it answers others */
  refusal = null;
  /** @type {[keyof Filter, string[]][]} */
  #conditions;

  /**
   * @param {View} view
   * @param {Filter | null | undefined} filter
   * @param {number} pageSize
   */
  constructor(view, filter, pageSize) {
    if (!Object.hasOwn(IN_VIEW, view)) throw new TypeError(`There is no view "${view}".`);
    for (const field of Object.keys(filter ?? {})) {
      if (!FIELDS.some((known) => known === field)) {
        throw new TypeError(`A filter takes ${FIELDS.join(", ")}, and not "${field}".`);
      }
    }
    this.#conditions = FIELDS.flatMap((field) => {
      const values = filter?.[field] ?? null;
      return values === null ? [] : [[field, [values].flat().map(String)]];
    });
    this.view = view;
    this.pageSize = pageSize;
    this.filtered = this.#conditions.length > 0;
    const conditions = this.#conditions.map(([field, values]) => [field, { in: values }]);
    this.parameters = {
      ...PARAMETERS[view],
      ...(this.filtered && { filter: JSON.stringify(Object.fromEntries(conditions)) }),
    };
    /** The same for two queries that have the same first page. */
    this.key = JSON.stringify([this.parameters, pageSize]);
  }

  /** @param {InboxNotification} item */
  matches(item) {
    return (
      IN_VIEW[this.view](item) &&
      this.#conditions.every(([field, values]) => values.some((value) => value === item[field]))
    );
  }
}
