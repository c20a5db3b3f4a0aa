// netCDF4 and h5py write files with random dimensions, types, layouts and filters.
import { join } from "node:path";
import { expect, test } from "vitest";
import { describeWithPython } from "../support/requirements.js";
import { temporaryFolder } from "../support/temporary.js";
import { expectContents, runPython } from "./support.js";

const RUNS = Number(process.env.LAZARR_RUNS ?? 40);
const SEED = Number(process.env.LAZARR_SEED ?? 2200);

describeWithPython("random NetCDF and HDF5 files", () => {
  test("hold for us what they hold for the library that wrote them", async () => {
    const folder = temporaryFolder();
    const files = Object.entries(await runPython("random_files", folder, SEED, RUNS));
    expect(files).toHaveLength(RUNS);
    for (const [name, groups] of files) await expectContents(join(folder, name), groups);
  });
});
