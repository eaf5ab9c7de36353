// Bundles src/ into the scripts that the get_script function serves, and into the npm package's
// lib/. Both are committed, so that `sam build` needs no Node and `npm pack` no installation. With
// --check, nothing is written and a stale file is an error.

import { readFile, writeFile } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { minify } from "terser";
import { INTERNAL_NAMES } from "./internal-names.js";

const SCRIPT = "../../functions/get_script/bellpull.js";
const MAX_GZIPPED_BYTES = { [SCRIPT]: 25_000, "lib/client.js": 10_000 };
const BANNER = "/*! Bellpull, MIT licence */";

const fromHere = (path) => fileURLToPath(new URL(path, import.meta.url));
const read = (path) => readFile(fromHere(path), "utf8");

async function bundle(entry, options) {
  const { outputFiles } = await build({
    entryPoints: [entry],
    bundle: true,
    minify: true,
    write: false,
    charset: "utf8",
    target: ["chrome123", "firefox125", "safari17.5"],
    ...options,
  });
  return outputFiles[0].text;
}

/** Shorten the variables that no script names, and drop the spaces that esbuild leaves in values. */
const shortened = (css) =>
  css
    .replace(/--(surface|text|border|radius|hover)\b/g, (_, name) => `--${name[0]}`)
    .replace(/\bappear\b/g, "a")
    .replaceAll("transparent", "#0000")
    .replace(/([:,]) /g, "$1")
    .replaceAll(" / ", "/")
    .trim();

/** The private variables and classes that both the script and the styles name. */
const SHARED_NAMES = /(?<=--)(room|left|top|tone)\b|(?<=[."])(emoji|foot|help|scroller)(?=[ {,"])/g;

// The element adopts its styles from a string, which a strict Content-Security-Policy allows.
const stylesAsText = {
  name: "styles-as-text",
  setup(bundler) {
    bundler.onLoad({ filter: /\.css$/ }, async ({ path }) => ({
      contents: shortened(await bundle(path)),
      loader: "text",
    }));
  },
};

// The package's files import each other, so that an application has one copy of each class.
const siblingsAsImports = {
  name: "siblings-as-imports",
  setup(bundler) {
    for (const [filter, path] of [
      [/^\.\.\/client\/index\.js$/, "./client.js"],
      [/^\.\.\/element\/inbox\.js$/, "./inbox.js"],
      [/^\.\.\/away\/index\.js$/, "./away.js"],
      [/^\.\.\/push\/index\.js$/, "./push.js"],
    ]) {
      bundler.onResolve({ filter }, () => ({ path, external: true }));
    }
  },
};

async function script(entry, options) {
  const plugins = [stylesAsText, ...(options?.plugins ?? [])];
  const bundled = await bundle(fromHere(entry), {
    format: "esm",
    mangleProps: new RegExp(`^(${INTERNAL_NAMES.join("|")})$`),
    define: { "import.meta.served": "true" },
    ...options,
    plugins,
  });
  // esbuild turns each `const` at the top into `var`, and one keyword compresses better than two.
  // A second pass by terser saves about 500 gzipped bytes of a tight budget.
  const { code } = await minify(bundled.replace(/\bvar (?=[\w$]+[=,;])/g, "let "), {
    // A worker's own variables share the top level with a script that it imports.
    module: options?.format !== "iife",
    ecma: 2022,
    // It takes it that nobody has replaced built-ins such as String, or calls `new` on a function.
    compress: {
      passes: 3,
      pure_getters: true,
      unsafe: true,
      unsafe_arrows: true,
      lhs_constants: false,
    },
  });
  return `${BANNER}\n${code.replace(SHARED_NAMES, (name) => name.at(-1) + name[0])}`;
}

/** One file, since it is fetched from a URL. */
async function declarations() {
  const files = await Promise.all(
    ["bellpull.d.ts", "types/client.d.ts", "types/element.d.ts"].map(read),
  );
  return files.map((text) => text.replace(/^(import|export \*).*\n+/gm, "")).join("");
}

const inPackage = {
  plugins: [siblingsAsImports],
  define: { "import.meta.url": '""', "import.meta.served": "false" },
};
// What is built apart from the element cannot know its short names, and has no need of its own.
const apart = { mangleProps: undefined };
const worker = await script("src/worker/index.js", { ...apart, format: "iife" });
const outputs = {
  [SCRIPT]: await script("src/index.js"),
  "../../functions/get_script/bellpull-away.js": await script("src/away/index.js", apart),
  "../../functions/get_script/bellpull-worker.js": worker,
  "../../functions/get_script/bellpull.d.ts": await declarations(),
  "lib/client.js": await script("src/client/index.js", inPackage),
  "lib/inbox.js": await script("src/element/inbox.js", inPackage),
  "lib/away.js": await script("src/away/index.js", { ...inPackage, ...apart }),
  "lib/push.js": await script("src/push/index.js", apart),
  "lib/worker.js": worker,
  "lib/element.js": await script("src/element/index.js", { bundle: false }),
  // It is small, and the application's bundler needs its annotations.
  "lib/react.js": await bundle(fromHere("src/react/index.js"), {
    ...inPackage,
    format: "esm",
    minify: false,
    absWorkingDir: fromHere("."),
    external: ["react"],
    banner: { js: `"use client";\n${BANNER}` },
  }),
  LICENSE: await read("../../LICENSE"),
};

function fail(message) {
  console.error(message);
  process.exitCode = 1;
}

const contracts = [
  "types/client.d.ts",
  "types/element.d.ts",
  "src/client/wire.d.ts",
  "src/away/contract.d.ts",
];
for (const path of contracts) {
  const members = (await read(path)).replace(/\/\*.*?\*\//gs, "").match(/\w+(?=\??[:(])/g);
  for (const name of INTERNAL_NAMES.filter((name) => members.includes(name))) {
    fail(`"${name}" is in ${path}, so it cannot be in internal-names.js.`);
  }
}

for (const [path, text] of Object.entries(outputs)) {
  if (!process.argv.includes("--check")) {
    await writeFile(fromHere(path), text);
  } else if (text !== (await read(path).catch(() => null))) {
    fail(`${path} is out of date: run \`npm run build\` in tools/browser.`);
  }
}

for (const [path, limit] of Object.entries(MAX_GZIPPED_BYTES)) {
  const gzipped = gzipSync(outputs[path]).length;
  console.log(`${path}: ${Buffer.byteLength(outputs[path])} bytes, ${gzipped} gzipped`);
  if (gzipped > limit) fail(`It must stay within ${limit} bytes gzipped.`);
}
