import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import * as lz from "lazarr";
import { expect, test } from "vitest";
import { lazarrError } from "../support/errors.js";
import { describeWithPython } from "../support/requirements.js";
import { temporaryFolder } from "../support/temporary.js";
import { serveStore } from "../zarr/support/server.js";
import { ramp } from "../zarr/support/stores.js";
import { zipOf } from "../zarr/support/zip.js";
import { classicFile } from "./classic-writer.js";
import { expectContents, runPython, valuesAt } from "./support.js";

const SMALL = classicFile([0, 1], 2);
const VALUES = [0, 1, 10, 11];

function saved(bytes, name = "in.nc") {
  const path = join(temporaryFolder(), name);
  writeFileSync(path, bytes);
  return path;
}

test("a file opens from any store, by any spelling, and whatever its name", async () => {
  const store = new Map([
    ["/a/in.nc", SMALL],
    ["/a/nameless", SMALL],
  ]);
  const { url } = await serveStore(store);
  for (const [source, path] of [
    [`${saved(SMALL)}/v`],
    [saved(SMALL), "v"],
    [`${saved(SMALL, "nameless")}/v`],
    [`${saved(zipOf(store), "all.zip")}/a/in.nc/v`],
    [`${url}/a/in.nc/v`],
    [`${url}/a/in.nc?signature=1`, "v"],
    [`${url}/a/nameless/v`],
    [url, "a/in.nc/v"],
    [store, "a/in.nc/v"],
  ]) {
    expect(await valuesAt(source, { path }), `${source}`).toEqual(VALUES);
  }
});

test("a Zarr store may still have such a name", async () => {
  const folder = join(temporaryFolder(), "model.nc");
  await lz.arange(2).rename(["i"]).toZarr(folder, { path: "v" });
  expect(await valuesAt(`${folder}/v`)).toEqual([0, 1]);
});

test("what is not there, or is no NetCDF, is called that", async () => {
  const folder = temporaryFolder();
  mkdirSync(join(folder, "empty"));
  for (const [source, code, text] of [
    [`${saved(SMALL)}/vv`, "NOT_FOUND", 'no such variable or group in the file. Did you mean "v"?'],
    [join(folder, "absent.nc/v"), "NOT_FOUND", "absent.nc: there is no such NetCDF file"],
    [join(folder, "empty"), "NOT_FOUND", "no Zarr array or group"],
    [saved("<html>"), "CORRUPT_DATA", "neither a NetCDF file nor"],
    [saved("\x0e\x03\x13\x01"), "UNSUPPORTED", "HDF4"],
    [saved(SMALL), "INVALID_ARGUMENT", "Its arrays: time, v"],
  ]) {
    await expect(lz.open(source)).rejects.toEqual(lazarrError(code, text));
  }
});

test("a server is asked only for the header and the records that are needed", async () => {
  const file = classicFile(ramp(40), 10_000);
  const { url, requests } = await serveStore(new Map([["/in.nc", file]]));
  const v = await lz.open(`${url}/in.nc/v`);
  expect((await v.slice({ time: 7, x: 3 }).compute()).item()).toBe(73);
  const asked = requests.map(({ headers }) =>
    headers.range.match(/\d+/g).reduce((a, b) => b - a + 1),
  );
  expect(asked.reduce((sum, bytes) => sum + bytes)).toBeLessThan(file.length / 10);
});

test("every truncation of a classic file is CORRUPT_DATA", async () => {
  for (let length = 0; length < SMALL.length; length++) {
    const store = new Map([["/in.nc", SMALL.subarray(0, length)]]);
    await expect(valuesAt(store, { path: "in.nc/v" })).rejects.toEqual(lazarrError("CORRUPT_DATA"));
  }
});

test("a file that was written as a stream has as many records as fit", async () => {
  expect(await valuesAt(`${saved(Buffer.from(SMALL).fill(255, 4, 8))}/v`)).toEqual(VALUES);
});

test("a file that changes or goes once it is open is a conflict", async () => {
  const path = saved(SMALL);
  const v = await lz.open(`${path}/v`);
  writeFileSync(
    path,
    classicFile([0, 1, 2], 2, () => 5),
  );
  await expect(v.compute()).rejects.toEqual(lazarrError("CONFLICT", "its file has changed"));
  const again = await lz.open(`${path}/v`);
  expect((await again.sum().compute()).item()).toBe(30);
  rmSync(path);
  await expect(again.compute()).rejects.toEqual(lazarrError("CONFLICT", "been deleted"));
});

