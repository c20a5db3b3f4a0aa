// Selections by lists read each chunk that they need once, and no other, whatever the budget.
import { readdirSync } from "node:fs";
import fc from "fast-check";
import * as lz from "lazarr";
import { beforeEach, describe, expect, test } from "vitest";
import { temporaryFolder } from "../support/temporary.js";
import { randomSource } from "../support/values.js";
import { methodsOf, runChecked, sameBits } from "./running.js";
import { cube, invalid, listOf, range } from "./samples.js";
import { crossed, inStep, randomList } from "./steps/lists.js";
import { reopened, stored } from "./stores.js";

const RUNS = Number(process.env.LAZARR_RUNS ?? 80);
const SEED = Number(process.env.LAZARR_SEED ?? 5);

/** Each value is its own flat index, plus 1. */
const counting = (shape, chunks) =>
  lz.fromArray(
    range(shape.reduce((a, b) => a * b)).map((at) => at + 1),
    { shape, chunks },
  );

const shuffledRange = (length, step = 7919) =>
  new Float64Array(length).map((_, at) => (at * step) % length);

test("random lists give the right values, and read just their chunks", async () => {
  const methods = new Set();
  const property = fc.asyncProperty(fc.noShrink(fc.noBias(fc.nat())), async (seed) => {
    const random = randomSource(seed);
    const rank = 1 + random.below(3);
    const shape = range(rank).map(() => 2 + random.below([0, 3000, 90, 24][rank]));
    const chunks = shape.map((length) => 1 + random.below(Math.ceil(length / 2)) + (length >> 4));
    const { x, store } = await stored(counting(shape, chunks), { codec: "none" });
    const model = { shape, values: [...(await counting(shape).compute()).data] };
    const first = random.below(rank);
    const count = random.chance(0.5) ? 1 + random.below(3 * shape[first]) : undefined;
    const lists = shape.map((length, axis) =>
      axis === first || random.chance(0.4) ? randomList(random, length, count) : null,
    );
    const array = count ? x.neg().slicePoints(lists).neg() : x.neg().slice(lists).neg();
    const expected = (count ? inStep : crossed)(model, lists);
    const needed = new Set(
      expected.values.map((value) => {
        const index = shape.map((length, axis) => {
          const stride = shape.slice(axis + 1).reduce((a, b) => a * b, 1);
          return Math.floor((Math.floor((value - 1) / stride) % length) / chunks[axis]);
        });
        return `/array/c/${index.join("/")}`;
      }),
    );

    const isAmple = random.chance(0.4);
    const options = {
      threads: random.pick([1, 2, 8]),
      streamed: random.chance(0.5),
      scratch: new Map(),
    };
    for (let memory = isAmple ? 1e9 : 1e4; ; memory *= 2) {
      store.reads.clear();
      const outcome = await runChecked([array], { ...options, memory }).catch((error) => {
        if (error.code !== "MEMORY_LIMIT" || memory > 1e8) throw error;
      });
      if (!outcome) continue;
      const { results, plan } = outcome;
      expect([...results[0].data]).toEqual(expected.values);
      expect([...store.reads.keys()].sort()).toEqual([...needed].sort());
      const reads = [...store.reads.values()].reduce((sum, own) => sum + own);
      // The least budget that runs at all may have no room for a copy.
      if (isAmple) expect(reads, String(plan)).toBe(needed.size);
      for (const method of methodsOf(plan, "rechunk")) methods.add(method);
      return;
    }
  });
  await fc.assert(property, { seed: SEED, numRuns: RUNS });
  expect([...methods]).toContain("scratch");
});

