// Every public store that xarray opens survives openDataset and then toZarr.
import { join, relative } from "node:path";
import * as lz from "lazarr";
import { expect, test } from "vitest";
import { describeWithPython, describeWithShared, sharedPath } from "../../support/requirements.js";
import { temporaryFolder } from "../../support/temporary.js";
import { runPython } from "./python.js";

describeWithShared("the corpus as datasets", () =>
  describeWithPython("xarray", () => {
    test("finds each copy identical, but for the attributes that the docs list", async () => {
      const stores = await runPython("corpus.py", "list", sharedPath("corpus"));
      expect(stores.length).toBeGreaterThanOrEqual(13);
      const out = temporaryFolder();
      const pairs = stores.map(([path, format], index) => [
        path,
        format,
        join(out, `${index}.zarr`),
      ]);
      for (const [path, format, copy] of pairs) {
        await (await lz.openDataset(path, { format })).toZarr(copy, { format });
      }
      const revised = await runPython("corpus.py", "compare", JSON.stringify(pairs));
      const named = pairs.map(([path], at) => [relative(sharedPath("corpus"), path), revised[at]]);
      expect(Object.fromEntries(named.filter(([, names]) => names.length > 0))).toEqual({
        "pizzarr/bcsd_v2.zarr": ["latitude.bounds", "longitude.bounds"],
        "pygeoapi/analysed_sst.zarr": [
          "analysed_sst.valid_max",
          "analysed_sst.valid_min",
          "analysis_error.valid_max",
          "sea_ice_fraction.valid_max",
        ],
      });
    });
  }),
);
