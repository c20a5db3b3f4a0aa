// A compressor's tables are part of the memory budget.
import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { openArray, plannedSink } from "#zarr-io";
import { temporaryFolder } from "../support/temporary.js";
import { readBox, writeWhole } from "./support/boxes.js";

const zstd = (level) => ({ name: "zstd", configuration: { level } });
const blosc = (cname, clevel) => ({ name: "blosc", configuration: { cname, clevel } });

function overheadOf(codec, length) {
  const array = { shape: [length], chunks: [length], dtype: "uint8", dims: [null], attrs: {} };
  return plannedSink(array, { codec }).writeOverhead;
}

test("the stated overhead follows the level and the chunk's size", () => {
  expect(overheadOf(zstd(19), 8e6) - overheadOf(zstd(1), 8e6)).toBeGreaterThan(60e6);
  expect(overheadOf(blosc("zstd", 9), 8e6) - overheadOf("blosc", 8e6)).toBeGreaterThan(2e6);
  expect(overheadOf(blosc("lz4hc", 9), 8e6)).toBeGreaterThan(overheadOf("blosc", 8e6));
  for (const codec of [zstd(22), blosc("zstd", 9), "gzip"]) {
    expect(overheadOf(codec, 100)).toBeLessThan(10_000);
  }
});

// The lengths lie on both sides of those at which zstd changes its parameters.
test.each([16_385, 131_072, 131_073, 262_144, 278_000])(
  "the tables suffice at every level for %i bytes",
  async (length) => {
    const data = Uint8Array.from({ length }, (_, index) => Math.sqrt(index));
    const codecs = [
      ...Array.from({ length: 24 }, (_, index) => zstd(index - 1)),
      ...Array.from({ length: 10 }, (_, clevel) => blosc("zstd", clevel)),
    ];
    for (const codec of codecs) {
      const store = new Map();
      await writeWhole(data, { dtype: "uint8", shape: [length] }, store, { codec });
      expect(Buffer.compare(await readBox(await openArray(store)), data)).toBe(0);
    }
  },
);

// A sanitizer swells the resident size.
test.skipIf(process.env.LAZARR_ADDON)("zstd's level 19 on 16 threads stays in the budget", () => {
  const args = [
    fileURLToPath(new URL("support/zstd-writer.js", import.meta.url)),
    temporaryFolder(),
  ];
  expect(Number(execFileSync(process.execPath, args))).toBeLessThan(400e6);
});
