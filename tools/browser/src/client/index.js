export { BellpullClient } from "./client.js";
export { BellpullError } from "./error.js";
