// Builds the npm package and the files that the stack serves.
//
// The served files are committed, so that `sam build` needs no Node. With --check, a stale one is an
// error and is not rewritten. With --package, they are ignored.

import { mkdir, readFile, rm, writeFile } from "node:fs/promises";
import { gzipSync } from "node:zlib";
import { inPackage, SERVED } from "./paths.js";
import { buildScripts } from "./scripts.js";
import { buildDeclarations, writeWireTypes } from "./types.js";

const MAX_GZIPPED_BYTES = { [`${SERVED}/bellpull.js`]: 32_000, "lib/client.js": 12_000 };
const GENERATED_FOLDERS = ["lib", "types"];

const mode = process.argv[2];
const read = (path) => readFile(inPackage(path), "utf8");

function fail(message) {
  console.error(message);
  process.exitCode = 1;
}

await writeWireTypes();
const outputs = {
  ...(await buildScripts()),
  ...(await buildDeclarations()),
  LICENSE: await read("../../LICENSE"),
};

for (const folder of GENERATED_FOLDERS.map(inPackage)) {
  await rm(folder, { recursive: true, force: true });
  await mkdir(folder);
}

for (const [path, text] of Object.entries(outputs)) {
  if (!mode || GENERATED_FOLDERS.includes(path.split("/")[0])) {
    await writeFile(inPackage(path), text);
  } else if (mode === "--check" && text !== (await read(path).catch(() => null))) {
    fail(`${path} is out of date: run \`npm run build\` in tools/browser.`);
  }
}

if (mode !== "--package") {
  for (const [path, limit] of Object.entries(MAX_GZIPPED_BYTES)) {
    const gzipped = gzipSync(outputs[path]).length;
    console.log(`${path}: ${Buffer.byteLength(outputs[path])} bytes, ${gzipped} gzipped`);
    if (gzipped > limit) fail(`It must stay within ${limit} bytes gzipped.`);
  }
}
