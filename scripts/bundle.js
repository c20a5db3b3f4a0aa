// Bundles the TypeScript sources into dist/, because Node loads a few large modules much faster than
// hundreds of small ones. Code that several entries use goes into shared chunks, so that each class
// exists once. Other packages stay outside the bundle, and the declarations come from `tsc`.
import { writeFileSync } from "node:fs";
import { join, posix } from "node:path";
import { build } from "esbuild";
import { restoreNames } from "./bundle-names.js";
import { IMPORT_MAP } from "./import-map.js";
import { root } from "./shell.js";

/** Files that are loaded by their path. Each keeps that path under dist/, with `.js` for `.ts`. */
const LOADED_BY_PATH = [
  "src/cli/main.ts",
  "packages/graph/src/exec/threads/worker.ts",
  "packages/graph/src/exec/functions/worker.ts",
  "packages/graph/src/exec/functions/outline-worker.ts",
  // tests/released/command.js patches this class in the built command line.
  "packages/zarr-io/src/stores/directory.ts",
];

/** @param {string} source */
const inPlace = (source) => ({ in: source, out: source.replace(/\.ts$/, "") });

/**
 * package.json maps every `#name` to dist/internal/name.js. The published declarations import these
 * names, and so do the benchmarks, the examples and the scripts that tests start.
 */
const INTERNAL = [...IMPORT_MAP]
  .filter(([name]) => name.startsWith("#"))
  .map(([name, source]) => ({ in: source, out: `internal/${name.slice(1)}` }));

const PUBLISHED = [...IMPORT_MAP]
  .filter(([name]) => !name.startsWith("#"))
  .map(([, source]) => inPlace(source));

/**
 * Writes declarations beside an internal entry that lead to those of its source, and gives their path.
 * @param {{ in: string, out: string }} entry
 */
function forwardDeclarations(entry) {
  const target = posix.relative(posix.dirname(entry.out), inPlace(entry.in).out);
  const path = `dist/${entry.out}.d.ts`;
  writeFileSync(join(root, path), `export * from "${target}.js";\n`);
  return path;
}

/** Writes the bundle, and gives the paths of its files relative to the root. */
export async function bundle() {
  const { metafile } = await build({
    absWorkingDir: root,
    entryPoints: [...PUBLISHED, ...INTERNAL, ...LOADED_BY_PATH.map(inPlace)],
    outdir: "dist",
    chunkNames: "chunks/[name]-[hash]",
    bundle: true,
    splitting: true,
    packages: "external",
    format: "esm",
    platform: "node",
    target: "node20.19",
    metafile: true,
  });
  restoreNames(metafile);
  return [...Object.keys(metafile.outputs), ...INTERNAL.map(forwardDeclarations)];
}
