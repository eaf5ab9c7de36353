// npm runs this before it packs or links the package. A fresh checkout has no build tools yet, so
// this file imports none, and installs them first.

import { statSync } from "node:fs";
import { inPackage } from "./paths.js";
import { runNode } from "./run-node.js";

const modified = (path) => statSync(inPackage(path), { throwIfNoEntry: false })?.mtimeMs ?? 0;

const installed = modified("node_modules/esbuild") && modified("node_modules/.package-lock.json");
if (installed < modified("package-lock.json")) {
  // The outer command passes its options down in the environment, so these override them.
  const options = ["--include=dev", "--no-dry-run", "--no-global", `--prefix=${inPackage("")}`];
  runNode(
    process.env.npm_execpath,
    "ci",
    "--ignore-scripts",
    "--no-audit",
    "--no-fund",
    ...options,
  );
}
runNode(inPackage("build/index.js"), "--package");
