// No damage to a chunk may crash the process, and none that can be noticed may give a number.
import { mkdirSync, rmSync, symlinkSync } from "node:fs";
import fc from "fast-check";
import * as lz from "lazarr";
import { describe, expect, test } from "vitest";
import { lazarrError } from "../support/errors.js";
import { isWindows } from "../support/requirements.js";
import { temporaryFolder } from "../support/temporary.js";
import { format2, ramp, read, saveStore, storeOf } from "./support/stores.js";

const values = ramp(2000).map((index) => index % 37);
const array = lz.fromArray(Int32Array.from(values), { chunks: 1000 });

const LAYOUTS = {
  none: { codec: "none" },
  zstd: { codec: "zstd" },
  gzip: { codec: "gzip" },
  blosc: { codec: "blosc" },
  bitshuffle: { codec: { name: "blosc", configuration: { shuffle: "bitshuffle" } } },
  shards: { chunks: 250, shards: 1000 },
};

async function written(options) {
  const store = new Map();
  await array.toZarr(store, options);
  return store;
}

describe.each(Object.keys(LAYOUTS))("with %s", (layout) => {
  test("a truncated chunk is corrupt, in memory and on disk", async () => {
    const store = await written(LAYOUTS[layout]);
    const whole = store.get("/c/1");
    for (const length of [0, 1, 15, whole.length >> 1, whole.length - 1]) {
      store.set("/c/1", whole.subarray(0, length));
      for (const source of [store, saveStore(store, temporaryFolder())]) {
        await expect(read(source)).rejects.toEqual(lazarrError("CORRUPT_DATA", "chunk c/1"));
      }
    }
  });

  test("a changed byte is corrupt, or else the format has no checksum", async () => {
    const store = await written(LAYOUTS[layout]);
    const whole = store.get("/c/1");
    const stored = await lz.open(store);
    const isChecked = ["zstd", "gzip", "shards"].includes(layout);
    const change = [fc.nat(whole.length - 1), fc.integer({ min: 1, max: 255 })];
    const property = fc.asyncProperty(...change, async (at, bits) => {
      store.set("/c/1", whole.with(at, whole[at] ^ bits));
      const outcome = await stored.compute().catch((error) => error);
      if (outcome instanceof Error) expect(outcome).toEqual(lazarrError("CORRUPT_DATA", "c/1"));
      else if (isChecked) expect([...outcome.data]).toEqual(values);
    });
    await fc.assert(property, { seed: 5, numRuns: 100 });
  });

  test("a chunk of another size is corrupt", async () => {
    const store = await written(LAYOUTS[layout]);
    for (const length of [500, 2000]) {
      const sizes =
        layout === "shards" ? { chunks: length / 4, shards: length } : { chunks: length };
      store.set("/c/1", (await written({ ...LAYOUTS[layout], ...sizes })).get("/c/0"));
      await expect(read(store)).rejects.toEqual(lazarrError("CORRUPT_DATA", "chunk c/1"));
    }
  });
});

test.each(["crc32", "crc32c", "adler32", "fletcher32"])("a wrong %s is corrupt", async (id) => {
  const store = storeOf({ ".zarray": format2({ compressor: { id } }), 0: Int32Array.of(7, 7) });
  await expect(read(store)).rejects.toEqual(lazarrError("CORRUPT_DATA", `${id} checksum`));
});

test("blosc's snappy, which numcodecs no longer writes, is read", async () => {
  const stream = [12, 0x04, 1, 2, 0x09, 2, 0x0e, 2, 0];
  const sizes = Uint32Array.of(12, 12, 24 + stream.length, 20, stream.length);
  const chunk = Uint8Array.of(2, 1, 0x50, 1, ...new Uint8Array(sizes.buffer), ...stream);
  const metadata = format2({ shape: [6], compressor: { id: "blosc", cname: "snappy" } });
  expect(await read(storeOf({ ".zarray": metadata, 0: chunk }))).toEqual(new Array(6).fill(0x201));
});

test("only a chunk that is truly absent reads as the fill value", async () => {
  const folder = saveStore(await written({}), `${temporaryFolder()}/a`);
  const stored = await lz.open(folder);
  rmSync(`${folder}/c/1`);
  expect([...(await stored.compute()).data]).toEqual(values.slice().fill(0, 1000));

  if (!isWindows) {
    symlinkSync("nowhere", `${folder}/c/1`);
    await expect(stored.compute()).rejects.toEqual(lazarrError("IO", "c/1: it is a link"));
    rmSync(`${folder}/c/1`);
  }
  mkdirSync(`${folder}/c/1`);
  await expect(stored.compute()).rejects.toEqual(lazarrError("CORRUPT_DATA", "not a file"));
  rmSync(folder, { recursive: true });
  await expect(stored.compute()).rejects.toEqual(lazarrError("IO", "folder is gone"));
});
