/** @import { Filter, InboxNotification, View } from "./types.js" */
/** @import { BellpullError } from "./error.js" */

import { isUnread, shelfOf } from "../notification.js";

/** @type {Record<View, Record<string, string>>} */
const PARAMETERS = {
  all: {},
  unread: { read: "false" },
  archived: { view: "archived" },
  snoozed: { view: "snoozed" },
  trash: { include_deleted: "only" },
};

/** What arrives by socket is filtered here, so a filter has only what both sides can test. */
const FIELDS = /** @type {const} */ (["type", "category", "workspace_id"]);

/** @param {any} field */
export function checkField(field) {
  if (!FIELDS.includes(field)) {
    throw new TypeError(`"${field}" is not one of ${FIELDS.join(", ")}.`);
  }
}

/** What one view asks for, in the server's terms and as a test of a notification. */
export class Query {
  /** @type {BellpullError | null} why the server will not answer it, though it answers others */
  refusal = null;
  /** @type {[keyof Filter, string[]][]} */
  #conditions;

  /**
   * @param {View} view
   * @param {Filter | null | undefined} base the filter that its view always has
   * @param {number} pageSize
   * @param {Filter | null} [narrowing] laid over that
   */
  constructor(view, base, pageSize, narrowing = null) {
    const filter = { ...base, ...narrowing };
    if (!Object.hasOwn(PARAMETERS, view)) throw new TypeError(`"${view}" is not a view.`);
    Object.keys(filter).forEach(checkField);
    this.#conditions = FIELDS.flatMap((field) => {
      const values = filter[field] ?? null;
      return values === null ? [] : [[field, [values].flat().map(String)]];
    });
    this.view = view;
    this.narrowing = narrowing;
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
      (this.view === "unread" ? isUnread(item) : shelfOf(item) === this.view) &&
      this.#conditions.every(([field, values]) => values.some((value) => value === item[field]))
    );
  }
}
