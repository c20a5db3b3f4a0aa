// Threads share the chunks and lanes of a block, and a kernel takes over an input that nobody else needs.
import { setImmediate } from "node:timers/promises";
import * as lz from "lazarr";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Partition, scratchArray } from "#graph/engine";
import { wholeBox } from "#kernels";
import { Workspace } from "#kernels/runtime";
import { createScratch, noCounts } from "#zarr-io";
import { lazarrError } from "../support/errors.js";
import { runChecked, sameBits } from "./running.js";
import { stored } from "./stores.js";

const dims = ["time", "place"];
const along = { axis: "time" };

/** Each `pause` stands for a read. `most` is how many were under way at once. */
function overlappingReads() {
  let now = 0;
  const reading = {
    most: 0,
    async pause() {
      reading.most = Math.max(reading.most, ++now);
      await setImmediate();
      now--;
    },
  };
  return reading;
}

/** One column of three chunks, with a tenth of the values missing. */
async function column(dtype) {
  const noise = lz.random([120, 12_001], { seed: 1, dims, chunks: [40, -1] });
  return (await stored(noise.where(noise.gt(0.1)).astype(dtype), { codec: "none" })).x;
}

describe.each(["float32", "float64"])("a single column of %s chunks", (dtype) => {
  const labels = Array.from({ length: 120 }, (_, time) => Math.floor(time / 7) % 5);
  const inOrder = { ...along, method: "sequential" };
  const smooth = (x) => x.ffill(inOrder).rolling(9, { ...inOrder, minCount: 1 });

  test.each([
    ["a window", (x) => smooth(x).median()],
    ["groups", (x) => smooth(x).mean().groupBy(labels, along).std()],
    ["whole lanes", (x) => x.quantile([0.1, 0.5], along)],
  ])("gives the same bits on many threads, within its memory: %s", async (_, build) => {
    const result = build(await column(dtype));
    const run = async (threads) =>
      (await runChecked([result], { threads, streamed: true })).results[0];
    expect(sameBits(await run(1), await run(5))).toBe(true);
  });
});

test("the chunks of a lone block are read side by side", async () => {
  const x = lz.random([120, 4001], { seed: 1, dims, chunks: [40, -1] });
  const { x: source, store } = await stored(x, { codec: "none" });
  const reading = overlappingReads();
  store.beforeRead = reading.pause;
  const { results } = await runChecked([source.median(along)], { threads: 4 });
  expect([reading.most, store.tally]).toEqual([3, { 1: 3 }]);
  expect(sameBits(results[0], await x.median(along).compute())).toBe(true);
});

test.each(["float32", "float64"])(
  "threads share long %s lanes that lie across the rows",
  async (dtype) => {
    const [rows, lanes] = [7001, 70];
    // Each lane holds its own number plus 0 to 7000, out of order.
    const data = Float64Array.from(
      { length: rows * lanes },
      (_, at) => ((Math.floor(at / lanes) * 4001) % rows) + (at % lanes),
    );
    const x = lz.fromArray(data, { shape: [rows, lanes], chunks: -1, dims }).astype(dtype);
    const inMemory = lz.fromArray(await x.compute(), { chunks: -1 });
    const { results } = await runChecked([inMemory.quantile([0, 0.5, 1], { axis: 0 })], {
      threads: 4,
    });
    const expected = [0, 3500, 7000].flatMap((value) =>
      Array.from({ length: lanes }, (_, lane) => value + lane),
    );
    expect([...results[0].data]).toEqual(expected);
  },
);

test("several threads read the cells of scratch side by side", async () => {
  const x = lz.random([400, 16], { seed: 1 });
  const scratch = new Map();
  const reading = overlappingReads();
  scratch.get = async (key) => {
    await reading.pause();
    return Map.prototype.get.call(scratch, key);
  };
  const workspace = new Workspace({ threads: 2, retain: 0 });
  onTestFinished(() => workspace.close());
  const io = { workspace, counts: noCounts() };
  const chunks = [Partition.regular(400, 10), Partition.whole(16)];
  const array = await scratchArray(await createScratch(scratch), "0", { chunks, dtype: "float64" });
  const values = { ...(await x.compute()), offset: 0 };
  const into = workspace.allocate("float64", x.shape);
  await array.write(wholeBox(x.shape), values, io);
  await array.read(wholeBox(x.shape), into, io, 2);
  expect(reading.most).toBe(3);
  expect(sameBits(into, values)).toBe(true);
});

test("an error in any thread's lanes fails the run", async () => {
  for (const place of [0, 6000, 12_000]) {
    const data = new Float32Array(40 * 12_001).fill(Number.NaN, place, place + 1);
    const x = lz.fromArray(data, { shape: [40, 12_001], chunks: -1, dims });
    const running = x.astype("int8").cummax(along).compute({ threads: 4 });
    await expect(running).rejects.toEqual(lazarrError("OVERFLOW"));
  }
});

describe("a kernel's result takes the place of its input", () => {
  test("so that a block is held once", async () => {
    const x = await column("float64");
    const allocate = vi.spyOn(Workspace.prototype, "allocate");
    onTestFinished(() => allocate.mockRestore());
    const blocksFor = async (result) => {
      allocate.mockClear();
      await runChecked([result], { threads: 1, streamed: true });
      return allocate.mock.calls.filter(([, shape]) => String(shape) === "40,12001").length;
    };
    const totals = x.cumsum({ ...along, method: "sequential" });
    expect([await blocksFor(totals), await blocksFor(totals.astype("int64"))]).toEqual([3, 6]);
  });

  test.each([
    ["another result", (x) => [x.add(1), x, x.mul(2)]],
    ["another kernel", (x) => [x.cumsum(along).add(x.cumsum({ axis: "place" }))]],
    ["a view", (x) => [x.neg().add(x.slice({ place: lz.slice(null, null, -1) }))]],
    [
      "the next block",
      (x) => [
        x
          .rolling(5, { ...along, method: "overlap" })
          .max()
          .sub(x.shift(3, along)),
      ],
    ],
  ])("unless %s reads that too", async (_, build) => {
    const x = await column("float32");
    // An array in memory is never written to.
    const held = lz.fromArray(await x.compute(), { chunks: [40, -1] });
    const [actual, expected] = await Promise.all(
      [x, held].map((source) => runChecked(build(source), { threads: 2, streamed: true })),
    );
    expect(
      actual.results.map((result, at) => sameBits(result, expected.results[at])),
    ).not.toContain(false);
  });
});
