// Two passes that take turns must give what they would one after the other.
import { readdirSync } from "node:fs";
import * as lz from "lazarr";
import { bullmq } from "lazarr/bullmq";
import { beforeEach, describe, expect, test } from "vitest";
import { localExecutor } from "../../packages/graph/src/exec/local/executor.js";
import { lazarrError } from "../support/errors.js";
import { temporaryFolder } from "../support/temporary.js";
import { randomSource } from "../support/values.js";
import { runChecked, sameBits } from "./running.js";
import { anomaly, cube } from "./samples.js";
import { reopened, stored } from "./stores.js";

const CHUNKS = 12 * 2 * 2;
const CHUNK_BYTES = 100 * 4 * 4 * 8;
const { x, store } = await stored(cube([1200, 8, 8], [100, 4, 4]));
const inOrder = { ...localExecutor, schedule: undefined };
const DIMS = ["time", "y", "x"];
const time = { axis: "time" };

beforeEach(() => {
  store.reads.clear();
  store.beforeRead = () => {};
});

const roundsOf = ({ stages }) =>
  stages.flatMap(({ steps }) => steps).find(({ method }) => method === "rounds");

/** Also checks the memory. The run in rounds goes first, so no buffer can hold the answer already. */
async function expectSameBits(arrays, options) {
  const inRounds = await runChecked(arrays, options);
  const { tally } = store;
  const plain = await runChecked(arrays, { ...options, executor: inOrder });
  expect(roundsOf(plain.plan)).toBeUndefined();
  for (const [index, result] of plain.results.entries()) {
    expect(sameBits(inRounds.results[index], result)).toBe(true);
  }
  return { ...inRounds, tally };
}

/** Ways to use values at other places than their own, which a round may not have made yet. */
const MOVES = {
  "a trailing window": (values) => values.rolling(2, { axis: "x" }).sum(),
  "a centred window": (values) => values.rolling(3, { axis: "y", center: true }).max(),
  "a backward fill": (values) => values.where(values.gt(0.5)).bfill({ axis: "x" }),
  "a halo": (values) => values.mapOverlap((block) => block, { depth: { y: [0, 2] } }),
};
const REARRANGEMENTS = {
  "a reversal": (values) => values.slice([lz.slice(null, null, -1)]),
  "a transpose": (values) => values.transpose([1, 0]),
  "a rotation": (values) =>
    lz.concat([values.slice([lz.slice(4, 8)]), values.slice([lz.slice(0, 4)])], { axis: 0 }),
};

/** Other values each time, so that none are left over in a buffer. */
let seed = 0;
const noise = (shape, chunks, dims, target = new Map()) =>
  reopened(lz.random(shape, { seed: ++seed, chunks, dims }), target);

