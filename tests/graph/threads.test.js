// Tasks on worker threads. The threads run the bundle in dist/.
import { cpSync, readdirSync, truncateSync } from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import * as lz from "lazarr";
import { afterEach, beforeEach, describe, expect, test } from "vitest";
import {
  expectSameBits,
  expectSameFiles,
  gatedSample,
  sample,
  storedSample,
} from "../cluster/support/data.js";
import { EXPRESSIONS } from "../cluster/support/expressions.js";
import { lazarrError } from "../support/errors.js";
import { temporaryFolder } from "../support/temporary.js";
import { answer, serve } from "../zarr/support/server.js";
import { onThreads, runChecked } from "./running.js";
import { anomaly, chain } from "./samples.js";
import { reopened } from "./stores.js";

const BUDGET = { memory: "256MB", threads: 4 };
const THREADED = { ...BUDGET, executor: onThreads(2) };

/** The threads that the test has started. None may outlast it, or have made the run do without. */
let started;
const warnings = [];
const onWorker = (worker) => started.push(worker);
const onWarning = ({ code }) => warnings.push(code);
beforeEach(() => {
  started = [];
  process.on("worker", onWorker).on("warning", onWarning);
});
afterEach(async () => {
  await setTimeout();
  process.off("worker", onWorker).off("warning", onWarning);
  expect(warnings.splice(0)).not.toContain("LAZARR_NO_WORKER_THREADS");
  expect(started.filter(({ threadId }) => threadId !== -1)).toEqual([]);
});

test("all kinds of expression keep their bits, counts and memory", async () => {
  const x = await storedSample();
  const arrays = EXPRESSIONS.map(([, build]) => build(x));
  const inline = await runChecked(arrays, BUDGET);
  const threaded = await runChecked(arrays, THREADED);
  expect(started).toHaveLength(2);
  for (const [index, result] of inline.results.entries())
    expectSameBits(threaded.results[index], result);
  expect(threaded.report.stages.map(({ name }) => name)).toEqual(
    threaded.plan.stages.map(({ name }) => name),
  );
  expect(threaded.report.peakMemory).toBeGreaterThan(64e6);
});

test("a copy through scratch, in rounds, gives the same files", async () => {
  const noise = lz.random([400, 400, 400], { seed: 1, dtype: "float32", chunks: [10, 200, 200] });
  const x = await reopened(noise, temporaryFolder(), { codec: "none" });
  const [scratch, inline, threaded] = [temporaryFolder(), temporaryFolder(), temporaryFolder()];
  const options = { memory: "60MB", threads: 2, scratch, chunks: [-1, 20, 20], codec: "none" };
  expect(String(x.explain({ ...options, executor: onThreads(1) }))).toContain("spill [rounds]");
  await x.toZarr(inline, options);
  await x.toZarr(threaded, { ...options, executor: onThreads(1) });
  expect([started.length, readdirSync(scratch)]).toEqual([1, []]);
  const [a, b] = await Promise.all([inline, threaded].map((folder) => lz.open(folder)));
  expect((await a.ne(b).sum().compute()).item()).toBe(0);
});

test.each([
  {},
  { shards: [40, 24, 24], codec: "blosc" },
  { encoding: { dtype: "int16", scaleFactor: 0.001 } },
])("a write with %j gives the same files, counts and progress", async (storing) => {
  const result = chain(await storedSample());
  const [inline, threaded] = [temporaryFolder(), temporaryFolder()];
  const seen = [];
  const expected = await result.toZarr(inline, { ...BUDGET, ...storing });
  const report = await result.toZarr(threaded, {
    ...THREADED,
    ...storing,
    progress: (own) => seen.push(own),
  });
  expectSameFiles(threaded, inline);
  const { chunksRead, bytesRead, chunksWritten, bytesWritten } = expected;
  expect(report).toMatchObject({ chunksRead, bytesRead, chunksWritten, bytesWritten });
  expect(seen.at(-1)).toMatchObject({ done: seen[0].total, bytesRead });
  expect(started).toHaveLength(2);
});

test("threads send the user's headers, and together keep to storage.concurrency", async () => {
  const store = new Map();
  await sample().toZarr(store, { path: "v" });
  let [now, most] = [0, 0];
  const { url, requests } = await serve(async (request, response) => {
    most = Math.max(most, ++now);
    await setTimeout(2);
    now--;
    answer(store, request, response);
  });
  const x = await lz.open(`${url}/v`, {
    storage: { concurrency: 3, headers: { "x-key": "made-up" } },
  });
  expectSameBits(await x.compute({ ...BUDGET, executor: onThreads(5) }), await sample().compute());
  expect([started.length, most <= 3]).toEqual([3, true]);
  expect(new Set(requests.map(({ headers }) => headers["x-key"]))).toEqual(new Set(["made-up"]));
});

