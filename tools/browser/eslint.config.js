// `npm run lint` runs ESLint from the repository's root, so paths are relative to that.

import { readFileSync } from "node:fs";
import js from "@eslint/js";
import globals from "globals";

/** Files that are older than ESLint in this project. Never add to the list. */
const UNCHECKED = JSON.parse(readFileSync(new URL("eslint-ignored.json", import.meta.url), "utf8"));
const GENERATED = ["functions/get_script/", "tools/browser/lib/"];
const IN_BROWSERS = [
  "tools/browser/src/**",
  "tools/bellpull_local/demo/**",
  "tests/e2e/browser/inbox_probe.js",
];

export default [
  { ignores: [".*/", "dist/", ...GENERATED, ...UNCHECKED] },
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error" } },
  { files: IN_BROWSERS, languageOptions: { globals: globals.browser } },
  { ignores: IN_BROWSERS, languageOptions: { globals: globals.node } },
];
