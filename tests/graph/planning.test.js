import * as lz from "lazarr";
import { describe, expect, test } from "vitest";
import { LABELLED } from "../../packages/graph/src/api/labelled.js";
import { planFor } from "../../packages/graph/src/api/output/planning.js";
import { execute } from "../../packages/graph/src/exec/execute.js";
import { runSettings } from "../../packages/graph/src/exec/options.js";
import { Partition } from "../../packages/graph/src/ir/partition.js";
import { sweepRounds } from "../../packages/graph/src/ops/scan/sweep.js";
import { lazarrError } from "../support/errors.js";
import { methodsOf, runChecked } from "./running.js";
import { chain, cube, DAYS, listOf, range } from "./samples.js";

/** An array whose chunks are all absent. */
function huge(shape, chunks) {
  const metadata = {
    zarr_format: 2,
    shape,
    chunks,
    dtype: "<f4",
    compressor: null,
    fill_value: 1,
    filters: null,
    order: "C",
  };
  return lz.open(new Map([["/.zarray", new TextEncoder().encode(JSON.stringify(metadata))]]));
}

describe("a single column of chunks, on many threads", () => {
  const options = { threads: 8, memory: "2GB" };

  test.each([
    ["in order, if the threads can share its lanes", [40, 100_000], "sequential"],
    ["in parallel, if they cannot", [4000, 1000], "blelloch"],
  ])("is scanned %s", async (_, chunks, method) => {
    const x = await huge([400_000, chunks[1]], chunks);
    const plan = x.cumsum({ axis: 0 }).max({ axis: 0 }).explain(options);
    expect(methodsOf(plan, "cumsum")[0]).toBe(method);
  });

  test("keeps a task for each thread if it is written, since each task encodes alone", async () => {
    const x = await huge([4000, 100_000], [40, 100_000]);
    expect(x.ffill({ axis: 0, limit: 2 }).explain(options).tasks).toBeGreaterThanOrEqual(8);
  });
});

describe("auto", () => {
  const options = { threads: 16, memory: "4GB" };
  const step = (array, operation) =>
    array
      .explain(options)
      .stages.flatMap(({ steps }) => steps)
      .findLast((one) => one.operation === operation);

  test("walks each lane when there are enough of them", async () => {
    const x = await huge([5000, 1000, 1000], [100, 100, 100]);
    expect(step(x.ffill({ axis: 0, limit: 3 }), "ffill")).toMatchObject({
      method: "sequential",
      reason: expect.stringContaining("once"),
    });
  });

  test("takes a halo for a short reach along one long lane, and totals for a long one", async () => {
    const x = await huge([1e9], [1e6]);
    expect(step(x.ffill({ limit: 3 }), "ffill")).toMatchObject({
      method: "overlap",
      reason: expect.stringContaining("halo of 3"),
    });
    expect(step(x.ffill(), "ffill").method).toBe("blelloch");
    expect(methodsOf(x.cumsum().explain({ threads: 1 }), "cumsum")).toEqual(["sequential"]);
  });

  test("reduces days of the year by cohorts when all their states are too many", () => {
    const x = cube([3653, 200, 200], [30, 200, 200]);
    const methodFor = (key, memory) =>
      methodsOf(x.groupBy(key).mean().explain({ memory, threads: 2 }), "groupBy.mean");
    expect(methodFor("time.dayOfYear", "512MB")).toEqual(["cohorts"]);
    // Its result would go to scratch, so each block is folded as it is written.
    expect(methodFor("time.dayOfYear", "256MB")).toEqual(["blockwise"]);
    expect(methodFor("time.month", "256MB")).toEqual(["map-reduce"]);
  });
});

test("a plan does not grow with the number of chunks", async () => {
  const outline = async (length) => {
    const x = await huge([length, 1000, 1000], [1, 100, 100]);
    const { stages, tasks } = x
      .ffill({ axis: 0, limit: 3 })
      .rolling(5, { axis: 0 })
      .mean()
      .mean({ axis: 0 })
      .explain({ threads: 2, memory: "1GB" });
    return [stages.map(({ steps }) => steps.length), tasks];
  };
  expect(await outline(5_500_000)).toEqual(await outline(5500));
});

test("a fill, a window and a grouped mean are one stage", () => {
  const plan = chain(cube([730, 20, 20], [60, 10, 10]))
    .groupBy("time.month")
    .mean()
    .explain({ threads: 2 });
  const operations = plan.stages[0].steps.map(({ operation }) => operation);
  expect(operations.slice(-4)).toEqual(["mul", "ffill", "rolling.mean", "groupBy.mean"]);
  expect(String(plan)).toMatch(/^Plan: 2 stages.*\n1\. groupBy\.mean: 4 tasks/);
});