describe("on a cube", async () => {
  const CHUNK_BYTES = 40 * 30 * 30 * 8;
  const { x, store } = await stored(cube([480, 60, 60], [40, 30, 30]), { codec: "none" });
  const held = lz.fromArray(await x.compute());
  const time = { axis: "time" };
  const TIGHT = { memory: 12 * CHUNK_BYTES, threads: 2, streamed: true };
  const north = { y: [3, 29, 3, 11], x: [59, 0, 31, 7] };
  const days = [470, 3, 250, 3, 41];
  beforeEach(() => store.reads.clear());

  test.each([
    [
      "a shuffle larger than the budget",
      (own) => [own.slice({ time: shuffledRange(480, 77) })],
      48,
    ],
    ["a shuffle of the last axis", (own) => [own.slice({ x: shuffledRange(60, 7) })], 48],
    [
      "shuffles of two axes",
      (own) => [own.slice({ time: shuffledRange(240, 77), y: shuffledRange(30, 7) })],
      12,
    ],
    [
      "a long list with few distinct entries",
      (own) => [own.slice({ time: range(600).map((at) => days[at % 5]) }).max(time)],
      16,
    ],
    [
      "a sorted list, in other chunks",
      (own) => [own.slice({ time: range(300).map((at) => at + (at >> 1)) })],
      48,
    ],
    ["a moved seam", (own) => [own.roll({ x: 17 }, { coords: true })], 48],
    ["a periodic pad", (own) => [own.pad({ x: [2, 2] }, { mode: "periodic" })], 48],
    ["points of a computation", (own) => [own.mul(own).ffill(time).slicePoints(north)], 24],
    ["points of a median", (own) => [own.median(time).slicePoints(north)], 24],
    ["points of an anomaly", (own) => [own.sub(own.max(time)).slicePoints(north)], 24],
    [
      "a range of a list",
      (own) => [own.slice({ time: days }).slice({ time: lz.slice(0, 5, 2), y: 0 })],
      6,
    ],
    [
      "a list of a list",
      (own) => [own.slice({ time: shuffledRange(480, 77) }).slice({ time: [1, 0, 1] })],
      8,
    ],
    [
      "two composites",
      (own) => [
        own
          .slice({ time: days })
          .max(time)
          .sub(own.slice({ time: [4, 42, 471, 5] }).max(time)),
      ],
      16,
    ],
    [
      "indices in memory",
      (own) => [
        own.takeAlong(
          lz.fromArray(
            range(60).map((at) => days[at % 5]),
            { dims: ["x"] },
          ),
          time,
        ),
      ],
      16,
    ],
    [
      "other labels",
      (own) => [own.reindex({ time: [-1, 470, 0.5, 3, 999], y: [5, 2, 2.5, 7] })],
      4,
    ],
    [
      "a function at some points",
      (own) => [lz.apply(([lane]) => lane[7], [own], time).slicePoints(north)],
      24,
    ],
  ])("%s reads each of its chunks once", async (_, build, chunks) => {
    const { results, plan } = await runChecked(build(x), TIGHT);
    expect(store.tally, String(plan)).toEqual({ 1: chunks });
    const { results: expected } = await runChecked(build(held), { optimized: false, threads: 2 });
    expect(sameBits(results[0], expected[0])).toBe(true);
  });

  test("a list that comes chunk by chunk streams into what follows, and stores nothing", () => {
    const plan = x
      .slice({ time: [1, 2, 50, 51, 53, 300] })
      .mul(2)
      .mean(time)
      .explain();
    expect(
      plan.stages.flatMap(({ steps }) => steps).map(({ operation }) => operation),
    ).not.toContain("store");
    expect(plan.bytesRead).toBe(12 * CHUNK_BYTES);
  });

  test("the result has regular chunks, no larger than the source's", () => {
    expect(x.slice({ time: shuffledRange(100, 7) }).chunks[0]).toEqual([40, 40, 20]);
    expect(x.slicePoints(north).chunks).toEqual([x.chunks[0], [4]]);
  });

  test("takeAlong by an argmax gives the maximum, in blocks smaller than a lane", async () => {
    const { results, plan } = await runChecked(
      [x.takeAlong(x.argmax(time), time), x.max(time)],
      TIGHT,
    );
    expect(sameBits(...results)).toBe(true);
    expect(plan.scratchBytes).toBe(0);
  });
});

test("a million points are one gather, and read each chunk once within the budget", async () => {
  const { x, store } = await stored(counting([1000, 1000], [100, 250]), { codec: "none" });
  const flat = shuffledRange(1e6);
  const lists = [flat.map((at) => Math.floor(at / 1000)), flat.map((at) => at % 1000)];
  const { results, plan } = await runChecked([x.slicePoints(lists)], {
    memory: "6MB",
    threads: 2,
    streamed: true,
  });
  expect(results[0].data.every((value, at) => value === flat[at] + 1)).toBe(true);
  expect(store.tally).toEqual({ 1: 40 });
  expect(plan.stages).toHaveLength(2);
  expect(plan.tasks).toBeLessThan(200);
});

