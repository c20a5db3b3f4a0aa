import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Redis } from "ioredis";
import * as lz from "lazarr";
import { bullmq } from "lazarr/bullmq";
import { afterAll, afterEach, beforeAll, expect, test } from "vitest";
import { localExecutor } from "../../packages/graph/src/exec/local/executor.js";
import { codeBlocks } from "../../scripts/examples.js";
import { root } from "../../scripts/shell.js";
import { anomaly, chain } from "../graph/samples.js";
import { lazarrError } from "../support/errors.js";
import { temporaryFolder } from "../support/temporary.js";
import {
  BUDGET,
  expectSameBits,
  expectSameFiles,
  gatedSample,
  storedSample,
} from "./support/data.js";
import { EXPRESSIONS } from "./support/expressions.js";
import { eventually, spawnNode, startWorker } from "./support/processes.js";
import { describeWithRedis, startRedis } from "./support/redis.js";

const QUEUE = "runs";

describeWithRedis("on two workers", () => {
  let [redis, workers, folder, x, scratch, cluster] = [];

  beforeAll(async () => {
    redis = await startRedis();
    // Neither has the threads or the memory that the plans are made for.
    const means = [
      ["--memory", "32MB"],
      ["--threads", "3"],
    ];
    workers = await Promise.all(means.map((args) => startWorker(redis.url, QUEUE, { args })));
    folder = mkdtempSync(join(tmpdir(), "lazarr-test-"));
    x = await storedSample(folder);
    scratch = mkdtempSync(join(folder, "scratch-"));
    cluster = { ...BUDGET, scratch, executor: bullmq({ connection: redis.url, queue: QUEUE }) };
  });

  afterEach(async () => {
    expect(readdirSync(scratch)).toEqual([]);
    expect(await redis.leftovers()).toEqual([]);
  });

  afterAll(async () => {
    await Promise.all(workers.map((worker) => worker.kill("SIGKILL")));
    await redis.close();
    rmSync(folder, { recursive: true });
  });

  const targets = () => [0, 1].map(() => join(temporaryFolder(), "out.zarr"));

  test.each(EXPRESSIONS)("%s has the bits of a local run", async (_, build, sign, options = {}) => {
    const array = build(x);
    expect(String(array.explain({ ...cluster, ...options }))).toContain(sign);
    const expected = await array.compute({ ...BUDGET, ...options });
    expectSameBits(await array.compute({ ...cluster, ...options }), expected);
  });

  test("so has a plan that is cut for many workers", async () => {
    const executor = bullmq({ connection: redis.url, queue: QUEUE, workers: 4 });
    const total = lz.random([4e6], { seed: 2, chunks: 1e5 }).cumsum().sum();
    expect(total.explain({ ...BUDGET, executor }).tasks).toBeGreaterThan(
      total.explain(BUDGET).tasks,
    );
    const expected = await total.compute({ ...BUDGET, executor: { ...localExecutor, workers: 4 } });
    expectSameBits(await total.compute({ ...cluster, executor }), expected);
  });

  test("several results, and several runs at once, stay apart", async () => {
    const arrays = [x.mean(), anomaly(x), x.mean(), chain(x)];
    const expected = await lz.compute(arrays, BUDGET);
    for (const results of await Promise.all([0, 1, 2].map(() => lz.compute(arrays, cluster)))) {
      for (const [index, result] of results.entries()) expectSameBits(result, expected[index]);
      expect(results[0].data).not.toBe(results[2].data);
    }
  });

  test.each([
    ["chunks", {}],
    ["format 2", { format: 2, codec: { name: "blosc", configuration: { shuffle: "bitshuffle" } } }],
    ["shards", { chunks: [10, 8, 8], shards: [60, 16, 24], codec: "gzip" }],
    ["packed integers", { encoding: { dtype: "int16", scale_factor: 0.001, _FillValue: -9999 } }],
  ])("toZarr writes the same files, as %s", async (_, options) => {
    const [local, remote] = targets();
    const arrays = { anomaly: anomaly(x), smooth: chain(x) };
    const expected = await lz.toZarr(arrays, local, { ...BUDGET, ...options });
    const report = await lz.toZarr(arrays, remote, { ...cluster, ...options });
    expectSameFiles(remote, local);
    expect(report.tasks).toBe(expected.tasks);
    expect(report.bytesWritten).toBeGreaterThanOrEqual(expected.bytesWritten);
  });

  test("rechunking goes through scratch, and over an array that is there", async () => {
    const [local, remote] = targets();
    const source = join(temporaryFolder(), "rows");
    await lz.random([64, 96, 96], { seed: 4, chunks: [1, 96, 96] }).toZarr(source);
    const columns = (await lz.open(source)).rechunk([64, 16, 16]);
    const options = { memory: "2MB", mode: "overwrite" };
    expect(String(columns.explain({ ...BUDGET, memory: "2MB" }))).toContain("rechunk [scratch]");
    for (const target of [local, remote]) await lz.arange(50, { chunks: 7 }).toZarr(target);
    await columns.toZarr(local, { ...BUDGET, ...options });
    await columns.toZarr(remote, { ...cluster, ...options });
    expectSameFiles(remote, local);
  });

  test("a source may be in a zip file, and the connection an ioredis client", async () => {
    const zip = join(temporaryFolder(), "in.zip");
    execFileSync("cmake", ["-E", "tar", "cf", zip, "--format=zip", "in.zarr"], { cwd: folder });
    const zipped = await lz.open(`${zip}/v`);
    const connection = new Redis({ host: "127.0.0.1", port: redis.port, lazyConnect: true });
    const executor = bullmq({ connection, queue: QUEUE });
    expectSameBits(await zipped.max().compute({ ...cluster, executor }), await x.max().compute());
  });

  test("progress rises to its total, also while tasks are under way", async () => {
    const { x: remote, gate } = await gatedSample();
    const seen = [];
    gate.holds = (key) => key.startsWith("/v/c/11/");
    const lanes = remote.cumsum({ axis: "time", method: "sequential" });
    const running = lanes.compute({ ...cluster, progress: (progress) => seen.push(progress) });
    await eventually(() => expect(seen).not.toEqual([]));
    gate.release();
    await running;
    const done = seen.map((progress) => progress.done);
    expect(done).toEqual([...new Set(done)].sort((a, b) => a - b));
    expect(done.at(-1)).toBe(seen[0].total);
    expect(seen[0].bytesRead).toBeGreaterThan(0);
  });

  test("550,000 chunks put only a few jobs in Redis, and an abort clears them", async () => {
    const huge = lz.random([5500, 1000, 1000], { seed: 1, chunks: [1, 100, 100] });
    const controller = new AbortController();
    let done = 0;
    const running = huge.toZarr(targets()[0], {
      ...cluster,
      signal: controller.signal,
      progress: (progress) => {
        done = progress.done;
      },
      encoding: { dtype: "uint8" },
    });
    await eventually(() => expect(done).toBeGreaterThan(20));
    const jobs = (await redis.leftovers()).filter((key) => /-\d+-\d+$/.test(key));
    expect(jobs.length).toBeGreaterThan(0);
    expect(jobs.length).toBeLessThanOrEqual(8);
    const reason = new Error("enough");
    controller.abort(reason);
    await expect(running).rejects.toBe(reason);
  });

  test("an aborted write resumes, and does not read again for what it had finished", async () => {
    const { x: remote, gate } = await gatedSample();
    const [local, target] = targets();
    const controller = new AbortController();
    gate.closeAfter(80);
    const options = { ...cluster, mode: "resume" };
    const running = remote.sqrt().toZarr(target, { ...options, signal: controller.signal });
    await eventually(() => expect(readdirSync(join(target, "c/0"))).not.toEqual([]));
    await eventually(() => expect(gate.held).not.toEqual([]));
    controller.abort();
    await expect(running).rejects.toMatchObject({ name: "AbortError" });

    gate.release();
    const { chunksRead } = await remote.sqrt().toZarr(target, options);
    expect(chunksRead).toBeLessThan((await remote.sqrt().toZarr(local, BUDGET)).chunksRead);
    expectSameFiles(target, local);
    expect(await remote.sqrt().toZarr(target, options)).toMatchObject({ chunksWritten: 0 });
  });

  test("a worker's error keeps its code, and names the worker and the chunk", async () => {
    await expect(x.astype("int8").compute(cluster)).rejects.toEqual(
      lazarrError("OVERFLOW", /^worker \d+ on .*: astype, in the chunk at \[/),
    );
    const own = temporaryFolder();
    const damaged = await storedSample(own);
    writeFileSync(join(own, "in.zarr/v/c/3/1/1"), "no zstd");
    await expect(damaged.mean().compute(cluster)).rejects.toEqual(
      lazarrError("CORRUPT_DATA", "c/3/1/1"),
    );
  });

  test("the example in the docs runs", async () => {
    const [example] = codeBlocks("docs/clusters.md", "js");
    const program = example
      .replace(
        /connection: "[^"]*", queue: "[^"]*"/,
        `connection: "${redis.url}", queue: "${QUEUE}"`,
      )
      .replaceAll('"/shared/', `"${temporaryFolder()}/`);
    expect(program.match(/redis:[^"]*/g)).toEqual([redis.url]);
    const driver = spawnNode(["--input-type=module", "--eval", program], { cwd: root });
    expect([await driver.exited, driver.output]).toEqual([
      [0, null],
      expect.stringMatching(/NDArray/),
    ]);
  });

  test("an error in the progress callback ends the run", async () => {
    const error = new Error("from the callback");
    const progress = () => {
      throw error;
    };
    await expect(chain(x).compute({ ...cluster, progress })).rejects.toBe(error);
  });
});
