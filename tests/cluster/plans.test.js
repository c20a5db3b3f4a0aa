import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import fc from "fast-check";
import * as lz from "lazarr";
import { describe, expect, test } from "vitest";
import { loadPlan } from "../../packages/cluster/src/plans/load.js";
import { parsePlan } from "../../packages/cluster/src/plans/parse.js";
import { localExecutor } from "../../packages/graph/src/exec/local/executor.js";
import { root } from "../../scripts/shell.js";
import { advance, randomModel } from "../graph/random-models.js";
import { onThreads } from "../graph/running.js";
import { anomaly } from "../graph/samples.js";
import { stepsFor } from "../graph/steps/index.js";
import { lazarrError } from "../support/errors.js";
import { temporaryFolder } from "../support/temporary.js";
import { randomSource } from "../support/values.js";
import { BUDGET, expectSameBits, storedSample } from "./support/data.js";
import { planText, roundTrip, runLoaded, WORKER } from "./support/in-process.js";

const load = async (text) => loadPlan(parsePlan(text), WORKER.memory);
const textOf = (array, scratch = temporaryFolder()) =>
  planText((executor) => array.compute({ ...BUDGET, executor, scratch }));

test("random expressions keep their bits, with tasks in any order and some run twice", async () => {
  const scratch = temporaryFolder();
  let compared = 0;
  async function check(seed) {
    const random = randomSource(seed);
    let model = await randomModel(random);
    const copy = join(scratch, `${seed}`);
    await model.array.toZarr(copy, { codec: "none", mode: "overwrite" });
    const { dtype, shape, chunks } = model.array;
    model.array = random.chance(0.3)
      ? await lz.open(copy)
      : lz.fromArray(model.values, { dtype, shape, chunks });
    for (let steps = 1 + random.below(4); steps > 0; steps--) {
      if (model.shape.length === 0 || model.values.length > 20_000) break;
      model = advance(model, random.pick(stepsFor(model)), random);
    }
    const workers = random.pick([1, 1, 5]);
    const options = { memory: random.pick([3e4, 1e5, 1e6, 1e9]), threads: 1 + random.below(3) };
    const on = (executor) => model.array.compute({ ...options, executor, scratch });
    try {
      const inline = await on({ ...localExecutor, workers });
      expectSameBits(await on(roundTrip(workers)), inline);
      if (options.memory === 1e9) expectSameBits(await on({ ...onThreads(2), workers }), inline);
      compared++;
    } catch (error) {
      if (!/function of yours|does not fit in|the result takes/.test(error.message)) throw error;
    }
  }
  const runs = Number(process.env.LAZARR_RUNS ?? 80);
  const property = fc.asyncProperty(fc.noShrink(fc.noBias(fc.nat())), check);
  await fc.assert(property, { seed: Number(process.env.LAZARR_SEED ?? 6), numRuns: runs });
  expect(compared).toBeGreaterThan(runs / 2);
});

test("a plan of version 1 still runs", async () => {
  const scratch = temporaryFolder();
  const write = (path, content) => {
    mkdirSync(dirname(join(scratch, path)), { recursive: true });
    writeFileSync(join(scratch, path), content);
  };
  write("lazarr-scratch-fixture/scratch.json", '{"version":1}');
  const seasons = Int32Array.from({ length: 132 }, (_, month) => Math.floor((month % 12) / 3));
  write("lazarr-scratch-fixture/parcel-0/0", seasons);
  const text = readFileSync(new URL("plan-version-1.json", import.meta.url), "utf8")
    .replace('"/winds.zarr"', JSON.stringify(join(root, "examples/winds.zarr")))
    .replace('"/scratch"', JSON.stringify(scratch));
  const results = await runLoaded(await load(text));

  const u = await lz.open(join(root, "examples/winds.zarr/u"));
  const smooth = u
    .slice({ lon: lz.slice(60, 90, 2) })
    .rolling(3, { axis: "time" })
    .median();
  const filled = smooth.where(smooth.gt(-5)).ffill({ axis: "time", limit: 2 });
  const groups = filled.groupBy(seasons, { axis: "time" });
  const highest = filled.sub(groups.expand(groups.mean())).quantile([0.9], { axis: "time" });
  const expected = await lz.compute([highest, groups.count()], BUDGET);
  expect(expected[0].data.some(Number.isFinite)).toBe(true);
  for (const [index, array] of expected.entries()) expectSameBits(results.get(index), array);
});

