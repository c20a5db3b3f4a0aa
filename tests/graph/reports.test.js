// What a plan says beforehand, and a report afterwards.
import { setTimeout } from "node:timers/promises";
import * as lz from "lazarr";
import { describe, expect, test } from "vitest";
import { overlapCounter } from "../support/overlap.js";
import { temporaryFolder } from "../support/temporary.js";
import { answer, serve } from "../zarr/support/server.js";
import { anomaly, chain, cube, invalid, range } from "./samples.js";
import { reopened, stored } from "./stores.js";

const CHUNK_BYTES = 30 * 20 * 20 * 8;
const source = cube([720, 40, 40], [30, 20, 20]);
const time = { axis: "time" };
const sumOf = (items, key) => items.reduce((sum, item) => sum + item[key], 0);

describe("explain plans the very write", () => {
  test.each([
    ["as it is", chain, {}],
    ["in other chunks", (x) => x, { chunks: [-1, 2, 5] }],
    ["in shards", anomaly, { chunks: [30, 10, 10], shards: [60, 20, 20], codec: "blosc" }],
    [
      "packed",
      (x) => x.resample("2D").mean().add(1),
      { encoding: { dtype: "int16", scaleFactor: 0.01 } },
    ],
    ["of cohorts", (x) => x.groupBy("time.day", { method: "cohorts" }).max(), {}],
    ["of a lag", (x) => x.sub(x.shift(100, time)), {}],
    ["of halos", (x) => chain(x, "overlap"), {}],
  ])("%s", async (_, build, storing) => {
    const result = build(await reopened(source, temporaryFolder()));
    const options = { memory: "3MB", threads: 2, ...storing };
    const plan = result.explain(options);
    const report = await result.toZarr(temporaryFolder(), options);
    const outline = ({ stages }) => stages.map(({ name, tasks }) => [name, tasks]);
    expect(outline(report)).toEqual(outline(plan));
    expect(report.peakMemory).toBeLessThanOrEqual(plan.peakMemory);
    const readers = report.stages.filter((_, at) => plan.stages[at].steps[0]?.operation === "read");
    expect((sumOf(readers, "chunksRead") * CHUNK_BYTES) / plan.bytesRead).toBeCloseTo(1, 1);
  });

  test("with the scratch that it takes", async () => {
    const x = await reopened(source, temporaryFolder());
    const scratch = new Map();
    let most = 0;
    const progress = () => {
      most = Math.max(most, sumOf([...scratch.values()], "length"));
    };
    const options = { memory: "1MB", threads: 2, chunks: [-1, 2, 5], scratch };
    await x.toZarr(temporaryFolder(), { ...options, progress });
    expect([most > 0, x.explain(options).scratchBytes]).toEqual([true, most]);
    expect(x.explain().scratchBytes).toBe(0);
  });

  test("or says that it could only plan the array's blocks", () => {
    const large = lz.random([100, 100, 100], { chunks: [50, 50, 100] });
    expect(large.explain({ memory: "3MB" }).warnings).toEqual([
      expect.stringContaining("toZarr with these options would fail"),
    ]);
  });

  test("and refuses what that would", () => {
    expect(() => source.explain({ codec: "zip" })).toThrow('"zip"');
    expect(() => source.explain({ chunk: 1 })).toThrow(invalid('Did you mean "chunks"?'));
    expect(() => source.explain({ chunks: -1, memory: "2MB" })).toThrow("does not fit");
  });
});

test("a plan warns if it reads far more than it must, or leaves most threads idle", async () => {
  const { x } = await stored(source);
  const halos = x.mapOverlap((block) => block, { depth: 1, boundary: "periodic" });
  expect(halos.explain({ memory: "4MB" }).warnings).toEqual([
    expect.stringMatching(/reads its input \d+ times/),
  ]);
  const serial = lz.random(1e10, { chunks: 1e6 }).cumsum({ method: "sequential" });
  expect(String(serial.explain({ threads: 16 }))).toMatch(
    /\nWarning: .* keeps about \d of 16 threads busy/,
  );
  expect(chain(x).explain({ threads: 64 }).warnings).toEqual([]);
});

