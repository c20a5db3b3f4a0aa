// Damaged NetCDF and HDF5 files give a LazarrError or values, and where checksums cover all, the right ones.
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import * as lz from "lazarr";
import { beforeAll, expect, test, vi } from "vitest";
import { runPython } from "../formats/support.js";
import { lazarrError } from "../support/errors.js";
import { anyIndex, fuzz, outcomeOf } from "../support/fuzz.js";
import { describeWithPython } from "../support/requirements.js";

// Checksums would stop nearly all damage before the parser met it, so a test may switch them off.
const checksums = vi.hoisted(() => ({ areIgnored: false }));
vi.mock("../../packages/zarr-io/src/formats/netcdf/hdf5/checksum.js", async (original) => {
  const { hasChecksum } = await original();
  return { hasChecksum: (...given) => checksums.areIgnored || hasChecksum(...given) };
});

const EDGES = [0, 1, 2, 8, 64, 127, 128, 255];
const edits = fc.array(fc.tuple(anyIndex, anyIndex, fc.constantFrom(1, 1, 1, 2, 8)), {
  minLength: 1,
  maxLength: 4,
});

/** Most of an HDF5 file is unused room, so the changes fall on or beside bytes that are not zero. */
function damaged({ bytes, used }, changes) {
  const copy = Uint8Array.from(bytes);
  for (const [index, value, length] of changes) {
    const at = Math.min(
      used[index % used.length] + (value % 5 === 0 ? value % 7 : 0),
      bytes.length - 1,
    );
    copy.fill(
      value % 2 ? EDGES[(value >> 1) % EDGES.length] : copy[at] ^ (1 << ((value >> 1) % 8)),
      at,
      at + length,
    );
  }
  return copy;
}

async function contentsOf(bytes) {
  const { arrays, skipped } = await lz.openGroup(new Map([["/in.nc", bytes]]), { path: "in.nc" });
  for (const error of Object.values(skipped)) if (error.code !== "UNSUPPORTED") throw error;
  const small = Object.entries(arrays).filter(
    ([, { shape }]) => shape.reduce((a, b) => a * (b + 1), 1) < 1e4,
  );
  const results = await lz.compute(
    small.map(([, array]) => array),
    { memory: "64MB" },
  );
  return Object.fromEntries(results.map(({ data }, at) => [small[at][0], [...data]]));
}

describeWithPython("damaged NetCDF files", () => {
  const files = {};
  beforeAll(async () => {
    const folder = mkdtempSync(join(tmpdir(), "lazarr-test-"));
    for (const name of await runPython("chosen_files", folder, "samples")) {
      const bytes = readFileSync(join(folder, name));
      files[name] = {
        bytes,
        used: [...bytes.keys()].filter((at) => bytes[at] !== 0 && bytes[at] !== 255),
      };
    }
    rmSync(folder, { recursive: true });
  });

  test.each(["classic.nc", "data.nc", "four.nc", "earliest.h5", "latest.h5"])(
    "%s fails cleanly or is read",
    async (name) => {
      checksums.areIgnored = true;
      const codes = new Set();
      await fuzz(
        edits,
        async (changes) =>
          void codes.add((await outcomeOf(() => contentsOf(damaged(files[name], changes)))).code),
        60,
      );
      expect(codes).toContain("CORRUPT_DATA");
    },
  );

  test("one with checksums on everything never gives a wrong number", async () => {
    checksums.areIgnored = false;
    const file = files["latest.h5"];
    const expected = await contentsOf(file.bytes);
    expect(Object.keys(expected)).toHaveLength(9);
    await fuzz(
      edits,
      async (changes) => {
        const outcome = await outcomeOf(() => contentsOf(damaged(file, changes)));
        if (!(outcome instanceof Error)) expect(outcome).toEqual(expected);
      },
      150,
    );
  });

  test("one that is cut short is CORRUPT_DATA", () =>
    fuzz(
      fc.tuple(fc.constantFrom(...Object.values(files)), anyIndex),
      ([{ bytes }, at]) =>
        expect(contentsOf(bytes.subarray(0, at % bytes.length)))
          .rejects.toEqual(lazarrError("CORRUPT_DATA"))
          .then(() => {}),
      100,
    ));
});
