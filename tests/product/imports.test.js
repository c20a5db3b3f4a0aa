// The check of imports that `npm run lint` runs.
import { expect, test } from "vitest";
import { importFaults } from "../../scripts/imports.js";

const KERNELS = "packages/kernels/src";

const faultsOf = (files) => importFaults(new Map(Object.entries(files)));

test.each([
  'import type { NDArray } from "../ndarray/ndarray.js";',
  'import { type NDArray } from "../ndarray/ndarray.js";',
  'import type {\n  NDArray,\n} from "../ndarray/ndarray.js";',
  'export type * from "../ndarray/ndarray.js";',
  'type Result = import("../ndarray/ndarray.js").NDArray;',
  'import type { NDArray } from "#kernels";',
  'import type { Stage } from "#graph/engine";',
  'import type { LazyArray } from "lazarr";',
])("an upward import of a type is refused: %s", (text) => {
  expect(faultsOf({ [`${KERNELS}/display/facts.ts`]: text })).toEqual([
    expect.stringMatching(/display\/facts\.ts imports .*: that is a higher layer$/),
  ]);
});

test("imports that point down, or to other people's packages, are allowed", () => {
  const text = ["../array/dtype.js", "./words.js", "#native", "node:util"]
    .map((name) => `import type { A } from "${name}";`)
    .join("\n");
  expect(faultsOf({ [`${KERNELS}/display/facts.ts`]: text })).toEqual([]);
});

test.each([
  "src/cli",
  "packages/cluster/src/queue",
  "packages/zarr-io/src/stores",
  `${KERNELS}/time`,
  "packages/native/src",
])("a cycle of types is refused in %s", (folder) => {
  const [a, b] = [`${folder}/a.ts`, `${folder}/b.ts`];
  const files = { [a]: 'import type { B } from "./b.js";', [b]: 'export type * from "./a.js";' };
  expect(faultsOf(files)).toEqual([`a cycle: ${a} → ${b} → ${a}`]);
});

test("another package is imported by its name", () => {
  const text = 'import type { Handle } from "../../../native/src/memory.js";';
  expect(faultsOf({ [`${KERNELS}/array/view.ts`]: text })).toEqual([
    expect.stringContaining("by its #name"),
  ]);
});

test.each(["packages/extra", `${KERNELS}/extra`])("the new folder %s needs a layer", (folder) => {
  expect(faultsOf({ [`${folder}/a.ts`]: "" })).toEqual([
    `${folder} has no place in scripts/layers.js`,
  ]);
});
