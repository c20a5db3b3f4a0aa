// Grouped results that are too large for memory go straight to their store, where groups lie in runs.
import * as lz from "lazarr";
import { expect, test } from "vitest";
import { temporaryFolder } from "../support/temporary.js";
import { randomSource } from "../support/values.js";
import { onThreads } from "./running.js";
import { cube, range } from "./samples.js";
import { reopened } from "./stores.js";

const TIGHT = { memory: "3MB", threads: 2 };
const x = await reopened(cube([1200, 40, 40], [20, 20, 20]), new Map());
const filled = x.ffill({ axis: "time", limit: 3 });
const withGaps = filled.slice({ time: range(1200).filter((day) => day % 300 > 70) });

async function expectWritten(result, options) {
  const target = temporaryFolder();
  const dataset = result instanceof lz.Dataset ? result : lz.dataset({ result });
  const plan = dataset.explain(options);
  const report = await dataset.toZarr(target, options);
  expect(report.peakMemory, String(plan)).toBeLessThanOrEqual(plan.peakMemory);
  const [stored, computed] = [
    await (await lz.openDataset(target)).compute(),
    await dataset.compute(),
  ];
  for (const [name, { data }] of Object.entries(computed.vars)) {
    const isOff = (value, at) =>
      !Object.is(value, data[at]) && !(Math.abs(Number(value) - Number(data[at])) < 1e-12);
    expect(stored.vars[name].data.findIndex(isOff), String(plan)).toBe(-1);
  }
  return { plan, report };
}

test.each([
  ["a resampled fill", filled.resample("2D").mean()],
  ["a coarsened map", x.coarsen({ y: 2, x: 2 }).mean()],
  ["ragged blocks of three axes", x.coarsen({ time: 1, y: 3, x: 2 }).argmax()],
  ["a result with two values for each group", filled.resample("4D").topk(2)],
  [
    "two statistics",
    lz.dataset({ least: filled.resample("3D").min(), most: filled.resample("3D").max() }),
  ],
])("%s takes no scratch, and reads each chunk once", async (_, result) => {
  const { plan, report } = await expectWritten(result, TIGHT);
  expect([plan.scratchBytes, plan.stages.length]).toEqual([0, 1]);
  expect(report.chunksRead).toBe(240);
});

test("periods without values, shards and other chunks are written whole", async () => {
  const random = randomSource(Number(process.env.LAZARR_SEED ?? 1));
  let direct = 0;
  for (let round = 0; round < 8; round++) {
    const chunks = [8 + random.below(20), random.pick([10, 20, 20, 13]), random.pick([10, 20])];
    const shards = random.chance(0.3) ? chunks.with(0, 2 * chunks[0]) : undefined;
    const result = random.pick([
      withGaps.resample("2D").sum(),
      filled.coarsen({ time: 2, x: 2 }).std(),
    ]);
    const { plan } = await expectWritten(result, { ...TIGHT, chunks, shards });
    direct += Number(plan.scratchBytes === 0);
  }
  expect(direct).toBeGreaterThan(2);
});

test("chunks that cut across the input's are written from scratch, which reads less", async () => {
  const { plan } = await expectWritten(filled.resample("2D").mean(), {
    ...TIGHT,
    chunks: [20, 13, 13],
  });
  expect(plan.scratchBytes).toBeGreaterThan(0);
  expect(plan.bytesRead).toBe(1200 * 40 * 40 * 8);
});

test("worker threads write them too", async () => {
  const long = await reopened(cube([4000, 64, 64], [50, 32, 32]), temporaryFolder());
  const options = { memory: "90MB", threads: 2, executor: onThreads(2) };
  const { plan } = await expectWritten(long.coarsen({ y: 1, x: 2 }).mean(), options);
  expect([plan.scratchBytes, plan.stages.length]).toEqual([0, 1]);
});

test("a result that something else needs is stored for it", async () => {
  const means = filled.resample("2D").mean();
  const { plan } = await expectWritten(
    lz.dataset({ means, highest: means.max({ axis: "time" }) }),
    TIGHT,
  );
  expect(plan.scratchBytes).toBeGreaterThan(0);
});

test("an interrupted write resumes", async () => {
  const [result, target, stop] = [
    filled.resample("2D").mean(),
    temporaryFolder(),
    new AbortController(),
  ];
  const progress = ({ done, total }) => done > total / 2 && stop.abort();
  await expect(
    result.toZarr(target, { ...TIGHT, progress, signal: stop.signal }),
  ).rejects.toThrow();
  const { chunksWritten } = await result.toZarr(target, { ...TIGHT, mode: "resume" });
  expect(chunksWritten).toBeLessThan(120);
  expect((await (await lz.open(target)).compute()).data).toEqual((await result.compute()).data);
});

test("a resumed write reads only for the tasks that had not finished", async () => {
  const [result, target] = [filled.resample("2D").mean(), temporaryFolder()];
  const options = { ...TIGHT, threads: 1, chunks: [10, 20, 20] };
  const stop = new AbortController();
  const progress = ({ done, total }) => done > total * 0.6 && stop.abort();
  await expect(
    result.toZarr(target, { ...options, progress, signal: stop.signal }),
  ).rejects.toThrow();
  const { chunksRead } = await result.toZarr(target, { ...options, mode: "resume" });
  expect(chunksRead).toBeLessThanOrEqual(120);
  expect((await (await lz.open(target)).compute()).data).toEqual((await result.compute()).data);
});
