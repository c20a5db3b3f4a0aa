// How often each stored chunk is read.
import * as lz from "lazarr";
import { beforeEach, expect, test } from "vitest";
import { anomaly, chain, cube } from "./samples.js";
import { stored } from "./stores.js";

const CHUNKS = 12 * 2 * 3;
const { x, store } = await stored(cube([360, 8, 9], [30, 4, 3]));
const options = { threads: 2 };

beforeEach(() => store.reads.clear());

test.each([
  ["a fused pipeline", () => chain(x).groupBy("time.month").mean()],
  ["a centred window", () => x.rolling(11, { axis: "time", center: true }).median()],
  ["a backward fill", () => x.bfill({ axis: "time" })],
  ["differences", () => x.diff({ axis: "time" }).diff({ axis: "time" })],
  ["a shifted copy", () => x.sub(x.shift(3, { axis: "time" }))],
  ["periods that straddle chunks", () => x.resample("7D").max()],
  ["a quantile", () => x.quantile([0.1, 0.9], { axis: "time" })],
  [
    "a halo along the axis that is walked",
    () => x.mapOverlap((block) => block, { depth: { time: 2 } }),
  ],
  ["a subexpression that was built twice", () => chain(x).add(chain(x))],
  ["a reduction that is used twice", () => x.mean({ axis: "time" }).diff({ axis: "x" })],
])("%s reads each chunk once", async (_, build) => {
  await build().compute(options);
  expect(store.tally).toEqual({ 1: CHUNKS });
});

test("so does writing a window to other chunks", async () => {
  const report = await chain(x).toZarr(new Map(), { chunks: [45, 4, 3], ...options });
  expect(store.tally).toEqual({ 1: CHUNKS });
  expect(report.chunksRead).toBe(CHUNKS);
});

test("several results share one pass", async () => {
  const smooth = chain(x);
  const results = [
    smooth,
    smooth.mean({ axis: "time" }),
    smooth.std({ axis: "time" }),
    x.max(),
    x.groupBy("time.month").sum(),
    x.min({ axis: "y" }),
  ];
  await lz.compute(results, options);
  expect(store.tally).toEqual({ 1: CHUNKS });
});

test("an anomaly whose passes have different blocks reads each chunk twice, unless all fit in the cache", async () => {
  const result = anomaly(chain(x)).max({ axis: "time" });
  await result.compute({ ...options, memory: "150kB" });
  expect(store.tally).toEqual({ 2: CHUNKS });
  store.reads.clear();
  await result.compute(options);
  expect(store.tally).toEqual({ 1: CHUNKS });
});

test("a small array that is broadcast is read once", async () => {
  await lz
    .random([500, 8, 9], { chunks: [10, 4, 3] })
    .mul(x.slice([0]))
    .sum()
    .compute(options);
  expect(store.tally).toEqual({ 1: 6 });
});

test.each([
  ["a corner", () => x.add(1).slice([lz.slice(0, 31), 0, 0]), ["0/0/0", "1/0/0"]],
  [
    "a window's results, and its halo",
    () => chain(x).slice([lz.slice(95, 100), 5, 4]),
    ["2/1/1", "3/1/1"],
  ],
  [
    "results whose halo is in their own chunk",
    () => chain(x).slice([lz.slice(99, 120), 5, 4]),
    ["3/1/1"],
  ],
  [
    "every 100th day",
    () => x.slice([lz.slice(0, null, 100), 0, 0]).sum(),
    ["0/0/0", "10/0/0", "3/0/0", "6/0/0"],
  ],
  [
    "the start of a running sum",
    () => x.cumsum({ axis: "time" }).slice([40, 0, 8]),
    ["0/0/2", "1/0/2"],
  ],
  [
    "one period",
    () => x.resample("1M").mean().sel({ time: "2000-03", y: 0, x: 0 }),
    ["2/0/0", "3/0/0"],
  ],
  [
    "one group",
    () => x.groupBy("time.season").max().sel({ season: "DJF", y: 0, x: 0 }),
    ["0/0/0", "1/0/0", "11/0/0"],
  ],
  ["one part of a concatenation", () => lz.concat([x, x.neg()]).slice([400, 0, 0]), ["1/0/0"]],
  [
    "a block of the user's function",
    () => x.mapBlocks((block) => block).slice([70, 7, 0]),
    ["2/1/0"],
  ],
  ["nothing", () => anomaly(x).slice([lz.slice(5, 5)]), []],
])("selecting %s reads only what it needs", async (_, build, keys) => {
  await build().compute(options);
  expect([...store.reads].sort()).toEqual(keys.map((key) => [`/array/c/${key}`, 1]));
});

test("one day of an anomaly reads that day, and its month for the mean", async () => {
  await anomaly(chain(x)).slice([200, 0, 0]).compute(options);
  expect(store.tally).toEqual({ 1: 3 });
});

test("explain reads nothing, and counts what a run would read", () => {
  expect(anomaly(x).explain(options).bytesRead).toBe(360 * 8 * 9 * 8);
  expect(store.reads.size).toBe(0);
});
