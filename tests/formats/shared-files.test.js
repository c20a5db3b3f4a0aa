// Public NetCDF files by other writers, read in place.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import * as lz from "lazarr";
import { expect, test } from "vitest";
import { lazarrError } from "../support/errors.js";
import { describeWithShared, sharedPath } from "../support/requirements.js";
import { temporaryFolder } from "../support/temporary.js";
import { expectSums } from "../zarr/support/sums.js";

const netcdf = (name = "") => sharedPath("netcdf", name);
const listing = netcdf("expected.json");
const rows = existsSync(listing) ? JSON.parse(readFileSync(listing, "utf8")) : [];

describeWithShared("the shared NetCDF files", () => {
  test.each(rows)("$variable in $file", async ({ file, variable, ...row }) => {
    const array = await lz.open(`${netcdf(file)}/${variable}`);
    expect(array.shape).toEqual(row.shape);
    await expectSums(array, row, 1e-6);
  });

  test("stations keep their names, places and times", async () => {
    const { coords, auxCoords, sizes } = await lz.openDataset(
      netcdf("daily_surface_cancities_1990-1993.nc"),
    );
    expect(sizes).toEqual({ location: 5, time: 1461 });
    expect(coords.location.data).toEqual([
      "Halifax",
      "Montréal",
      "Iqaluit",
      "Saskatoon",
      "Victoria",
    ]);
    expect(Object.keys(auxCoords).sort()).toEqual(["lat", "lon"]);
    expect(coords.time.attrs.units).toMatch(/^days since 1990-01-01/);
  });

  test("the 13 files of one run open as one dataset, once their overlap is settled", async () => {
    const files = readdirSync(netcdf())
      .filter((name) => name.includes("HadGEM2"))
      .map(netcdf)
      .reverse();
    expect(files).toHaveLength(13);
    await expect(lz.openMany(files)).rejects.toEqual(
      lazarrError("INVALID_ARGUMENT", "209912-212411"),
    );
    const run = await lz.openMany(files, { overlap: "first" });
    // From December 2005 to December 2299.
    expect(run.sizes.time).toBe(294 * 12 + 1);
    expect(run.coords.time.attrs.calendar).toBe("360_day");
    const target = `${temporaryFolder()}/run.zarr`;
    await run.toZarr(target, { chunks: { time: 1000 } });
    const december = async (source) =>
      (await (await lz.open(`${source}/tas`)).sel({ time: "2099-12" }).compute()).toArray();
    expect(await december(target)).toEqual(
      await december(files.find((name) => name.includes("208012"))),
    );
  });
});
