// The order of the layers, which imports.js enforces.

/**
 * For each folder, its parts from the top down. A part is a folder or a single file. A file may
 * import from its own part and from later ones. Every folder within a listed folder must be named.
 * @type {Record<string, string[]>}
 */
export const LAYERS = {
  ".": ["src", "packages"],
  packages: ["cluster", "graph", "zarr-io", "kernels", "native"],
  "packages/cluster/src": ["driver", "worker", "queue", "tasks", "plans"],
  "packages/graph/src": ["api", "display", "run", "plan", "optimize", "expr"],
  "packages/zarr-io/src": [
    "index.ts",
    "thread-stores.ts",
    "write",
    "read",
    "script-cost.ts",
    "side-work.ts",
    "contract.ts",
    "descriptions.ts",
    "cf",
    "codecs",
    "metadata",
    "stores",
    "builtins.ts",
    "concurrency.ts",
    "counts.ts",
    "errors.ts",
    "grid.ts",
    "limits.ts",
    "options.ts",
  ],
  "packages/zarr-io/src/write": [
    "planned.ts",
    "prepare.ts",
    "scratch",
    "labels",
    "groups",
    "arrays",
    "chunks",
    "array-spec.ts",
  ],
  "packages/kernels/src": [
    "index.ts",
    "eager",
    "ndarray",
    "display",
    "time",
    "operations",
    "program",
    "runtime",
    "array",
    "check",
  ],
  "packages/kernels/src/eager": [
    "index.ts",
    "groups",
    "filters",
    "windows",
    "fills",
    "order",
    "reductions",
    "calls",
  ],
  "packages/native/cpp": ["binding", "codecs", "kernels", "program", "runtime", "simd", "core"],
  "packages/native/cpp/codecs": ["steps", "blosc", "compressors"],
  "packages/native/cpp/kernels/order": ["filters", "moving", "folds", "sorting"],
};

/**
 * Folders whose files may still import each other's types in a cycle. Biome refuses cycles of values.
 * @type {string[]}
 */
export const MAY_HAVE_TYPE_CYCLES = [
  "packages/graph", // Biome refuses them in its api/.
];