describe("a run stops cleanly", () => {
  test("at an error on one thread, which keeps its code and names the chunk, and resumes", async () => {
    const [folder, target] = [temporaryFolder(), temporaryFolder()];
    const x = await storedSample(folder);
    truncateSync(join(folder, "in.zarr/v/c/7/1/1"), 20);
    const error = await x.toZarr(target, THREADED).catch((thrown) => thrown);
    expect(error).toEqual(lazarrError("CORRUPT_DATA", "c/7/1/1"));
    expect(error).toBeInstanceOf(lz.LazarrError);
    const source = await sample().toZarr(new Map());
    const other = temporaryFolder();
    await storedSample(other);
    cpSync(join(other, "in.zarr/v/c/7/1/1"), join(folder, "in.zarr/v/c/7/1/1"));
    const { chunksWritten } = await x.toZarr(target, { ...THREADED, mode: "resume" });
    expect(chunksWritten).toBeLessThan(source.chunksWritten);
    expectSameBits(await (await lz.open(target)).compute(), await sample().compute());
  });

  test("at an abort, with requests unanswered, and writes nothing afterwards", async () => {
    const { gate, x } = await gatedSample();
    const [target, controller] = [temporaryFolder(), new AbortController()];
    gate.closeAfter(30);
    const writing = x.toZarr(target, { ...THREADED, signal: controller.signal });
    await expect.poll(() => gate.held.length).toBeGreaterThan(0);
    controller.abort("enough");
    await expect(writing).rejects.toBe("enough");
    const files = readdirSync(target, { recursive: true }).sort();
    gate.release();
    await setTimeout(100);
    expect(readdirSync(target, { recursive: true }).sort()).toEqual(files);
  });

  test("at an abort while the threads start", async () => {
    const controller = new AbortController();
    process.once("worker", () => controller.abort("early"));
    await expect(sample().compute({ ...THREADED, signal: controller.signal })).rejects.toBe(
      "early",
    );
  });

  test("when a thread dies", async () => {
    const { gate, x } = await gatedSample();
    gate.closeAfter(3);
    const failure = x.compute(THREADED).catch((thrown) => thrown);
    await expect.poll(() => gate.held.length).toBeGreaterThan(0);
    await started[0].terminate();
    expect(await failure).toEqual(lazarrError("IO", "a worker thread ended"));
  });

  test("when the user's progress function throws", async () => {
    const cause = new Error("no more");
    const progress = () => {
      throw cause;
    };
    await expect(sample().compute({ ...THREADED, progress })).rejects.toBe(cause);
  });
});

test("if a thread cannot start, the run does without and says so", async () => {
  process.once("worker", (worker) => worker.terminate());
  expectSameBits(await sample().compute(THREADED), await sample().compute(BUDGET));
  await setTimeout();
  expect(warnings.splice(0)).toContain("LAZARR_NO_WORKER_THREADS");
});

describe("none is started", () => {
  test("for a small run, on any number of cores", async () => {
    await anomaly(await storedSample()).compute({ threads: 64 });
    expect(started).toEqual([]);
  });

  test("for what exists only on this thread", async () => {
    await sample()
      .mapBlocks((block) => block)
      .compute(THREADED);
    await sample().toZarr(new Map(), THREADED);
    await (await reopened(sample(), new Map())).compute(THREADED);
    for await (const _ of sample().blocks(THREADED));
    expect(started).toEqual([]);
  });
});

test("a long run on many cores plans for threads, as many as its budget has room for", () => {
  const result = lz.random([4e4, 1000, 1000], { seed: 1, chunks: [20, 100, 100] }).sum({ axis: 0 });
  const threadsAt = (memory) => {
    const plan = result.explain({ memory, threads: 256 });
    expect(plan.peakMemory).toBeLessThanOrEqual(memory);
    return Number(/(\d+) worker threads/.exec(String(plan))?.[1] ?? 0);
  };
  const [tight, some, ample] = [5e7, 5e8, 5e10].map(threadsAt);
  expect([tight, some > 1 && some < 5e8 / 32e6, ample > some]).toEqual([0, true, true]);
});
