// A raster keeps its CRS for rioxarray, and its GeoTransform stays true or goes.
import { join } from "node:path";
import * as lz from "lazarr";
import { expect, test } from "vitest";
import { describeWithPython } from "../../support/requirements.js";
import { temporaryFolder } from "../../support/temporary.js";
import { runPython } from "./python.js";

const WHOLE = [500000, 30, 0, 4000030, 0, -30];

/** Each operation, and the transform of its result. Null is none. */
const CASES = {
  arithmetic: [(x) => x.sub(x.mean({ axis: "band" })).mul(2), WHOLE],
  window: [
    (x) => x.slice({ x: lz.slice(2, 6), y: lz.slice(1, null) }),
    [500060, 30, 0, 4e6, 0, -30],
  ],
  stride: [(x) => x.slice({ x: lz.slice(0, null, 2) }), [499985, 60, 0, 4000030, 0, -30]],
  flip: [(x) => x.slice({ y: lz.slice(null, null, -1) }), [500000, 30, 0, 3999850, 0, 30]],
  coarsen: [(x) => x.coarsen({ y: 3, x: 2 }).mean(), [500000, 60, 0, 4000030, 0, -90]],
  ragged: [(x) => x.coarsen({ x: 3 }).max(), null],
  bands: [(x) => lz.concat([x, x.gt(5)], { axis: "band" }), WHOLE],
  mosaic: [
    (x) =>
      lz.concat(
        [lz.slice(0, 3), lz.slice(3, 8)].map((own) => x.slice({ x: own })),
        { axis: "x" },
      ),
    null,
  ],
};

describeWithPython("rioxarray", () => {
  test("reads the CRS and a true transform from arrays and datasets", async () => {
    const folder = temporaryFolder();
    await runPython("rasters.py", "write", folder);
    const expected = {};
    for (const source of ["labelled", "bare"]) {
      const dataset = await lz.openDataset(join(folder, source));
      const array = await lz.open(join(folder, source, "red"));
      for (const [name, [operate, stated]] of Object.entries(CASES)) {
        await operate(dataset).toZarr(join(folder, `${source} ${name} dataset.zarr`));
        await operate(array).toZarr(join(folder, `${source} ${name} array.zarr/red`));
        // Where it has coordinates, the transform that rioxarray computes from them is the same.
        const computed = source === "bare" ? null : (stated ?? expect.anything());
        for (const kind of ["dataset", "array"]) {
          expected[`${source} ${name} ${kind}`] = { epsg: 32633, stated, computed };
        }
      }
    }
    expect(await runPython("rasters.py", "read", folder)).toEqual(expected);
  });
});
