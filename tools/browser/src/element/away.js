// Mail and push are a module of their own, which only a page that asks for them loads.

/** @import { Attach } from "../away/contract.js" */

import { SCRIPT_FOLDER } from "../script-folder.js";

let failures = 0;

/** @returns {Promise<{attach: Attach}>} */
export const loadAway = () =>
  !import.meta.served
    ? import("../away/index.js")
    : // A browser remembers that an import has failed, so a retry needs another URL.
      import(`${SCRIPT_FOLDER}bellpull-away.js?${failures}`).catch((error) => {
        failures++;
        throw error;
      });
