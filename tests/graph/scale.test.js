// Plans for archives of real size, made from their metadata, and for very wide expressions.
import * as lz from "lazarr";
import { describe, expect, test } from "vitest";
import { expectClose } from "../support/compare.js";
import { methodsOf, runChecked } from "./running.js";
import { anomaly, cube, range } from "./samples.js";
import { stored } from "./stores.js";

const time = { axis: "time" };
const DAY_AND_HOUR = { day: "time.dayOfYear", hour: "time.hour" };

/** An array whose chunks are all absent, and so read as 1. With `unit`, it has times. */
async function described(shape, chunks, unit) {
  const store = new Map();
  const put = (key, document) => store.set(key, new TextEncoder().encode(JSON.stringify(document)));
  if (unit) {
    const attrs = { units: `${unit} since 1940-01-01`, calendar: "proleptic_gregorian" };
    await lz.arange(shape[0], { dims: ["time"], attrs }).toZarr(store, { path: "time", format: 2 });
    store.delete("/.zmetadata");
  }
  put("/v/.zarray", {
    zarr_format: 2,
    shape,
    chunks,
    dtype: "<f4",
    compressor: null,
    fill_value: 1,
    filters: null,
    order: "C",
  });
  put("/v/.zattrs", { _ARRAY_DIMENSIONS: ["time", "lat", "lon"] });
  return lz.open(store, { path: "v", decode: false });
}

describe.for([
  ["ERA5", [1e6, 721, 1440], [1, 721, 1440], "hours"],
  ["MUR", [6443, 17999, 36000], [5, 1799, 3600], "days"],
])("%s", async ([, ...description]) => {
  const x = await described(...description);
  const { bytesRead: once } = x.max().explain({ memory: "256GB" });

  // The last number is the most scratch, as a share of the input.
  test.each([
    ["a mean", () => x.mean(time), 0],
    ["a climatology by day and hour", () => x.groupBy(DAY_AND_HOUR).mean(), 0],
    ["an anomaly by day", () => anomaly(x, "time.dayOfYear"), 0.1],
    ["an anomaly by day and hour", () => anomaly(x, DAY_AND_HOUR), 0.1],
    ["a daily mean in degrees", () => x.resample("1D").mean().sub(273.15), 0],
    ["a window", () => x.rolling(24, time).mean(), 0],
    ["a lag", () => x.sub(x.shift(Math.min(8760, x.shape[0] >> 4), time)), 0],
    ["quantiles", () => x.quantile([0.1, 0.9], time), 1.1],
    ["a rechunk", () => x.rechunk({ time: -1, lat: 4, lon: 4 }), 2.1],
  ])("%s", (_, build, scratch) => {
    const result = build();
    for (const [memory, threads] of [
      [2e9, 2],
      [16e9, 16],
      [256e9, 192],
    ]) {
      const plan = result.explain({ memory, threads });
      expect(plan.bytesRead / once, String(plan)).toBeLessThanOrEqual(3);
      expect(plan.scratchBytes / once, String(plan)).toBeLessThanOrEqual(scratch);
      expect(plan.peakMemory).toBeLessThanOrEqual(memory);
    }
  });
});

describe("what those plans do, on a small array", async () => {
  const hours = { data: range(24 * 80, 7), attrs: { units: "hours since 2000-01-01" } };
  const noise = lz.random([24 * 80, 10, 20], {
    seed: 1,
    dims: ["time", "y", "x"],
    chunks: [6, 10, 20],
    coords: { time: hours },
  });
  const { x, store } = await stored(noise.where(noise.gt(0.1)), { codec: "none" });
  const daily = x.resample("1D");
  const inDays = x.assignCoords({ time: { ...hours, data: range(24 * 80, 4) } });

  test.each([
    ["a daily mean", () => [daily.mean().mul(2)]],
    ["a daily median", () => [daily.median()]],
    ["a daily range", () => [daily.max().sub(daily.min())]],
    ["a window of daily sums", () => [daily.sum().rolling(3, time).max()]],
    ["a climatology", () => [inDays.groupBy("time.dayOfYear").std()]],
    ["a mean along lanes", () => [x.mean({ axis: "y" })]],
  ])("%s streams, with no scratch", async (_, build) => {
    store.reads.clear();
    const { results, plan, report } = await runChecked(build(), {
      memory: "600kB",
      threads: 2,
      streamed: true,
    });
    expect([plan.stages.length, plan.scratchBytes], String(plan)).toEqual([1, 0]);
    expect(report.chunksRead).toBeLessThanOrEqual(1.3 * 320);
    const [{ data, shape }] = await lz.compute(build());
    expectClose(results[0], { values: data, shape }, { scale: 1 });
  });

  test.each([
    ["in scratch", "time.dayOfYear", "900kB"],
    ["of two keys", DAY_AND_HOUR, "200MB"],
  ])("an anomaly gathers from a climatology %s", async (_, key, memory) => {
    const { results, plan } = await runChecked([anomaly(x, key)], {
      memory,
      threads: 2,
      streamed: true,
    });
    expect(methodsOf(plan, "gather"), String(plan)).toEqual(["blockwise"]);
    const values = (await x.compute()).data;
    const groupOf = (row) => {
      const date = new Date(Date.UTC(2000, 0, 1, 7 * row));
      const day = Math.floor((date - Date.UTC(date.getUTCFullYear())) / 864e5);
      return key === DAY_AND_HOUR ? 24 * day + date.getUTCHours() : day;
    };
    for (const row of [0, 1, 700, 1300, 1919]) {
      const members = range(1920)
        .filter((other) => groupOf(other) === groupOf(row))
        .map((other) => values[200 * other + 33]);
      const valid = members.filter(Number.isFinite);
      const expected =
        values[200 * row + 33] - valid.reduce((sum, value) => sum + value, 0) / valid.length;
      expect(results[0].data[200 * row + 33] || 0).toBeCloseTo(expected || 0, 12);
    }
  });

  test("each cohort goes through its own blocks only", async () => {
    let total;
    await x
      .groupBy("time.month", { method: "cohorts" })
      .max()
      .compute({ threads: 1, progress: (own) => (total = own.total) });
    // There are 80 blocks, and 12 cohorts.
    expect(total).toBeLessThan(1.5 * 80);
  });
});