describe("keeping blocks", () => {
  test.each([1, 2, 5])("an anomaly reads each chunk once, with threads: %i", async (threads) => {
    const { plan, tally } = await expectSameBits([anomaly(x)], { threads });
    expect(tally).toEqual({ 1: CHUNKS });
    expect(plan.bytesRead).toBe(CHUNKS * CHUNK_BYTES);
  });

  test("it holds one column at a time", async () => {
    const { plan, report } = await runChecked([anomaly(x)], { threads: 1, streamed: true });
    expect(roundsOf(plan).reason).toContain("in 4 rounds");
    expect(report.peakMemory).toBeLessThan((CHUNKS * CHUNK_BYTES) / 2);
  });

  test("with less memory it reads again what does not fit, as the plan says, and keeps at least half or nothing", async () => {
    const options = { threads: 1, streamed: true };
    const { plan: ample } = await runChecked([anomaly(x)], options);
    const rereads = new Set();
    for (let missing = 0; missing <= 14; missing++) {
      store.reads.clear();
      const memory = ample.peakMemory - missing * CHUNK_BYTES;
      const { plan, tally } = await expectSameBits([anomaly(x)], { ...options, memory });
      const twice = tally[2] ?? 0;
      expect((tally[1] ?? 0) + twice).toBe(CHUNKS);
      expect(plan.bytesRead).toBe((CHUNKS + twice) * CHUNK_BYTES);
      expect(twice <= CHUNKS / 2 || twice === CHUNKS).toBe(true);
      rereads.add(twice);
    }
    expect([...rereads]).toEqual(expect.arrayContaining([0, 12, 16, 20, CHUNKS]));
  });

  test.each([
    ["a standard score", () => [x.sub(x.mean(time)).div(x.std(time))]],
    ["a fold of the anomaly", () => [anomaly(x).abs().max(time)]],
    ["a block that is used twice", () => [x.sub(x.mul(x).mean(time)).mul(x.cumsum(time))]],
    ["a first pass that could write over it", () => [x.sub(x.mul(2).shift(0, time).mean(time))]],
    ["a climatology beside it", () => [x.groupBy("time.month").mean(), anomaly(x)]],
  ])("%s reads each chunk once", async (_, build) => {
    const { tally } = await expectSameBits(build(), { threads: 1, streamed: true });
    expect(tally).toEqual({ 1: CHUNKS });
  });

  test.each([
    ...Object.entries(MOVES).map((entry) => [...entry, DIMS]),
    ...Object.entries(REARRANGEMENTS).map((entry) => [...entry, undefined]),
  ])("%s of the mean waits for what it needs", async (_, move, dims) => {
    const own = await noise([1200, 8, 8], [100, 4, 4], dims);
    const { plan } = await expectSameBits([own.sub(move(own.mean({ axis: 0 })))], { threads: 1 });
    expect(roundsOf(plan)).toMatchObject({ operation: "keep" });
  });

  test.each([
    [0, 310, 64],
    [10, 400, 80],
  ])(
    "days %i to %i, which cut a chunk, are read once within the plan's memory",
    async (from, to, chunks) => {
      const whole = await reopened(cube([400, 128, 128], [40, 128, 16]), temporaryFolder(), {
        codec: "none",
      });
      const part = whole.slice({ time: lz.slice(from, to) });
      const peak = part.sub(part.mean(time)).cumsum(time).max(time);
      const { report } = await runChecked([peak], { threads: 1, memory: "20MB" });
      expect(report.chunksRead).toBe(chunks);
    },
  );

  test("arrays that are joined along time are each read once", async () => {
    const parts = await Promise.all(
      [1, 2, 3].map(() => stored(lz.random([400, 8, 8], { seed: ++seed, chunks: [100, 4, 4] }))),
    );
    const joined = lz.concat(
      parts.map((part) => part.x),
      { axis: 0 },
    );
    await runChecked([joined.sub(joined.mean({ axis: 0 }))], { threads: 1 });
    expect(parts.map((part) => part.store.tally)).toEqual(Array(3).fill({ 1: 16 }));
    await expectSameBits([joined.sub(joined.mean({ axis: 0 }))], { threads: 1 });
  });

  test("a run that fails in a late round can be resumed", async () => {
    const target = new Map();
    store.beforeRead = (key) => {
      if (key.endsWith("/5/1/0")) throw new Error("the disk is gone");
    };
    await expect(anomaly(x).toZarr(target, { threads: 1 })).rejects.toThrow(
      lazarrError("IO", "the disk is gone"),
    );
    store.beforeRead = () => {};
    const report = await anomaly(x).toZarr(target, { threads: 1, mode: "resume" });
    expect(report.chunksWritten).toBe(CHUNKS / 2);
    const written = await (await lz.open(target)).compute();
    expect(written.data).toEqual((await anomaly(x).compute({ threads: 1 })).data);
  });

  test("a cluster's plan has no rounds", () => {
    const executor = bullmq({ connection: { host: "127.0.0.1", port: 1 }, queue: "unused" });
    expect(anomaly(x).explain({ executor }).bytesRead).toBe(2 * CHUNKS * CHUNK_BYTES);
  });
});

test.each([1, 2])(
  "from a folder, with threads: %i, a run reads what its plan says",
  async (threads) => {
    const BLOCK_BYTES = 50 * 32 * 16 * 8;
    const local = await reopened(cube([1200, 32, 32], [50, 32, 16]), temporaryFolder());
    const extremes = anomaly(local).abs().max(time);
    const { plan: ample, report: whole } = await runChecked([extremes], { threads });
    expect(whole.chunksRead).toBe(48);
    const reads = [];
    for (const missing of [6, 18, 30, 36]) {
      const memory = ample.peakMemory - missing * BLOCK_BYTES;
      const { plan, report } = await expectSameBits([extremes], { threads, memory });
      expect(report.chunksRead * BLOCK_BYTES).toBe(plan.bytesRead);
      reads.push(report.chunksRead);
    }
    expect(Math.max(...reads)).toBeGreaterThan(48);
  },
);

test.each(["64MB", "8MB", "6MB"])(
  "eddy fluxes, whose zonal means are results too, read each chunk once in %s",
  async (memory) => {
    const variable = () => noise([160, 64, 64], [20, 32, 32], DIMS, temporaryFolder());
    const winds = lz.dataset({ u: await variable(), v: await variable(), w: await variable() });
    const zonal = winds.mean({ axis: "x" });
    const { u, v, w } = winds.sub(zonal).vars;
    const fluxes = lz.dataset({ uv: u.mul(v), uw: u.mul(w) }).mean({ axis: "x" });
    const { vars } = lz.merge([zonal, fluxes]).coarsen({ time: 30 }).mean();
    const { plan, report } = await expectSameBits(Object.values(vars), { threads: 2, memory });
    expect(roundsOf(plan)).toMatchObject({ operation: "keep" });
    expect(report.chunksRead).toBe(3 * 32);
  },
);