test("a plan's size follows its operations, not its chunks", async () => {
  const x = lz.random([5500, 1000, 1000], { seed: 1, chunks: [1, 100, 100] });
  expect((await textOf(x.ffill({ axis: 0, limit: 3 }).max())).length).toBeLessThan(3000);
});

test("planning for more workers gives more tasks where lanes are few", () => {
  const x = lz.random([1e10], { seed: 1, chunks: 1e6 });
  const tasksOf = (array, workers) =>
    array.explain({ memory: "1GB", threads: 8, executor: roundTrip(workers) }).stages[0].tasks;
  expect(tasksOf(x.mean(), 1)).toBeLessThanOrEqual(16);
  expect(tasksOf(x.mean(), 200)).toBeGreaterThan(1000);
  expect(tasksOf(x.cumsum(), 200)).toBeGreaterThan(200);
});

describe("places", () => {
  test("are absolute, however the user spelt them", async () => {
    const folder = temporaryFolder();
    await storedSample(folder);
    const x = await lz.open(relative(".", join(folder, "in.zarr/v")));
    const { sources, scratch } = parsePlan(await textOf(x.mean(), relative(".", folder)));
    expect([sources[0].place.root, scratch.root]).toEqual([join(folder, "in.zarr"), folder]);
  });

  test("must be there, and be what the driver saw", async () => {
    const folder = temporaryFolder();
    const text = await textOf((await storedSample(folder)).mean());
    renameSync(join(folder, "in.zarr"), join(folder, "away.zarr"));
    await expect(load(text)).rejects.toEqual(lazarrError("NOT_FOUND", "cannot see a source"));
    await lz.arange(3).toZarr(join(folder, "in.zarr/v"));
    await expect(load(text)).rejects.toEqual(lazarrError("NOT_FOUND", "is float64 (3) in chunks"));
  });

  test("take chunks only where the write has begun", async () => {
    const target = join(temporaryFolder(), "out");
    const scratch = temporaryFolder();
    const text = await planText((executor) => lz.arange(9).toZarr(target, { executor, scratch }));
    rmSync(target, { recursive: true });
    await expect(load(text)).rejects.toEqual(lazarrError("NOT_FOUND", "cannot see the target"));
  });

  test("give an error, and no fill value, for a chunk that scratch has lost", async () => {
    const text = await textOf(lz.fromArray([1, 2, 3]).sum());
    const { root: folder, path } = parsePlan(text).scratch;
    rmSync(join(folder, path, "parcel-0/0"));
    await expect(load(text)).rejects.toEqual(lazarrError("IO", "has gone missing"));
  });
});

test.each([
  ["version", 2, "UNSUPPORTED", "has version 2"],
  ["code", "process.exit()", "CORRUPT_DATA", 'no option "code"'],
  ["nodes.0.op.kind", "intermediate", "CORRUPT_DATA", '"intermediate"'],
  ["nodes.0.op", { kind: "mapBlocks", fn: "() => 0" }, "CORRUPT_DATA", "fn must be an object"],
  ["nodes.2.op.name", "constructor", "CORRUPT_DATA", '"constructor"'],
  ["nodes.2.inputs.0", 99, "CORRUPT_DATA", "do not come before"],
  ["nodes.0.dtype", "int8", "CORRUPT_DATA", "not what it says"],
  ["parcels.0.length", 239, "CORRUPT_DATA", "outside its broadcast input"],
  ["budget.threads", 1e6, "CORRUPT_DATA", "threads"],
  ["scratch.root", "relative", "CORRUPT_DATA", "absolute path"],
  ["scratch.path", "home", "INVALID_ARGUMENT", "area for scratch"],
])("a plan whose %s is %j is refused", async (path, value, code, words) => {
  const plan = JSON.parse(await textOf(anomaly(await storedSample())));
  const keys = path.split(".");
  keys.slice(0, -1).reduce((part, key) => part[key], plan)[keys.at(-1)] = value;
  await expect(load(JSON.stringify(plan))).rejects.toEqual(lazarrError(code, words));
});
