// `lazarr copy`, and `lazarr info` on a table.
import { execFile } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { join } from "node:path";
import * as lz from "lazarr";
import { expect, test } from "vitest";
import { openArray } from "#zarr-io";
import { root } from "../../scripts/shell.js";
import { chosenChunks } from "../../src/cli/chunks.ts";
import { describeWithShared, sharedPath } from "../support/requirements.js";
import { contentOf, newFile, sample } from "./support.js";

const WINDS = join(root, "examples/winds.zarr");

const lazarr = (...args) =>
  new Promise((resolve) => {
    execFile(
      process.execPath,
      [join(root, "dist/src/cli/main.js"), ...args],
      (error, stdout, stderr) => resolve({ status: error?.code ?? 0, stdout, stderr }),
    );
  });

async function copied(...args) {
  const out = newFile("out.zarr");
  expect(await lazarr("copy", ...args, out)).toMatchObject({ status: 0, stderr: "" });
  return out;
}

const stored = async (source) => contentOf(await lz.openDataset(source));

/** A write to Zarr revises the attributes that name other variables. */
async function viaZarr(dataset) {
  const store = new Map();
  await dataset.toZarr(store);
  return stored(store);
}

test.each([
  ["one record at a time", [10_000, 64, 128], [1, 64, 128], [122, 64, 128]],
  ["a contiguous variable", [1000, 500, 1000], [1000, 500, 1000], [2, 500, 1000]],
  ["one huge map", [2, 10_000, 10_000], [2, 10_000, 10_000], [1, 100, 10_000]],
  ["chunks of a good size", [1000, 500, 1000], [1000, 20, 20], [1000, 20, 20]],
  ["a small array", [5, 0, 3], [1, 1, 3], [5, 1, 3]],
])("the chunks chosen for %s", (_, shape, chunkShape, expected) => {
  expect(chosenChunks({ dims: ["t", "y", "x"], shape, chunkShape, itemBytes: 4 })).toEqual(
    expected,
  );
});

test("one store is copied as it is stored, with the format, codec and shards that are given", async () => {
  const out = await copied(WINDS, "--shards", "time=-1", "--codec", "gzip:1");
  expect(await stored(out)).toEqual(await stored(WINDS));
  const { storage } = await openArray(`${out}/u`);
  expect(storage).toMatchObject({ format: 3, dataType: "int16", codecs: ["gzip"] });
  expect(storage.shards[0]).toBeGreaterThanOrEqual(132);
});

test("a table is described, and becomes a dataset", async () => {
  const file = newFile("table.bin");
  const dataset = sample().pick(["tas", "i64", "seen"]).assignAttrs({ title: "\x1b[2J" });
  await dataset.toParquet(file);
  const [text, json] = await Promise.all([lazarr("info", file), lazarr("info", file, "--json")]);
  expect(text.stdout).toMatch(/^Table, 6 rows\n.*time +timestamp\[ms\]\n.*tas +float32 +K\n/s);
  expect(text.stdout).not.toContain("\x1b");
  expect(JSON.parse(json.stdout)).toMatchObject({ kind: "table", rows: 6, index: ["time", "lat"] });
  expect(await stored(await copied(file, "--index", "time,lat"))).toEqual(await viaZarr(dataset));
});

test("bad arguments fail in one line, and write nothing", async () => {
  const out = newFile("out.zarr");
  const cases = [
    [[out], "at least one source"],
    [[WINDS, `${out}.nc`], "the last argument"],
    [[WINDS, out, "--index", "time"], "for a Parquet file"],
    [[WINDS, out, "--shards", "time=20", "--format", "2"], "format 3"],
    [[WINDS, out, "--append", "time", "--overwrite"], "cannot be used with"],
  ];
  for (const [args, words] of cases) {
    const { status, stderr } = await lazarr("copy", ...args);
    expect([status, stderr.split("\n")]).toEqual([2, [expect.stringContaining(words), ""]]);
  }
  expect(existsSync(out)).toBe(false);
});

describeWithShared("NetCDF files", () => {
  const filesOf = (pattern) =>
    readdirSync(sharedPath("netcdf"))
      .filter((name) => pattern.test(name))
      .map((name) => sharedPath("netcdf", name));

  test("one is copied whole, to either format", async () => {
    const [file] = filesOf(/CanESM2/);
    const copies = await Promise.all([copied(file), copied(file, "--format", "2")]);
    for (const out of copies) expect(await stored(out)).toEqual(await stored(file));
  });

  test("many are joined at once, or appended in turn", async () => {
    const files = filesOf(/HadGEM2/);
    const refused = await lazarr("copy", ...files, newFile("out.zarr"));
    expect(refused).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("--overlap first or last"),
    });
    const joined = await stored(await copied(...files, "--overlap", "last"));
    expect(joined).toEqual(await viaZarr(await lz.openMany(files, { overlap: "last" })));

    const out = await copied(files[0], "--append", "time");
    expect(await lazarr("copy", files[1], out, "--append", "time")).toMatchObject({ status: 0 });
    expect((await stored(out)).vars.tas.data).toEqual(joined.vars.tas.data.slice(0, 600 * 4));
  });
});
