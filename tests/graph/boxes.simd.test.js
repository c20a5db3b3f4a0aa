// Small boxes have a kernel of their own, with paths for long lines, strides and shared blocks.
import * as lz from "lazarr";
import { expect, test } from "vitest";
import { Workspace } from "#kernels/runtime";
import { addon } from "#native";
import { REDUCTIONS, sizeOf } from "../reference/index.js";
import { checkProperty, seeds } from "../support/arrays.js";
import { expectClose } from "../support/compare.js";
import { lazarrError } from "../support/errors.js";
import { temporaryFolder } from "../support/temporary.js";
import { awkwardValues, randomSource } from "../support/values.js";
import { runChecked, sameBits } from "./running.js";
import { cube, range } from "./samples.js";
import { reopened } from "./stores.js";

const SHAPES = [
  [3, 1100],
  [530, 3],
  [19, 37],
  [2, 2],
];

function slowBox(values, [height, width], [rows, columns], center, fold) {
  const reach = (at, length, end) =>
    range(length)
      .map((step) => at + step - (center ? length >> 1 : length - 1))
      .filter((index) => index >= 0 && index < end);
  return values.map((_, at) =>
    fold(
      reach(Math.floor(at / width), rows, height).flatMap((row) =>
        reach(at % width, columns, width).map((column) => values[row * width + column]),
      ),
    ),
  );
}

test.each(["count", "sum", "mean", "min", "max"])("%s equals its reference", (name) =>
  checkProperty(
    seeds,
    async (seed) => {
      const random = randomSource(seed);
      const [shape, dtype] = [random.pick(SHAPES), random.pick(["float32", "float64"])];
      const values = [...awkwardValues(sizeOf(shape), { dtype, seed, spikes: false })];
      const window = random.pick([
        [2, 2],
        [5, 5],
        [2, 64],
        [42, 3],
      ]);
      const [center, minCount] = [random.chance(0.5), 1 + random.below(4)];
      const chunks = shape.map((length) => random.pick([-1, Math.ceil(length / 3)]));
      const x = lz.fromArray(values, { shape, dtype, chunks });
      const fold = (found) => REDUCTIONS[name](found, { minCount });
      const backwards = [null, lz.slice(null, null, -1)];
      const mirrored = await x.slice(backwards).persist();
      const transposed = await x.transpose().persist();
      for (const same of [x, mirrored.slice(backwards), transposed.transpose()]) {
        const box = same.rolling({ 0: window[0], 1: window[1] }, { center, minCount })[name]();
        const expected = { shape, values: slowBox(values, shape, window, center, fold) };
        expectClose(await box.compute(), expected, { scale: 1e4 });
      }
    },
    6,
  ),
);

test.each(["sum", "mean"])("a weighted %s equals its reference", (name) =>
  checkProperty(
    seeds,
    async (seed) => {
      const random = randomSource(seed);
      const [shape, dtype] = [random.pick(SHAPES), random.pick(["float32", "float64"])];
      const values = [...awkwardValues(sizeOf(shape), { dtype, seed, spikes: false })];
      const [rows, columns] = random.pick([
        [3, 3],
        [2, 9],
        [7, 2],
      ]);
      const taps = range(rows * columns).map(() => random.below(4));
      const [height, width] = shape;
      const expected = values.map((_, at) => {
        const found = taps.map((_, tap) => {
          const row = Math.floor(at / width) + Math.floor(tap / columns) - (rows >> 1);
          const column = (at % width) + (tap % columns) - (columns >> 1);
          const isInside = row >= 0 && row < height && column >= 0 && column < width;
          return isInside ? values[row * width + column] : Number.NaN;
        });
        return REDUCTIONS[name](found, { weights: taps, minCount: 2 });
      });
      const x = lz.fromArray(values, {
        shape,
        dtype,
        chunks: shape.map((length) => Math.ceil(length / 2)),
      });
      const weights = { data: Float64Array.from(taps), shape: [rows, columns] };
      for (const same of [x, (await x.transpose().persist()).transpose()]) {
        const box = same.rolling({ 0: rows, 1: columns }, { center: true, minCount: 2, weights });
        expectClose(await box[name]().compute(), { shape, values: expected }, { scale: 1e4 });
      }
    },
    6,
  ),
);

test("a spike leaves no trace beside its windows", async () => {
  const values = new Float64Array(40 * 40).fill(0.1);
  const smooth = (data) =>
    lz
      .fromArray(data, { shape: [40, 40] })
      .rolling({ 0: 3, 1: 3 }, { minCount: 1 })
      .mean()
      .compute();
  const [calm, spiked] = [await smooth(values), await smooth(values.with(10 * 40 + 10, 1e300))];
  expect(calm.data.filter((value, at) => value !== spiked.data[at])).toHaveLength(9);
});

test("threads that share a block give the bits of one", async () => {
  const x = await cube([20, 200, 200], -1).persist();
  const smooth = x.rechunk(-1).rolling({ time: 3, y: 3, x: 5 }, { minCount: 1 }).mean();
  const [one, many] = [1, 7].map((threads) => runChecked([smooth], { threads, streamed: true }));
  expect(sameBits((await one).results[0], (await many).results[0])).toBe(true);
});

test.each([
  ["a small box", (x) => x.rolling({ y: 5, x: 5 }, { center: true }).mean()],
  ["a folded box", (x) => x.rolling({ y: 3, x: 3 }, { center: true }).std()],
  ["a function's halo", (x) => x.mapOverlap((block) => block, { depth: { y: 2, x: 2 } })],
])("%s reads no more than its plan says", async (_, build) => {
  const x = await reopened(cube([16, 768, 768], [4, 256, 256]), temporaryFolder());
  for (const memory of ["1GB", "60MB"]) {
    const { plan, report } = await runChecked([build(x)], { threads: 2, memory, streamed: true });
    expect(report.chunksRead * 4 * 256 * 256 * 8).toBeLessThanOrEqual(1.05 * plan.bytesRead);
  }
});

test("blocks grow to whole maps where that saves reading their halos", async () => {
  const x = await reopened(cube([32, 512, 512], [4, 256, 256]), temporaryFolder());
  const smooth = x.rolling({ y: 5, x: 5 }, { center: true }).mean();
  const { report } = await runChecked([smooth], { threads: 2, memory: "128MB", streamed: true });
  expect(report.chunksRead).toBe(32);
});

test("the addon refuses a box that reaches outside its memory, or is too large", () => {
  const workspace = new Workspace({ threads: 1, retain: 0 });
  const [source, target] = [0, 1].map(() => workspace.allocate("float64", [8]).data);
  const fold = (...layout) =>
    addon.foldBoxes(workspace.handle, "sum", 0, Float64Array.from(layout), source, target);
  expect(() => fold(1, 9, 1, 8, 0, 2, 1, 0, 1, 0, 1)).toThrow(
    lazarrError("INVALID_ARGUMENT", "outside"),
  );
  expect(() => fold(1, 8, 1, 8, 0, 2, 1, 0, 1, 1, 1)).toThrow(
    lazarrError("INVALID_ARGUMENT", "outside"),
  );
  expect(() => fold(1, 8, 1, 8, 0, 129, 1, 0, 1, 0, 1)).toThrow(
    lazarrError("INVALID_ARGUMENT", "large"),
  );
  workspace.close();
});