test("an update from many files reads only those that are new or have changed", async () => {
  const files = [0, 2, 4].map((first) => saved(classicFile([first, first + 1], 2)));
  const target = join(temporaryFolder(), "all.zarr");
  const update = async (count) =>
    (await (await lz.openMany(files.slice(0, count))).toZarr(target, { mode: "update" }))
      .chunksRead;
  expect([await update(2), await update(3), await update(3)]).toEqual([2, 1, 0]);
  writeFileSync(
    files[0],
    classicFile([0, 1], 2, () => 7),
  );
  expect(await update(3)).toBe(1);
  expect(await valuesAt(`${target}/v`)).toEqual([7, 7, 7, 7, 20, 21, 30, 31, 40, 41, 50, 51]);
});

describeWithPython("files by netCDF4 and h5py", () => {
  test("indexes with pages and levels, large heaps, skipped filters and long variables", async () => {
    const folder = temporaryFolder();
    const files = Object.entries(await runPython("chosen_files", folder, "indexes"));
    expect(files).toHaveLength(3);
    for (const [name, groups] of files) await expectContents(join(folder, name), groups);
  });

  test("files with filling off, copied variables, stray bytes, distant scales or SciPy's order", async () => {
    const folder = temporaryFolder();
    await runPython("chosen_files", folder, "oddities");
    for (const [name, values] of Object.entries({
      "unfilled.nc/stated": [1, 2, 3, NaN, NaN],
      "unfilled.nc/nan": [1, 2, 3, NaN, NaN],
      "unfilled.nc/wide": [1, 2, 3, NaN, NaN],
      "unfilled.nc/big": [1, 2, ...Array(8).fill(-32767)],
      "odd.h5/copied": [1, 2, 3],
      "odd.h5/empty": [],
      "scipy1.nc/v": [5],
      "scipy1.nc/height": [2],
    })) {
      expect(await valuesAt(join(folder, name)), name).toEqual(values);
    }
    // SciPy has written the scalar over the second record.
    await expect(lz.open(join(folder, "scipy2.nc/v"))).rejects.toEqual(
      lazarrError("CORRUPT_DATA", "overlaps"),
    );
    const computed = async (name) => (await lz.open(join(folder, name))).compute();
    expect((await computed("odd.h5/named")).auxCoords.site.data).toEqual(["ab", "c"]);
    expect([...(await computed("scales.h5/near")).coords.x.data]).toEqual([1, 2]);
    expect([...(await computed("unfilled.nc/inner/v")).coords.x.data]).toEqual([6, 7]);
    for (const name of ["far", "g/hidden"]) {
      const { dims, coords } = await computed(`scales.h5/${name}`);
      expect(Object.keys(coords), name).toEqual([]);
      expect(dims, name).not.toEqual(["x"]);
    }
  });

  test("what is not covered is refused by name, for that variable alone", async () => {
    const folder = temporaryFolder();
    await runPython("chosen_files", folder, "refusals");
    const { arrays, skipped, groups } = await lz.openGroup(join(folder, "mixed.h5"));
    expect([Object.keys(arrays), groups, Object.keys(skipped).length]).toEqual([["good"], [], 8]);
    for (const [name, error] of Object.entries(skipped)) {
      expect(error.code).toBe("UNSUPPORTED");
      expect(error.message).toMatch(new RegExp(`"HDF5 .*${name}.*" is not supported`));
    }
    await expect(lz.openGroup(join(folder, "deep.h5"))).rejects.toEqual(
      lazarrError("UNSUPPORTED", "levels of groups"),
    );
  });

  test("labels, packing and groups come through, and xarray and kerchunk read the copies", async () => {
    const folder = temporaryFolder();
    await runPython("chosen_files", folder, "samples");
    const { url } = await serveStore(
      new Map([["/four.nc", readFileSync(join(folder, "four.nc"))]]),
    );
    for (const source of [join(folder, "classic.nc/air"), `${url}/four.nc/member/air`]) {
      const air = await (await lz.open(source)).sel({ time: "2000-01-01", name: "two" }).compute();
      expect([air.toArray().flat(), [...air.coords.x.data]]).toEqual([
        [4, NaN, 6, 7],
        [10, 20, 30, 40],
      ]);
      expect(air.auxCoords.crs.attrs).toEqual({ grid_mapping_name: "rotated_latitude_longitude" });
    }
    for (const name of ["classic", "data", "four"]) {
      const dataset = await lz.openDataset(join(folder, `${name}.nc`));
      await dataset.toZarr(join(folder, `${name}.zarr`), { format: 2 });
    }
    expect(await runPython("exchange", folder, "compare")).toEqual(["classic", "data", "four"]);
  });
});
