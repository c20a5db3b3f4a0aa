import { readFileSync, rmSync, writeFileSync } from "node:fs";
import * as lz from "lazarr";
import { expect, test } from "vitest";
import { addon } from "#native";
import { asSideWork, openArray } from "#zarr-io";
import { survey } from "../../packages/zarr-io/src/read/versions/survey.js";
import { ABSENT } from "../../packages/zarr-io/src/stores/store.js";
import { lazarrError } from "../support/errors.js";
import { ramp } from "../zarr/support/stores.js";
import { contentOf, days, newStore, pausing } from "./support.js";

const ONE_AT_A_TIME = { threads: 1, memory: 1e6 };
const big = (plus) =>
  lz.full([16, 20_000], plus, { dtype: "float32", dims: ["t", "x"], chunks: [1, 20_000] });

test("an array that was opened before an overwrite with other packing or labels is refused", async () => {
  const target = `${newStore()}/v`;
  const write = (array, scaleFactor) =>
    array.toZarr(target, { mode: "overwrite", encoding: { dtype: "int16", scaleFactor } });
  await write(days(0, 4), 0.5);
  const held = await lz.open(target);
  await write(days(0, 4, { plus: 1 }), 0.5);
  expect(await contentOf(held)).toEqual(await contentOf(days(0, 4, { plus: 1 })));
  await write(days(1, 4), 0.5);
  await expect(held.compute()).rejects.toEqual(
    lazarrError("CONFLICT", 'coordinate "time" has changed'),
  );
  await write(days(0, 4), 0.25);
  await expect(held.compute()).rejects.toEqual(lazarrError("CONFLICT", "metadata has changed"));
  await expect(held.blocks().next()).rejects.toEqual(lazarrError("CONFLICT"));
  await write(days(0, 3), 0.5);
  await expect(held.toZarr(newStore())).rejects.toEqual(lazarrError("CONFLICT"));
});

test.each([
  ["an overwrite", (target) => big(2).toZarr(target, { mode: "overwrite", codec: "none" })],
  [
    "a region",
    (target) =>
      big(2)
        .slice([lz.slice(14)])
        .toZarr(target, { region: [lz.slice(14)] }),
  ],
  [
    "a file written in place",
    (target) => writeFileSync(`${target}/c/15/0`, new Float32Array(20_000)),
  ],
  ["a truncated file", (target) => writeFileSync(`${target}/c/15/0`, "")],
  ["a deleted file", (target) => rmSync(`${target}/c/15/0`)],
])("a run fails, and publishes nothing, after %s in its source", async (_, change) => {
  const [source, target] = [newStore(), newStore()];
  const changing = async () => {
    await big(1).toZarr(source, { mode: "overwrite", codec: "none" });
    return pausing(await lz.open(source), async () => change(source));
  };
  await expect((await changing()).sum().compute(ONE_AT_A_TIME)).rejects.toEqual(
    lazarrError("CONFLICT", "while it was being read"),
  );
  await expect((await changing()).toZarr(target)).rejects.toEqual(lazarrError("CONFLICT"));
  await expect(lz.open(target)).rejects.toEqual(lazarrError("NOT_FOUND"));
});

test("a change to chunks that a run does not need is no conflict", async () => {
  const source = newStore();
  await big(1).toZarr(source);
  const some = (await lz.open(source)).slice([[0, 7, 15]]);
  const run = pausing(some, async () => rmSync(`${source}/c/8/0`))
    .sum()
    .compute();
  expect((await run).item()).toBe(60_000);
});

test("in a store object, the record shows that lazarr wrote it during the run", async () => {
  const store = new Map();
  await big(1).toZarr(store);
  const run = pausing(await lz.open(store), () => big(2).toZarr(store, { mode: "overwrite" }));
  await expect(run.sum().compute()).rejects.toEqual(lazarrError("CONFLICT", "written again"));
});

test("a resume fails if an input has changed, whether or not the write had finished", async () => {
  const [source, done, unfinished] = [newStore(), newStore(), newStore()];
  await big(1).toZarr(source, { codec: "none" });
  const write = async (target, options) =>
    (await lz.open(source)).add(1).toZarr(target, { mode: "resume", ...ONE_AT_A_TIME, ...options });
  await write(done);
  const stop = new AbortController();
  await expect(
    write(unfinished, { signal: stop.signal, progress: ({ done }) => done > 1 && stop.abort() }),
  ).rejects.toThrow();
  expect(await write(done)).toMatchObject({ chunksWritten: 0 });
  writeFileSync(`${source}/c/0/0`, new Float32Array(20_000));
  for (const target of [done, unfinished])
    await expect(write(target)).rejects.toEqual(lazarrError("CONFLICT", "an input has changed"));
});

test("a resume goes on if only inputs of unfinished chunks have changed, and then counts those", async () => {
  const [source, target] = [newStore(), newStore()];
  const options = { chunks: 20_000, codec: "none" };
  await lz.full([80_000], 1, { dtype: "float32" }).toZarr(source, options);
  const write = async () =>
    (await lz.open(source)).toZarr(target, { mode: "resume", ...options, ...ONE_AT_A_TIME });
  const store = (index, value, length = 20_000) =>
    writeFileSync(`${source}/c/${index}`, new Float32Array(length).fill(value));
  for (const index of [2, 3]) store(index, 0, 5);
  for (const index of [2, 3]) {
    await expect(write()).rejects.toEqual(lazarrError("CORRUPT_DATA"));
    store(index, index);
  }
  await write();
  expect((await (await lz.open(target)).sum().compute()).item()).toBe(7 * 20_000);
  expect(await write()).toMatchObject({ chunksWritten: 0 });
});

test("chunks that move within a shard are not read at their old offsets", async () => {
  const source = newStore();
  const options = { chunks: [1, 20_000], shards: [16, 20_000], codec: "none" };
  const rows = big(0).add(lz.arange(16, { dims: ["t"], dtype: "float32" }));
  await rows.toZarr(source, options);
  // The same chunks in the opposite order, under an index that says so.
  const shard = readFileSync(`${source}/c/0/0`);
  const index = new BigUint64Array(
    ramp(16).flatMap((row) => [BigInt(80_000 * (15 - row)), 80_000n]),
  );
  const chunks = ramp(16).map((row) => shard.subarray(80_000 * (15 - row), 80_000 * (16 - row)));
  const checksum = Uint32Array.of(addon.crc32c(new Uint8Array(index.buffer)));
  const moved = Buffer.concat([...chunks, Buffer.from(index.buffer), Buffer.from(checksum.buffer)]);

  const array = await openArray(source);
  const firsts = await asSideWork(async (io) => {
    const into = io.workspace.allocate("float32", [1, 1]);
    const found = [];
    for (const row of [1, 2]) {
      await array.read({ start: [row, 0], shape: [1, 1] }, into, io);
      found.push(into.data[0]);
      writeFileSync(`${source}/c/0/0`, moved);
    }
    return found;
  });
  expect(firsts).toEqual([1, 2]);
});

test.each([
  ["a listing", [1, 2]],
  ["a request for each", [1, 5000]],
])("%s finds the versions of chunks that are nested without saying so", async (_, grid) => {
  const store = {
    versionOf: async (key) => (key === "v/0/1" ? "etag" : ABSENT),
    listing: { versions: async (_, take) => take("0/1", "etag") },
  };
  const keys = { prefixed: false, separator: ".", rank: 2 };
  const objects = { place: { store, path: "v" }, keys, grid };
  const versions = await survey(objects, Float64Array.of(0, 1), { effort: "update" });
  expect(Array.from(versions, Math.sign)).toEqual([0, 1]);
});
