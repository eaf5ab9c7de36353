import { fileURLToPath } from "node:url";

/** The absolute path of a file, given relative to the package's root. */
export const inPackage = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

/** Where the get_script function keeps the files that it serves. */
export const SERVED = "../../functions/get_script";
