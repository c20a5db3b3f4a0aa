// A read stops at the last byte that it needs, unless that would pass over a checksum.
import { readFileSync, writeFileSync } from "node:fs";
import * as lz from "lazarr";
import { expect, test } from "vitest";
import { lazarrError } from "../support/errors.js";
import { temporaryFolder } from "../support/temporary.js";

const ROWS = 40;
const values = await lz
  .random([ROWS, 20_000], { seed: 1 })
  .mul(1e5)
  .floor()
  .astype("int32")
  .compute();
const zstd = (checksum) => ({ name: "zstd", configuration: { checksum } });
const bytesOf = ({ data }) => Buffer.from(data.buffer, data.byteOffset, data.byteLength);
const rowOf = (row) => bytesOf(values).subarray(80_000 * row, 80_000 * (row + 1));

async function written(codec, array = lz.fromArray(values)) {
  const folder = temporaryFolder();
  await array.toZarr(folder, { chunks: -1, codec });
  const path = `${folder}/c/0/0`;
  return { folder, path, file: readFileSync(path) };
}

async function read(source, row) {
  let bytesRead;
  const x = await lz.open(source);
  const result = await x.slice([row]).compute({
    onReport: (report) => {
      bytesRead = report.bytesRead;
    },
  });
  return { bytes: bytesOf(result), bytesRead };
}

const inMemory = (folder, file) =>
  new Map([
    ["/zarr.json", readFileSync(`${folder}/zarr.json`)],
    ["/c/0/0", file],
  ]);

test("of a zstd file, only the start is read for an early row", async () => {
  const { folder, file } = await written(zstd(false));
  for (const row of [0, 1, 13, 38, 39]) {
    const { bytes, bytesRead } = await read(folder, row);
    expect(bytes.equals(rowOf(row))).toBe(true);
    expect(bytesRead).toBeLessThan(((row + 1) / ROWS) * file.length + 400_000);
    expect((await read(inMemory(folder, file), row)).bytes.equals(rowOf(row))).toBe(true);
  }
});

test("a truncated file gives the rows that it holds, and an error for the others", async () => {
  const { folder, path, file } = await written(zstd(false));
  writeFileSync(path, file.subarray(0, file.length >> 1));
  for (const source of [folder, inMemory(folder, readFileSync(path))]) {
    expect((await read(source, 3)).bytes.equals(rowOf(3))).toBe(true);
    for (const row of [25, 39])
      await expect(read(source, row)).rejects.toEqual(lazarrError("CORRUPT_DATA", "truncated"));
  }
});

test.each([
  ["zstd", zstd(true)],
  ["gzip", "gzip"],
])("the checksum of %s is checked for any row", async (_, codec) => {
  const { folder, path, file } = await written(codec);
  file[file.length - 1] ^= 1;
  writeFileSync(path, file);
  for (const source of [folder, inMemory(folder, file)])
    await expect(read(source, 0)).rejects.toEqual(lazarrError("CORRUPT_DATA", /checksum/));
});

test("a file may hold several frames, and long ones to skip", async () => {
  const { folder, path } = await written(zstd(false));
  const halves = [lz.slice(0, 20), lz.slice(20, 40)].map((rows) =>
    lz.fromArray(values).slice([rows]),
  );
  const [first, second] = await Promise.all(halves.map((half) => written(zstd(false), half)));
  const skipped = Buffer.alloc(8 + 700_000);
  skipped.writeUInt32LE(0x184d2a50);
  skipped.writeUInt32LE(700_000, 4);
  writeFileSync(path, Buffer.concat([first.file, skipped, second.file]));
  for (const row of [0, 19, 20, 39])
    expect((await read(folder, row)).bytes.equals(rowOf(row))).toBe(true);
  for (const file of [first.file, Buffer.concat([first.file, second.file, Buffer.of(0)])]) {
    writeFileSync(path, file);
    await expect(read(folder, 0)).rejects.toEqual(lazarrError("CORRUPT_DATA"));
  }
});

test("numcodecs' LZ4 gives the rows before some damage", async () => {
  const metadata = {
    zarr_format: 2,
    shape: [4, 5],
    chunks: [4, 5],
    dtype: "|u1",
    compressor: { id: "lz4" },
    fill_value: 0,
    filters: null,
    order: "C",
  };
  // Its size, ten literals, and a match that reaches back too far.
  const chunk = Uint8Array.of(
    20,
    0,
    0,
    0,
    0xa1,
    0,
    1,
    2,
    3,
    4,
    5,
    6,
    7,
    8,
    9,
    99,
    0,
    0x50,
    1,
    1,
    1,
    1,
    1,
  );
  const store = new Map([
    ["/.zarray", new TextEncoder().encode(JSON.stringify(metadata))],
    ["/0.0", chunk],
  ]);
  expect([...(await read(store, 1)).bytes]).toEqual([5, 6, 7, 8, 9]);
  await expect(read(store, 2)).rejects.toEqual(lazarrError("CORRUPT_DATA", "LZ4"));
});
