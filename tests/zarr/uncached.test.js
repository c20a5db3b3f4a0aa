// An array far larger than the system's cache is kept out of it.
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import * as lz from "lazarr";
import { expect, onTestFinished, test, vi } from "vitest";
import { Workspace } from "#kernels/runtime";
import { addon } from "#native";
import { root } from "../../scripts/shell.js";
import { describeWithDisk, dirtiedDuring, fetchedDuring } from "../support/disk.js";
import { ulimitTest } from "../support/requirements.js";
import { temporaryFolder } from "../support/temporary.js";
import { loadStore } from "./support/stores.js";

const MEBIBYTE = 2 ** 20;

function pretendMemory(bytes) {
  vi.spyOn(process, "constrainedMemory").mockReturnValue(bytes);
  onTestFinished(() => vi.restoreAllMocks());
}

/** Noise hardly compresses, so its files are over a mebibyte. None is a whole number of pages. */
const CHUNK = 200_001;
const noise = (chunks = CHUNK) => lz.random(12 * CHUNK, { seed: 1, chunks });
const WRITE = { chunks: CHUNK, memory: "256MB" };

/** The share of the chunks' bytes that comes from the disk when they are read. */
function shareFromDisk(folder) {
  const paths = readdirSync(join(folder, "c")).map((name) => join(folder, "c", name));
  const total = paths.reduce((sum, path) => sum + statSync(path).size, 0);
  return fetchedDuring(() => paths.map((path) => readFileSync(path))) / total;
}

const CASES = [
  ["blosc", CHUNK],
  ["zstd", CHUNK],
  ["none", CHUNK],
  // The later chunks of a block start within a page, which direct I/O refuses.
  ["none", 3 * CHUNK],
];

test.each(CASES)("the files are the same with %s, from blocks of %i", async (codec, block) => {
  const [cached, uncached] = [temporaryFolder(), temporaryFolder()];
  await noise(block).toZarr(cached, { ...WRITE, codec });
  pretendMemory(40e6);
  await noise(block).toZarr(uncached, { ...WRITE, codec, threads: 3 });
  const chunksOf = (folder) =>
    Array.from({ length: 12 }, (_, index) => readFileSync(join(folder, "c", String(index))));
  expect(Buffer.concat(chunksOf(uncached)).equals(Buffer.concat(chunksOf(cached)))).toBe(true);
  expect([...loadStore(uncached).keys()]).toEqual([...loadStore(cached).keys()]);
});

test("a scan whose tasks share one thread is right", async () => {
  pretendMemory(40e6);
  const folder = temporaryFolder();
  const ones = lz.full([10, 3 * CHUNK], 1, { chunks: [1, CHUNK] });
  await ones.cumsum({ axis: 0 }).toZarr(folder, { codec: "none", memory: "256MB", threads: 1 });
  const stored = await lz.open(folder);
  const extremes = await lz.compute([stored.min({ axis: 1 }), stored.max({ axis: 1 })], {
    memory: "256MB",
  });
  for (const { data } of extremes) expect([...data]).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9, 10]);
});

ulimitTest("a disk that takes no more is a clear error, and leaves no part of a file", async () => {
  const folder = temporaryFolder();
  const script = `
    import * as lz from "lazarr";
    process.constrainedMemory = () => 40e6;
    await lz.random(4e6, { chunks: 5e5 }).toZarr(process.argv[1], { memory: "256MB" })
      .catch(({ code, message }) => console.log(code, message));`;
  const limited = ["-c", 'ulimit -f 2001 && exec "$@"', "sh", process.execPath];
  const args = [...limited, "--input-type=module", "-e", script, folder];
  const env = { PATH: process.env.PATH };
  expect(String(execFileSync("sh", args, { cwd: root, env }))).toMatch(
    /^IO .*chunk c\/\d: cannot write it: .*too large/i,
  );
  expect(readdirSync(join(folder, "c"))).toEqual([]);
});

describeWithDisk("the page cache", () => {
  test.each(CASES)("keeps no files with %s, from blocks of %i", async (codec, block) => {
    pretendMemory(40e6);
    const folder = temporaryFolder();
    await noise(block).toZarr(folder, { ...WRITE, codec });
    expect(shareFromDisk(folder)).toBeGreaterThan(0.9);
  });

  test.each([
    ["arrays that fit", 400e6, CHUNK],
    ["small files", 40e6, 100_000],
  ])("keeps %s", async (_, memory, chunks) => {
    pretendMemory(memory);
    const folder = temporaryFolder();
    await noise().toZarr(folder, { ...WRITE, chunks });
    expect(shareFromDisk(folder)).toBeLessThan(0.1);
  });

  test("gets no copy of a file that is written past it", async () => {
    const length = 8 * MEBIBYTE;
    const workspace = new Workspace({ threads: 1, retain: 0 });
    onTestFinished(() => workspace.close());
    const chunk = { shape: [length], strides: [1], fill: Uint8Array.of(0), encodedLimit: length };
    const job = [
      ["0"],
      Float64Array.of(1, 0, 0, -1, 0, length),
      workspace.allocateBytes(length).fill(1),
    ];
    const [encoder, folder] = [addon.createEncoder(chunk), temporaryFolder()];
    const write = () => addon.encodeFiles(workspace.handle, encoder, ...job, folder, 0);
    // Other processes can only add to the count, so one quiet moment settles it.
    await expect
      .poll(() => dirtiedDuring(write), { timeout: 60_000, interval: 100 })
      .toBeLessThan(length / 4096 / 4);
  });
});
