import { defineInbox } from "./inbox.js";

export { BellpullInbox } from "./inbox.js";

defineInbox();
