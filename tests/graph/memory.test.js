// Measured memory stays under the projection, and that under the budget: runChecked sees to both.
import { readdirSync } from "node:fs";
import * as lz from "lazarr";
import { lowPass } from "lazarr/kernels";
import { describe, expect, test } from "vitest";
import { expectClose } from "../support/compare.js";
import { lazarrError } from "../support/errors.js";
import { temporaryFolder } from "../support/temporary.js";
import { methodsOf, runChecked } from "./running.js";
import { anomaly, chain, cube } from "./samples.js";
import { stored } from "./stores.js";

/** 9.3 MB, in chunks of 96 kB. */
const { x, store } = await stored(cube([730, 40, 40], [30, 20, 20]), { codec: "blosc" });
const byMonth = (method) => x.groupBy("time.month", { method });
const sum = {
  chunk: (values) => values.length,
  combine: (a, b) => a + b,
  finalize: (total) => total,
};

describe.each([1, 3])("in %i times a tight budget", (factor) => {
  test.for([
    ["ffill", "overlap", () => chain(x, "overlap")],
    ["rolling.mean", "sequential", () => chain(x, "sequential")],
    ["cumsum", "blelloch", () => x.cumsum({ axis: "time", method: "blelloch" })],
    ["ewm.var", "blelloch", () => x.ewm({ axis: "time", span: 9, method: "blelloch" }).var()],
    [
      "quantileFilter",
      "sequential",
      () => x.quantileFilter([lowPass({ window: 5, portion: 2 })], { axis: "time" }),
    ],
    ["var", "tree", () => x.var()],
    ["groupBy.std", "map-reduce", () => byMonth("map-reduce").std()],
    ["groupBy.mean", "cohorts", () => byMonth("cohorts").mean()],
    ["groupBy.max", "blockwise", () => x.resample("2D").max()],
    ["groupBy.median", "regroup", () => byMonth("auto").median()],
    ["quantile", "regroup", () => x.quantile([0.1, 0.9], { axis: "time" })],
    ["rank", "regroup", () => x.rank({ axis: "time" })],
    ["digits", "radix", () => x.median()],
    ["gather", "blockwise", () => anomaly(x, "time.dayOfYear")],
    ["rechunk", "scratch", () => x.rechunk({ time: -1, y: 2, x: 5 })],
    [
      "store",
      "scratch",
      () => x.cumsum({ axis: "time" }).cumsum({ axis: "y" }).rechunk([30, 20, 20]),
    ],
    [
      "mapOverlap",
      "overlap",
      () => x.mapOverlap((block) => block, { depth: { time: 2, y: 1 }, boundary: "reflect" }),
      3e6,
    ],
    ["reduce", "sequential", () => x.reduce(sum, { axis: "time" })],
  ])("%s by %s", async ([operation, method, build, tight = 2e6]) => {
    const memory = factor * tight;
    const { results, plan } = await runChecked([build()], { memory, threads: 2, streamed: true });
    if (factor === 1) expect(methodsOf(plan, operation), String(plan)).toContain(method);
    const { data, shape } = await build().compute();
    expectClose(results[0], { values: data, shape }, { scale: 1 });
  });
});

test("arrays that are joined take turns with the memory", async () => {
  const { x: part } = await stored(lz.random([60, 40, 20], { seed: 2, chunks: [30, 20, 20] }));
  const joined = lz.concat(Array.from({ length: 50 }, (_, year) => part.add(year)));
  const { results } = await runChecked([joined.rolling(3, { axis: 0 }).max().max()], {
    memory: "3MB",
  });
  expect(results[0].data[0]).toBeCloseTo(50, 3);
});

describe("refusals come before any read", () => {
  test.each([
    ["a result that cannot fit", () => x.compute({ memory: "5MB" }), /takes 9.34 MB.*toZarr/],
    ["a chunk that cannot fit", () => x.mean().compute({ memory: "50kB" }), /Raise memory to \d/],
    [
      "a write that cannot fit",
      () => x.toZarr(new Map(), { chunks: -1, memory: "5MB" }),
      /smaller chunks/,
    ],
  ])("%s", async (_, run, advice) => {
    store.reads.clear();
    await expect(run()).rejects.toEqual(lazarrError("MEMORY_LIMIT", advice));
    expect(store.reads.size).toBe(0);
  });

  test("the memory that a refusal asks for is enough", async () => {
    const { message } = await chain(x)
      .mean()
      .compute({ memory: "50kB" })
      .catch((error) => error);
    const [, memory] = /memory to ([\d.]+ \w+)/.exec(message);
    expect((await chain(x).mean().compute({ memory })).item()).toBeCloseTo(1.1, 2);
  });
});

describe("scratch is removed", () => {
  const spilling = (source) =>
    source
      .rechunk({ time: -1, y: 2, x: 5 })
      .mapBlocks((block) => block)
      .sum();

  async function runWith(build, act) {
    const scratch = temporaryFolder();
    const controller = new AbortController();
    let wasUsed = false;
    const progress = ({ done }) => {
      wasUsed ||= readdirSync(scratch).length > 0;
      if (done === 20) act?.(controller);
    };
    const outcome = await build
      .compute({ memory: "2MB", scratch, progress, signal: controller.signal })
      .catch((error) => error);
    expect([wasUsed, readdirSync(scratch)]).toEqual([true, []]);
    return outcome;
  }

  test("on success", async () => {
    expect((await runWith(spilling(x))).item()).toBeCloseTo((await x.sum().compute()).item(), 4);
  });

  test("on failure", async () => {
    const failure = new Error("stop");
    expect(
      await runWith(spilling(x), () => {
        throw failure;
      }),
    ).toBe(failure);
  });

  test("on abort", async () => {
    expect(await runWith(spilling(x), (controller) => controller.abort("enough"))).toBe("enough");
  });
});

test("rows become columns in stages, without a piece for each pair of chunks", async () => {
  const side = 1200;
  const rows = await stored(lz.random([side, side], { seed: 3, chunks: [1, side] }), {
    codec: "none",
  });
  const columns = rows.x.rechunk([side, 1]);
  const { results, report, plan } = await runChecked([columns], {
    memory: "1MB",
    threads: 2,
    streamed: true,
    scratch: new Map(),
  });
  expect(results[0].data).toEqual((await lz.random([side, side], { seed: 3 }).compute()).data);
  expect(methodsOf(plan, "rechunk")).toContain("scratch");
  expect(report.chunksWritten).toBeLessThan((side * side) / 100);
  expect(Math.max(...rows.store.reads.values())).toBeLessThanOrEqual(3);
});
