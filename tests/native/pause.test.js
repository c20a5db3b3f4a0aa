// A job that waits for the disk leaves its core to the next.
import { closeSync, openSync, readSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { Workspace } from "#kernels";
import { addon } from "#native";
import { describeWithDisk } from "../support/requirements.js";
import { temporaryFolder } from "../support/temporary.js";

const LENGTH = 8 << 20;
const CHUNK = { shape: [LENGTH], strides: [1], fill: Uint8Array.of(0), encodedLimit: LENGTH };
const WHOLE = Float64Array.of(1, 0, 0, -1, 0, LENGTH);

/** Jobs on uncompressed chunks, which have one thread between them. */
function setUp({ isUncached }) {
  const workspace = new Workspace({ threads: 1, retain: 0 });
  onTestFinished(() => workspace.close());
  const { handle } = workspace;
  const folder = temporaryFolder();
  const encoder = addon.createEncoder({ ...CHUNK, uncachedFrom: isUncached ? 0 : undefined });
  const decoder = addon.createDecoder({ ...CHUNK, steps: [] });
  const [block, copy] = [0, 1].map(() => workspace.allocateBytes(LENGTH));
  const words = new Uint32Array(block.buffer);
  for (let index = 0; index < words.length; index++) words[index] = index;
  return {
    folder,
    write: (key = "0") => addon.encodeFiles(handle, encoder, [key], WHOLE, block, folder),
    read: (key = "0") => addon.decodeFiles(handle, decoder, [key], WHOLE, copy.fill(0), folder),
    isCopied: () => Buffer.compare(block, copy) === 0,
    /** Submits a job with nothing to do, and tells whether it ends first. */
    async isPassed(job) {
      const jobs = [job.then(() => false), addon.evictFiles(handle, []).then(() => true)];
      const [first] = await Promise.all([Promise.race(jobs), ...jobs]);
      return first;
    },
  };
}

/** The disk may be done before another thread has started, so one try could miss it. */
async function happens(attempt) {
  for (let tries = 0; tries < 25; tries++) if (await attempt()) return true;
  return false;
}

describeWithDisk("with one thread", () => {
  test.each([true, false])("a write is passed only if it is uncached: %s", async (isUncached) => {
    const { write, isPassed } = setUp({ isUncached });
    expect(await happens(() => isPassed(write()))).toBe(isUncached);
  });

  test.each([true, false])("a read is passed only if it is uncached: %s", async (isUncached) => {
    const { write, read, isPassed, isCopied } = setUp({ isUncached });
    expect(await happens(() => write().then(() => isPassed(read())))).toBe(isUncached);
    expect(isCopied()).toBe(true);
  });

  test("a read goes on from where the cache ends", async () => {
    const { folder, write, read, isCopied } = setUp({ isUncached: true });
    await write();
    const file = openSync(join(folder, "0"));
    readSync(file, new Uint8Array(1));
    closeSync(file);
    expect([await read(), isCopied()]).toEqual([LENGTH, true]);
  });

  test("more jobs wait at once than there are threads to stand in, and all end", async () => {
    const { write, read, isCopied } = setUp({ isUncached: true });
    const keys = Array.from({ length: 12 }, (_, index) => String(index));
    expect(await Promise.all(keys.map(write))).toEqual(keys.map(() => LENGTH));
    for (const key of keys) expect([await read(key), isCopied()]).toEqual([LENGTH, true]);
  });
});