test("a plan's text and diagram show names as text", async () => {
  const store = new Map();
  await lz.arange(4).toZarr(store, { path: "<script>\u001b[31m" });
  const plan = (await lz.open(store, { path: "<script>\u001b[31m" }))
    .cumsum({ method: "blelloch" })
    .sum()
    .explain();
  expect(String(plan)).not.toContain("\u001b");
  expect(plan.toSVG()).toMatch(/^<svg .*>cumsum<.*>blelloch</);
  expect(plan.toSVG()).not.toContain("<script");
});

test.each([1, 2, 3, 7, 8, 13, 100, 256])(
  "the sweeps over %i totals give every prefix, with linear work",
  (count) => {
    const items = range(count).map((index) => [index]);
    const rounds = sweepRounds(count);
    for (const { left, right } of rounds.flat()) items[right] = [...items[left], ...items[right]];
    expect(items).toEqual(range(count).map((index) => range(index + 1)));
    expect(rounds.flat().length).toBeLessThan(2 * count);
    expect(rounds.length).toBeLessThanOrEqual(2 * Math.log2(count));
  },
);

test("a partition's slices keep each position in its own cell", () => {
  for (const partition of [
    Partition.regular(23, 6),
    Partition.regular(23, 4, 3),
    Partition.fromLengths([5, 0, 1, 9, 8]),
  ]) {
    for (const [start, step] of range(23).flatMap((first) =>
      [1, 2, 3, 7, -1, -2].map((stride) => [first, stride]),
    )) {
      const count = Math.ceil((step > 0 ? 23 - start : start + 1) / Math.abs(step));
      const cells = range(count).map((at) => partition.cellAt(start + at * step));
      const lengths = [...new Set(cells)].map((cell) => cells.filter((own) => own === cell).length);
      expect(partition.sliced(start, step, count).withoutEmpty().lengths()).toEqual(lengths);
    }
  }
});

test("one plan gives the same bits on any number of threads", async () => {
  const { node } = cube([400, 9, 9], [10, 5, 5]).cumsum({ axis: "time", method: "blelloch" }).std()[
    LABELLED
  ];
  const plan = planFor(
    [{ kind: "result", node }],
    runSettings({ memory: 1e8, threads: 8 }, "a test"),
  );
  const bits = async (threads) =>
    (await execute(plan, [], runSettings({ threads }, "a test"))).results.get(0).data;
  expect(await bits(1)).toEqual(await bits(7));
});

describe("large expressions", () => {
  test("300 steps that cannot fuse", async () => {
    let x = lz.arange(6, { chunks: 2 });
    for (let step = 0; step < 300; step++) x = x.add(1).shift(step % 2 ? 1 : -1, { fillValue: 0 });
    expect(await listOf(x)).toEqual([0, 301, 302, 303, 304, 305]);
  });

  test("a value that is used twice at each of 30 steps", async () => {
    let x = lz.fromArray([1, ...Array(30).fill(0)], { chunks: 8 });
    for (let step = 0; step < 30; step++) x = x.add(x.shift(1, { fillValue: 0 }));
    expect((await listOf(x))[15]).toBe(155_117_520);
  });

  test("100,000 groups", async () => {
    const x = lz.arange(1_000_000, { chunks: 50_000 });
    const labels = Int32Array.from({ length: 1_000_000 }, (_, at) => (at * 7) % 100_000);
    for (const groups of [
      x.groupBy(labels),
      x.groupBy(x.mul(7).mod(100_000), { groups: range(100_000) }),
    ]) {
      const { results } = await runChecked([groups.mean(), groups.median()], { memory: "64MB" });
      for (const { data } of results)
        expect(
          range(100_000).every((first) => data[(first * 7) % 100_000] === first + 450_000),
        ).toBe(true);
    }
  });

  test("days of the year over 60 years", async () => {
    const time = { data: range(60 * 365), attrs: { ...DAYS, calendar: "noleap" } };
    const x = lz.arange(60 * 365, { chunks: 100, dims: ["time"], coords: { time } });
    for (const method of ["auto", "map-reduce", "cohorts", "blockwise"]) {
      expect(await listOf(x.groupBy("time.dayOfYear", { method }).mean())).toEqual(
        range(365).map((day) => day + 29.5 * 365),
      );
    }
  });
});

test.each([
  ["ffill", (x) => x.ffill({ method: "overlap" })],
  ["cumsum", (x) => x.cumsum({ method: "overlap" })],
  ["ewm", (x) => x.ewm({ alpha: 0.5, method: "overlap" })],
  ["a grouped bfill", (x) => x.groupBy([0, 1]).bfill({ limit: 1, method: "overlap" })],
])("overlap cannot be right for %s", (name, build) => {
  expect(() => build(lz.arange(2))).toThrow(
    lazarrError("INVALID_ARGUMENT", `cannot be right for ${name}`),
  );
});

test("an output in chunks above the cache's size is planned without listing finer cuts", () => {
  const x = lz.random([1e10], { seed: 1, chunks: 1e6 });
  expect(x.neg().explain({ memory: "1GB", threads: 2 }).tasks).toBe(10_000);
});
