import { spawnSync } from "node:child_process";
import { inPackage } from "./paths.js";

/**
 * Runs a script in the package's root, and exits if it fails. Its output goes to standard error,
 * because callers of `npm pack` read the file's name from standard output.
 */
export function runNode(...args) {
  const stdio = ["ignore", process.stderr, process.stderr];
  const { status } = spawnSync(process.execPath, args, { cwd: inPackage(""), stdio });
  if (status !== 0) process.exit(status ?? 1);
}