describe("wide expressions", () => {
  test("many joined files are rechunked by one copy, and one that is unlike the rest is counted", async () => {
    const files = await Promise.all(range(300).map(() => described([4, 100, 100], [4, 100, 100])));
    const median = lz.concat(files).median(time).explain({ memory: "8MB", threads: 2 });
    expect(median.stages.map(({ name }) => name)).toEqual(["rechunk", "median", "output"]);

    const odd = (await described([400, 100, 100], [400, 100, 100])).slice([lz.slice(0, 4)]);
    const { results } = await runChecked([lz.concat(files.with(7, odd)).sum(time)], {
      memory: "40MB",
      threads: 8,
    });
    expect(results[0].data[0]).toBe(1200);
  });

  test("a sum of 300 slices holds a few at a time, and reads each once", async () => {
    const { x, store } = await stored(
      lz.random([300, 100, 100], { seed: 1, chunks: [1, -1, -1] }),
      { codec: "none" },
    );
    const sum = range(300)
      .map((step) => x.slice([step]))
      .reduce((a, b) => a.add(b));
    const { results, plan } = await runChecked([sum], { memory: "4MB", threads: 2 });
    expect([store.tally, plan.scratchBytes]).toEqual([{ 1: 300 }, 0]);
    const { data, shape } = await x.sum({ axis: 0 }).compute();
    expectClose(results[0], { values: data, shape }, { scale: 300 });
  });

  test("100 variables of one input are written in one pass", async () => {
    const { x, store } = await stored(cube([60, 40, 40], [30, 20, 20]));
    const variables = Object.fromEntries(range(100).map((index) => [`v${index}`, x.add(index)]));
    const target = new Map();
    const { peakMemory } = await lz.toZarr(variables, target, {
      memory: "6MB",
      threads: 2,
      codec: "none",
    });
    expect([store.tally, peakMemory <= 6e6]).toEqual([{ 1: 8 }, true]);
    const last = await lz.open(target, { path: "v99" });
    expect((await last.sub(x.add(99)).abs().max().compute()).item()).toBe(0);
  });

  test("outputs that do not all fit share as few passes as do", async () => {
    const { x } = await stored(cube([720, 20, 20], [60, 20, 20]), { codec: "none" });
    const windowOf = (index) => x.add(index).rolling(50, time).max();
    const variables = Object.fromEntries(range(24).map((index) => [`v${index}`, windowOf(index)]));
    const { stages, chunksRead } = await lz.toZarr(variables, new Map(), {
      memory: "16MB",
      threads: 1,
      chunks: [60, 20, 20],
      codec: "none",
    });
    expect(stages.length).toBeGreaterThan(1);
    expect(stages.length).toBeLessThanOrEqual(5);
    expect(chunksRead).toBe(12 * stages.length);
  });

  test("a periodic mapOverlap in little memory calls its function once for each chunk", async () => {
    let calls = 0;
    const fn = (block) => ++calls && block;
    const x = lz.random([120, 100, 100], { seed: 1, chunks: [30, 50, 50] });
    const { tasks } = await x
      .mapOverlap(fn, { depth: 1, boundary: "periodic" })
      .toZarr(new Map(), { memory: "9MB", threads: 2, codec: "none" });
    expect([calls, tasks <= 40]).toEqual([16, true]);
  });
});
