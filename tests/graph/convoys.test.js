// Between folders and memory, the jobs of several blocks run together. Nothing else may differ.
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import * as lz from "lazarr";
import { afterEach, expect, test, vi } from "vitest";
import { addon } from "#native";
import { LABELLED } from "../../packages/graph/src/api/labelled.js";
import { lazarrError } from "../support/errors.js";
import { temporaryFolder } from "../support/temporary.js";
import { runChecked, sameBits } from "./running.js";
import { chain, cube } from "./samples.js";
import { reopened } from "./stores.js";

afterEach(() => vi.restoreAllMocks());

/** Chunks of 1 MB, each a block of its own, and shorter at the ends of two axes. */
const source = cube([330, 100, 128], [32, 64, 128]);
const time = { axis: "time" };
const onDisk = (options) => reopened(source, temporaryFolder(), { codec: "blosc", ...options });

/** What `work` gives, and how many convoys it sent. */
async function counting(work) {
  const sent = vi.spyOn(addon, "endConvoy").mockClear();
  return { ...(await work()), convoys: sent.mock.calls.length };
}

test.for([
  ["a fill and a window, by month", (x) => chain(x).groupBy("time.month").mean()],
  ["halos", (x) => chain(x, "overlap")],
  ["a backward fill", (x) => x.bfill(time)],
  ["a scan in segments", (x) => x.cumsum({ ...time, method: "blelloch" }).max(time)],
  ["several keys", (x) => x.groupBy({ month: "time.month", day: "time.day" }).max()],
  ["shifted and strided views", (x) => x.sub(x.shift(5, time)).slice({ y: lz.slice(1, 99, 7) })],
  ["a centred window", (x) => x.rolling(9, { ...time, center: true }).max()],
  ["a tree", (x) => x.var()],
  ["shards", (x) => chain(x).max(time), { chunks: [8, 64, 32], shards: [32, 64, 128] }],
])("%s: the same bits, within the plan's memory", async ([, build, storing]) => {
  const [x, options] = [await onDisk(storing), { threads: 1, memory: "48MB" }];
  const { results, convoys } = await counting(() => runChecked([build(x)], options));
  expect(convoys).toBeGreaterThan(0);
  // With that, the plan is the same, but no stage that reads the array has convoys.
  vi.spyOn(x[LABELLED].node.op.array, "readsByJobs", "get").mockReturnValue(false);
  const alone = await counting(() => runChecked([build(x)], options));
  expect(alone.convoys).toBeLessThan(convoys);
  expect(sameBits(results[0], alone.results[0])).toBe(true);
});

test("a write counts every chunk and block", async () => {
  const [x, target] = [await onDisk(), temporaryFolder()];
  const done = [];
  const filled = x.ffill(time);
  const options = { threads: 2, progress: (progress) => done.push(progress.done) };
  const { chunksRead, chunksWritten, convoys } = await counting(() =>
    filled.toZarr(target, options),
  );
  expect([chunksRead, chunksWritten]).toEqual([22, 22]);
  expect(done).toEqual(Array.from({ length: 22 }, (_, index) => index + 1));
  expect(convoys).toBeGreaterThan(0);
  expect(sameBits(await (await lz.open(target)).compute(), await filled.compute())).toBe(true);
});

test.for([
  ["the user's function", (x) => x.mapBlocks((block) => block).toZarr(temporaryFolder())],
  ["a store of the user's", (x) => x.toZarr(new Map(), { threads: 1 })],
  ["threads to spare", (x) => x.cumsum({ ...time, method: "sequential" }).compute({ threads: 64 })],
])("there are none with %s", async ([, run]) => {
  const x = await onDisk();
  expect((await counting(() => run(x))).convoys).toBe(0);
});

test("a damaged chunk is named, nothing after it is written, and the write resumes", async () => {
  const [folder, target] = [temporaryFolder(), temporaryFolder()];
  const x = await reopened(source, folder, { codec: "blosc" });
  const file = join(folder, "array/c/3/0/0");
  const bytes = readFileSync(file);
  writeFileSync(file, bytes.subarray(0, 1000));
  const sums = x.slice({ y: lz.slice(0, 64) }).cumsum({ ...time, method: "sequential" });
  await expect(sums.toZarr(target, { threads: 1 })).rejects.toEqual(
    lazarrError("CORRUPT_DATA", new RegExp(`^${folder}/array: chunk c/3/0/0: `)),
  );
  expect(readdirSync(join(target, "c")).sort()).toEqual(["0", "1", "2"]);

  writeFileSync(file, bytes);
  await sums.toZarr(target, { threads: 1, mode: "resume" });
  expect(sameBits(await (await lz.open(target)).compute(), await sums.compute())).toBe(true);
});

test("after an abort, no more chunks appear", async () => {
  const [x, target] = [await onDisk(), temporaryFolder()];
  const controller = new AbortController();
  const options = { threads: 1, signal: controller.signal, progress: () => controller.abort("no") };
  await expect(x.ffill(time).toZarr(target, options)).rejects.toBe("no");
  const files = () => readdirSync(target, { recursive: true }).sort();
  const before = files();
  await x.mean().compute();
  expect(files()).toEqual(before);
  expect(before).not.toContain("c/10");
});

test("an abort does not wait for a convoy that writes to no store", async () => {
  const x = await onDisk();
  const controller = new AbortController();
  const heldBack = vi.spyOn(addon, "endConvoy").mockImplementation(() => controller.abort("no"));
  const options = { threads: 1, signal: controller.signal };
  await expect(x.ffill(time).compute(options)).rejects.toBe("no");
  expect(heldBack).toHaveBeenCalledOnce();
  const [[workspace]] = heldBack.mock.calls;
  heldBack.mockRestore();
  addon.endConvoy(workspace);
});
