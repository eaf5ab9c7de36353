// Bundles src/ into the files that the get_script function serves. They are committed, so that
// `sam build` needs no Node. With --check, nothing is written and a stale file is an error.

import { readFile, writeFile } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { minify } from "terser";

const MAX_GZIPPED_BYTES = 25_000;

const fromHere = (path) => fileURLToPath(new URL(path, import.meta.url));

async function bundle(entry, options) {
  const { outputFiles } = await build({
    entryPoints: [entry],
    bundle: true,
    minify: true,
    write: false,
    target: ["chrome123", "firefox125", "safari17.5"],
    ...options,
  });
  return outputFiles[0].text;
}

// The element adopts its styles from a string, which a strict Content-Security-Policy allows.
const stylesAsText = {
  name: "styles-as-text",
  setup(bundler) {
    bundler.onLoad({ filter: /\.css$/ }, async ({ path }) => ({
      contents: await bundle(path),
      loader: "text",
    }));
  },
};

const bundled = await bundle(fromHere("src/index.js"), {
  format: "esm",
  plugins: [stylesAsText],
  banner: { js: "/*! Bellpull, MIT licence. Built from tools/browser by `npm run build`. */" },
});
// A second pass by terser saves about 500 gzipped bytes of a tight budget.
const { code: script } = await minify(bundled, { module: true, compress: { passes: 2 } });
const outputs = {
  "bellpull.js": script,
  "bellpull.d.ts": await readFile(fromHere("bellpull.d.ts"), "utf8"),
};

function fail(message) {
  console.error(message);
  process.exitCode = 1;
}

for (const [name, text] of Object.entries(outputs)) {
  const path = fromHere(`../../functions/get_script/${name}`);
  if (!process.argv.includes("--check")) {
    await writeFile(path, text);
  } else if (text !== (await readFile(path, "utf8").catch(() => null))) {
    fail(`functions/get_script/${name} is out of date: run \`npm run build\` in tools/browser.`);
  }
}

const gzipped = gzipSync(script).length;
console.log(`bellpull.js: ${Buffer.byteLength(script)} bytes, ${gzipped} gzipped`);
if (gzipped >= MAX_GZIPPED_BYTES) fail(`It must stay under ${MAX_GZIPPED_BYTES} bytes gzipped.`);
