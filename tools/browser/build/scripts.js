// Bundles and minifies src/ into the served scripts and the npm package's lib/.

import { basename } from "node:path";
import { build } from "esbuild";
import { minify } from "terser";
import { inPackage, SERVED } from "./paths.js";

const BANNER = "/*! Bellpull, MIT licence */";

const COMMON = {
  absWorkingDir: inPackage(""),
  bundle: true,
  minify: true,
  write: false,
  charset: "utf8",
  target: ["chrome123", "firefox125", "safari17.5"],
};

// The element adopts its styles from a string, which a strict Content-Security-Policy allows.
const stylesAsText = {
  name: "styles-as-text",
  setup(bundler) {
    bundler.onLoad({ filter: /\.css$/ }, async ({ path }) => {
      const { outputFiles } = await build({ ...COMMON, entryPoints: [path] });
      return { contents: outputFiles[0].text, loader: "text" };
    });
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

const FOR_THE_STACK = { plugins: [stylesAsText], define: { "import.meta.served": "true" } };
const FOR_NPM = {
  plugins: [stylesAsText, siblingsAsImports],
  define: { "import.meta.url": '""', "import.meta.served": "false" },
  sourcemap: true,
};

const SCRIPTS = [
  ["src/index.js", `${SERVED}/bellpull.js`, FOR_THE_STACK],
  ["src/away/index.js", `${SERVED}/bellpull-away.js`, FOR_THE_STACK],
  ["src/worker/index.js", `${SERVED}/bellpull-worker.js`, { ...FOR_THE_STACK, format: "iife" }],
  ["src/client/index.js", "lib/client.js", FOR_NPM],
  ["src/element/inbox.js", "lib/inbox.js", FOR_NPM],
  ["src/element/index.js", "lib/element.js", { ...FOR_NPM, bundle: false }],
  ["src/away/index.js", "lib/away.js", FOR_NPM],
  ["src/push/index.js", "lib/push.js", FOR_NPM],
  ["src/worker/index.js", "lib/worker.js", { ...FOR_NPM, format: "iife" }],
  [
    "src/react/index.js",
    "lib/react.js",
    // Minifying would remove the annotations that let a bundler drop unused components.
    { ...FOR_NPM, minify: false, external: ["react"], banner: { js: `"use client";\n${BANNER}` } },
  ],
];

/** Returns the text of each script and source map, by its path relative to the package. */
export async function buildScripts() {
  return Object.fromEntries((await Promise.all(SCRIPTS.map(buildScript))).flat());
}

async function buildScript([entry, outfile, overrides]) {
  const options = { ...COMMON, format: "esm", banner: { js: BANNER }, ...overrides };
  const { outputFiles } = await build({ ...options, entryPoints: [entry], outfile });
  const textOf = (suffix) => outputFiles.find(({ path }) => path.endsWith(suffix))?.text;
  let output = { code: textOf(".js"), map: textOf(".map") };
  if (options.minify) {
    // Terser makes only its default, safe transformations. Its variable names compress better.
    output = await minify(output.code, {
      module: options.format === "esm",
      compress: { passes: 3 },
      sourceMap: output.map && {
        content: output.map,
        includeSources: true,
        url: `${basename(outfile)}.map`,
      },
    });
  }
  return [[outfile, output.code], ...(output.map ? [[`${outfile}.map`, output.map]] : [])];
}