test("a shuffle is written through scratch, which is then empty", async () => {
  const x = await reopened(counting([4000, 100], [50, 100]), temporaryFolder(), { codec: "none" });
  const [order, scratch] = [shuffledRange(4000), temporaryFolder()];
  const target = `${temporaryFolder()}/out.zarr`;
  const options = { memory: "2MB", threads: 2, scratch, codec: "none" };
  expect(x.slice([order]).explain(options).bytesRead).toBe(4000 * 100 * 8);
  await x.slice([order]).toZarr(target, options);
  expect(await listOf((await lz.open(target)).slice([null, 0]))).toEqual([
    ...order.map((at) => 100 * at + 1),
  ]);
  expect(readdirSync(scratch)).toEqual([]);
});

test("in shards, only the ranges of the chunks that are needed are read", async () => {
  const options = { codec: "none", shards: [400, 400] };
  const x = await reopened(counting([400, 400], [40, 40]), temporaryFolder(), options);
  let report;
  const points = x.slicePoints([
    [399, 0, 398],
    [0, 399, 1],
  ]);
  expect(await listOf(points, { onReport: (own) => (report = own) })).toEqual([
    159601, 400, 159202,
  ]);
  expect(report.bytesRead).toBeLessThan(3 * 40 * 40 * 8);
});

test("a list of an array that is computed from nothing makes no more than it must", async () => {
  const x = lz.arange(1e12);
  expect(await listOf(x.slice([[1e12 - 1, 5, 7e11]]), { memory: "4MB" })).toEqual([
    1e12 - 1,
    5,
    7e11,
  ]);
});

test("a long axis without labels is rolled and padded without a list", async () => {
  const x = lz.arange(1e10);
  const ends = (own) => listOf(own.slice([[0, 1, 2, -1]]));
  expect(await ends(x.roll([2]))).toEqual([1e10 - 2, 1e10 - 1, 0, 1e10 - 3]);
  expect(await ends(x.pad([[2, 1]]))).toEqual([Number.NaN, Number.NaN, 0, Number.NaN]);
  expect(await ends(x.pad([[2, 1]], { mode: "reflect" }))).toEqual([1, 0, 0, 1e10 - 1]);
});

test.each([[3], [-2], [0.5]])(
  "takeAlong refuses the index %d as soon as it meets it",
  async (index) => {
    const error = invalid("a whole number below 3, or -1");
    const take = (indices) => lz.fromArray([[1, 2, 3]]).takeAlong(indices, { axis: 1 });
    for (const values of [[index], [[index]]]) {
      expect(() => take(values)).toThrow(error);
      await expect(take((await stored(lz.fromArray(values))).x).compute()).rejects.toEqual(error);
    }
  },
);

test("a gather above a window asks for its boxes in the order in which it takes them", async () => {
  const property = fc.asyncProperty(fc.noShrink(fc.noBias(fc.nat())), async (seed) => {
    const random = randomSource(seed);
    const shape = [3 + random.below(40), 2 + random.below(8)];
    const chunks = shape.map((length) => 1 + random.below(Math.min(length, 5)));
    const axis = random.below(2);
    const lists = { [axis]: randomList(random, shape[axis], shape[axis]) };
    const steps = [
      (y) => y.slice(lists).sum({ axis }),
      (y) => y.slice(lists).sub(y),
      (y) => y.pad({ [axis]: 2 }, { mode: "reflect" }).sum(),
      (y) => y.roll({ [axis]: 1 }).sub(y),
    ];
    const x = counting(shape, chunks);
    const windows = x
      .sub(x.max({ axis: 0 }))
      .rolling(2 + random.below(3), { axis: 0, minCount: 1 })
      .sum();
    const step = random.pick(steps);
    const expected = await listOf(step(await windows.rechunk(-1).persist()));
    expect(await listOf(step(windows), { threads: random.pick([1, 2, 8]) })).toEqual(expected);
  });
  await fc.assert(property, { seed: SEED, numRuns: RUNS });
});