test("the memory that a refusal advises gives a plan that does not waste reads", async () => {
  const median = (await stored(source)).x.median(time);
  const { message } = await median.compute({ memory: "50kB" }).catch((error) => error);
  const [, memory] = /memory to ([\d.]+ \w+)/.exec(message);
  let report;
  await median.compute({ memory, onReport: (own) => (report = own) });
  expect(report.stages[0].chunksRead).toBeLessThanOrEqual(5 * 96);
});

test("a report has each stage's time, requests and retries", async () => {
  const store = new Map();
  await source.toZarr(store, { path: "v" });
  let failures = 2;
  const { url } = await serve(async (request, response) => {
    await setTimeout(5);
    if (request.url.startsWith("/v/c/") && failures-- > 0) response.writeHead(503).end();
    else answer(store, request, response);
  });
  const reports = [];
  const x = await lz.open(`${url}/v`);
  await x
    .mean(time)
    .cumsum({ axis: "x" })
    .compute({ onReport: (report) => reports.push(report) });
  const [{ stages, ...total }] = reports;
  expect(reports).toHaveLength(1);
  expect(stages[0]).toMatchObject({ name: "mean", chunksRead: 96, requests: 98, retries: 2 });
  expect(stages[0].waitSeconds).toBeGreaterThan(0.4);
  expect(stages[0].cpuSeconds).toBeGreaterThan(0);
  expect(stages.at(-1)).toMatchObject({ name: "output", requests: 0 });
  for (const key of ["tasks", "bytesRead", "requests", "retries"])
    expect(sumOf(stages, key)).toBe(total[key]);
  expect(sumOf(stages, "seconds")).toBeLessThanOrEqual(total.seconds);
});

test("onReport of a write is called once its array opens", async () => {
  const target = new Map();
  const seen = [];
  const report = await source.toZarr(target, {
    onReport: (own) => seen.push(own, target.has("/zarr.json")),
  });
  expect(seen).toEqual([report, true]);
  await expect(source.compute({ onReport: true })).rejects.toEqual(
    invalid("onReport must be a function"),
  );
});

test.each([
  [undefined, 32],
  [64, 64],
  [8, 8],
])("with storage.concurrency %s, so many requests are in flight", async (concurrency, wanted) => {
  const store = new Map();
  await lz.random([100, 131_072], { chunks: [1, -1] }).toZarr(store, { codec: "none" });
  const requests = overlapCounter(wanted, 300);
  const { url } = await serve(async (request, response) => {
    await (request.url.includes("/c/") ? requests.pause() : requests.pass(0));
    answer(store, request, response);
  });
  await (await lz.open(url, { storage: { concurrency } })).compute({ threads: 1 });
  expect(requests.most).toBe(wanted);
});

test("stages that do not depend on each other run side by side, within the budget", async () => {
  const parts = await Promise.all(
    range(6).map((seed) => stored(lz.random([20_000], { seed }), { codec: "none" })),
  );
  const expectAtOnce = async (memory, count) => {
    const reads = overlapCounter(count, 20);
    for (const { store } of parts) store.beforeRead = reads.pause;
    const onReport = ({ peakMemory }) => expect(peakMemory).toBeLessThanOrEqual(memory);
    const total = await parts
      .map(({ x }) => x.max())
      .reduce((a, b) => a.add(b))
      .compute({ memory, threads: 2, onReport });
    expect(total.item()).toBeCloseTo(6, 2);
    expect(reads.most).toBe(count);
  };
  await expectAtOnce(1e8, 6);
  await expectAtOnce(8e5, 1);
});

test("a failure of an async onReport is the run's", async () => {
  const onReport = () => Promise.reject(new Error("no metrics server"));
  await expect(source.max().compute({ onReport })).rejects.toThrow("no metrics server");
  await expect(source.max().toZarr(new Map(), { onReport })).rejects.toThrow("no metrics server");
});