test("a stage that the second pass needs is not put off", async () => {
  const smoothed = x.mean(time).mean({ axis: "y" });
  const { tally } = await expectSameBits([x.sub(smoothed).max(time)], {
    threads: 1,
    streamed: true,
  });
  expect(Object.values(tally).reduce((sum, count) => sum + count)).toBe(CHUNKS);
});

describe("spilling in rounds", async () => {
  const wide = await noise([120, 64, 64], [8, 32, 32], DIMS);
  const inLanes = wide.rechunk({ time: -1, y: 4, x: 8 });
  const options = { threads: 1, memory: "500kB" };

  test("scratch holds one round at a time", async () => {
    const mostObjects = async (executor) => {
      const scratch = new Map();
      let most = 0;
      const progress = () => {
        most = Math.max(most, scratch.size);
      };
      await wide.median(time).compute({ ...options, scratch, progress, executor });
      expect(scratch.size).toBe(0);
      return most;
    };
    expect(await mostObjects(localExecutor)).toBe((await mostObjects(inOrder)) / 2);
  });

  test("so does a folder", async () => {
    const scratch = temporaryFolder();
    const { plan } = await expectSameBits([wide.median(time)], { ...options, scratch });
    expect(roundsOf(plan).reason).toContain("in 2 rounds");
    expect(readdirSync(scratch)).toEqual([]);
  });

  test.each([
    ["a rechunk", () => inLanes],
    ...Object.entries(MOVES).map(([name, move]) => [name, () => move(inLanes).median(time)]),
  ])("%s takes turns with its copy", async (_, build) => {
    const own = { ...options, streamed: true, scratch: new Map() };
    const { plan } = await expectSameBits([build()], own);
    expect(roundsOf(plan)).toMatchObject({ operation: "spill" });
  });

  test("a copy that a later stage reads too is kept whole", async () => {
    const deviation = wide.sub(wide.median(time)).abs().median(time);
    const { plan } = await expectSameBits([deviation], { ...options, scratch: new Map() });
    expect(plan.stages.filter(({ name }) => name === "rechunk")).toHaveLength(1);
    expect(roundsOf(plan)).toBeUndefined();
  });
});

test("random pairs of passes give the same bits in rounds", async () => {
  const random = randomSource(Number(process.env.LAZARR_SEED ?? 1));
  const anyAxis = () => ({ axis: random.below(3) });
  const steps = [
    (values) => values,
    (values) => values.mul(values),
    (values) => values.shift(random.below(3) - 1, anyAxis()),
    (values) => values.slice([null, lz.slice(null, null, -1)]),
    (values) => values.transpose([0, 2, 1]),
    (values) => values.cumsum(anyAxis()),
    (values) => values.rolling(2, { ...anyAxis(), minCount: 1, center: true }).min(),
    (values) => values.mapOverlap((block) => block, { depth: { 2: [0, 1] } }),
    (values) => values.rank(anyAxis()),
  ];
  const changed = (values) => (random.chance(0.5) ? values : random.pick(steps)(values));
  let withRounds = 0;
  for (let run = 0; run < Number(process.env.LAZARR_RUNS ?? 60); run++) {
    const side = 4 + random.below(20);
    const shape = [20 + random.below(100), side, side];
    const own = await noise(
      shape,
      shape.map((length) => Math.ceil(length / (1 + random.below(6)))),
      undefined,
      run % 2 === 0 ? new Map() : temporaryFolder(),
    );
    const statistic = random.pick(["mean", "max", "median"]);
    const summary = changed(own)[statistic]({ axis: 0, keepDims: true });
    const result = changed(changed(own).sub(changed(summary)));
    const arrays = random.pick([[result], [summary, result], [result.sum(anyAxis())], [summary]]);
    const { plan } = await expectSameBits(arrays, {
      memory: random.pick([1, 2, 4, 100]) * (1e5 + 2 * shape[0] * side * side),
      threads: random.pick([1, 1, 2, 3]),
      streamed: run % 4 < 3,
      scratch: new Map(),
    }).catch((error) => (error.code === "MEMORY_LIMIT" ? {} : Promise.reject(error)));
    withRounds += Number(Boolean(plan && roundsOf(plan)));
  }
  expect(withRounds).toBeGreaterThan(5);
});
