// A job that waits for the disk leaves its core to the next.
import { closeSync, openSync, readdirSync, readSync } from "node:fs";
import { cpus } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { Workspace } from "#kernels";
import { addon } from "#native";
import { describeWithDisk, dirtiedDuring, fetchedDuring } from "../support/disk.js";
import { temporaryFolder } from "../support/temporary.js";

const LENGTH = 8 << 20;
const CHUNK = { shape: [LENGTH], strides: [1], fill: Uint8Array.of(0), encodedLimit: LENGTH };
const WHOLE = Float64Array.of(1, 0, 0, -1, 0, LENGTH);
const MOST_STAND_INS = 8;
const PATIENTLY = { timeout: 60_000, interval: 100 };

// The pool keeps the threads of the widest run so far, so this file has a process to itself.
const allThreads = () => readdirSync("/proc/self/task").length;
let threadsOfNode;
const poolThreads = () => allThreads() - threadsOfNode;

/** Jobs on uncompressed chunks. */
function setUp({ isUncached, threads = 1 }) {
  threadsOfNode ??= allThreads();
  const workspace = new Workspace({ threads, retain: 0 });
  onTestFinished(() => workspace.close());
  const { handle } = workspace;
  const folder = temporaryFolder();
  const encoder = addon.createEncoder(CHUNK);
  const compressor = { name: "zstd", level: 9, checksum: false };
  const slowEncoder = addon.createEncoder({ ...CHUNK, compressor });
  const uncachedFrom = isUncached ? 0 : undefined;
  const decoder = addon.createDecoder({ ...CHUNK, steps: [] });
  const [block, copy] = [0, 1].map(() => workspace.allocateBytes(LENGTH));
  const words = new Uint32Array(block.buffer);
  for (let index = 0; index < words.length; index++) words[index] = index;
  return {
    folder,
    write: (key = "0") =>
      addon.encodeFiles(handle, encoder, [key], WHOLE, block, folder, uncachedFrom),
    read: (key = "0") => addon.decodeFiles(handle, decoder, [key], WHOLE, copy.fill(0), folder),
    compute: () => addon.encodeBytes(handle, slowEncoder, ["0"], WHOLE, block, copy),
    idle: () => addon.evictFiles(handle, []),
    isCopied: () => Buffer.compare(block, copy) === 0,
  };
}

/** The jobs' indices, in the order in which they end. */
async function orderOf(...jobs) {
  const order = [];
  await Promise.all(jobs.map((job, index) => job.then(() => order.push(index))));
  return order.join();
}

/** How many bytes come from the disk when one byte of a file is read. */
function fetchedFor(path, position) {
  const file = openSync(path);
  const fetched = fetchedDuring(() => readSync(file, new Uint8Array(1), 0, 1, position));
  closeSync(file);
  return fetched;
}

/** A quick disk or another process can spoil one try. */
async function happens(attempt) {
  for (let tries = 0; tries < 25; tries++) if (await attempt()) return true;
  return false;
}

describeWithDisk("with one thread", () => {
  test.each([true, false])("a write is passed only if it is uncached: %s", async (isUncached) => {
    const { write, idle } = setUp({ isUncached });
    expect(await happens(async () => (await orderOf(write(), idle())) === "1,0")).toBe(isUncached);
  });

  test.each([true, false])("a read is passed only if it is uncached: %s", async (isUncached) => {
    const { write, read, idle, isCopied } = setUp({ isUncached });
    const isPassed = async () => (await orderOf(read(), idle())) === "1,0";
    expect(await happens(() => write().then(isPassed))).toBe(isUncached);
    expect(isCopied()).toBe(true);
  });

  test("a write waits for the job that took its core, and goes before the next", async () => {
    const { write, compute, idle } = setUp({ isUncached: true });
    expect(await happens(async () => (await orderOf(write(), compute(), idle())) === "1,0,2")).toBe(
      true,
    );
  });

  test("an uncached write makes no copy in the cache", async () => {
    const { write } = setUp({ isUncached: true });
    // Other processes can only add to the count, so one quiet moment settles it.
    await expect.poll(() => dirtiedDuring(write), PATIENTLY).toBeLessThan(LENGTH / 4096 / 4);
  });

  test("a read goes on from where the cache ends", async () => {
    const { folder, write, read, isCopied } = setUp({ isUncached: true });
    await write();
    expect(fetchedFor(join(folder, "0"), 0)).toBeGreaterThan(0);
    expect([await read(), isCopied()]).toEqual([LENGTH, true]);
  });
});

describeWithDisk("with a thread for each core", () => {
  test("more jobs wait than there are threads to stand in, and those threads end", async () => {
    const threads = cpus().length;
    const { write, read, isCopied } = setUp({ isUncached: true, threads });
    const keys = Array.from({ length: threads + 2 * MOST_STAND_INS }, (_, index) => String(index));
    const counts = await Promise.all(keys.map((key) => write(key).then(poolThreads)));
    expect(Math.max(...counts)).toBeGreaterThan(threads);
    expect(Math.max(...counts)).toBeLessThanOrEqual(threads + MOST_STAND_INS);
    await expect.poll(poolThreads, PATIENTLY).toBe(threads);
    for (const key of keys) expect([await read(key), isCopied()]).toEqual([LENGTH, true]);
  });
});
