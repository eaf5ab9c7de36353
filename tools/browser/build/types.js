// Generates the wire types from the OpenAPI document, and the public declarations from the source.

import { readFile, rm, writeFile } from "node:fs/promises";
import { compile } from "json-schema-to-typescript";
import { rollup } from "rollup";
import { dts } from "rollup-plugin-dts";
import { inPackage, SERVED } from "./paths.js";
import { runNode } from "./run-node.js";

/** The `outDir` of tsconfig.json, which gets one declaration file for each source file. */
const EMITTED = inPackage(".declarations");
const ENTRY_POINTS = ["client", "element", "push", "react", "worker"];
/** The worker exports nothing, and declarations have no order of execution for a cycle to break. */
const HARMLESS = ["EMPTY_BUNDLE", "CYCLIC_CROSS_CHUNK_REEXPORT"];

export async function writeWireTypes() {
  const { components } = JSON.parse(await readFile(inPackage("../../docs/openapi.json"), "utf8"));
  const schemas = Object.keys(components.schemas).map((name) => ({
    $ref: `#/components/schemas/${name}`,
  }));
  const types = await compile({ anyOf: schemas, components }, "AnySchema", {
    additionalProperties: false,
    ignoreMinAndMaxItems: true,
    bannerComment: "// Generated from docs/openapi.json by `npm run build`.",
  });
  await writeFile(inPackage("src/openapi.ts"), types);
}

/**
 * Type-checks the source, and exits if that fails.
 * Returns the text of each declaration file, by its path relative to the package.
 */
export async function buildDeclarations() {
  await rm(EMITTED, { recursive: true, force: true });
  runNode(inPackage("node_modules/typescript/bin/tsc"));
  const forNpm = ENTRY_POINTS.map((name) => [name, `${EMITTED}/${name}/types.d.ts`]);
  return {
    ...(await bundle(Object.fromEntries(forNpm), "types")),
    ...(await bundle({ bellpull: `${EMITTED}/types.d.ts` }, SERVED)),
  };
}

async function bundle(input, folder) {
  const bundled = await rollup({
    input,
    external: ["react"],
    plugins: [dts({ respectExternal: true })],
    onwarn(warning) {
      if (!HARMLESS.includes(warning.code)) throw new Error(warning.message);
    },
  });
  const { output } = await bundled.generate({
    entryFileNames: "[name].d.ts",
    chunkFileNames: "shared-[hash].d.ts",
  });
  return Object.fromEntries(output.map(({ fileName, code }) => [`${folder}/${fileName}`, code]));
}
