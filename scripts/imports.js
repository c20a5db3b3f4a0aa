// The rule that imports point down through the layers. Biome checks for cycles within a layer.
import { readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { root } from "./shell.js";

/** Each list runs from the top down. A file may import from its own folder and from later ones. */
const LAYERS = [
  [
    "src",
    "packages/cluster",
    "packages/graph",
    "packages/zarr-io",
    "packages/kernels",
    "packages/native",
  ],
  ["driver", "worker", "queue", "tasks", "plans"].map((layer) => `packages/cluster/src/${layer}`),
  ["api", "display", "run", "plan", "optimize", "expr"].map(
    (layer) => `packages/graph/src/${layer}`,
  ),
  ["binding", "codecs", "kernels", "program", "runtime", "simd", "core"].map(
    (layer) => `packages/native/cpp/${layer}`,
  ),
  ["steps", "blosc", "compressors"].map((layer) => `packages/native/cpp/codecs/${layer}`),
  ["filters", "moving", "folds", "sorting"].map(
    (layer) => `packages/native/cpp/kernels/order/${layer}`,
  ),
];

/**
 * @param {string[]} layers
 * @param {string} path
 */
const depthIn = (layers, path) => layers.findIndex((layer) => path.startsWith(`${layer}/`));

/**
 * Why the file at `path` may not import `name`, or undefined if it may.
 * @param {string} path
 * @param {string} name
 */
function importFault(path, name) {
  if (name === "napi.h") {
    return path.includes("/binding/") ? undefined : "only binding/ may include Node-API";
  }
  let target = posix.join(posix.dirname(path), name);
  if (name.startsWith("#")) target = `packages/${name.slice(1)}/src/index.ts`;
  else if (name.endsWith(".hpp")) target = `packages/native/cpp/${name}`;
  else if (!name.startsWith(".")) return undefined;
  else if (depthIn(LAYERS[0], path) !== depthIn(LAYERS[0], target)) {
    return "import another package by its #name";
  }
  const upwards = LAYERS.some((layers) => {
    const depth = depthIn(layers, target);
    return depth >= 0 && depth < depthIn(layers, path);
  });
  return upwards ? "that is a higher layer" : undefined;
}

/** @param {string[]} paths relative to the root */
export function misdirectedImports(paths) {
  const imports = /(?:\bfrom |\bimport[ (]|#include )["<]([^">\n]+)[">]/g;
  return paths
    .filter((path) => /\.(ts|cpp|hpp)$/.test(path))
    .flatMap((path) =>
      [...readFileSync(join(root, path), "utf8").matchAll(imports)].flatMap(([, name]) => {
        const fault = importFault(path, name);
        return fault === undefined ? [] : [`${path} imports ${name}: ${fault}`];
      }),
    );
}
