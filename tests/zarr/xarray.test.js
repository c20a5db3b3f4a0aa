// Values, dimensions, times and masks mean the same to us and to xarray, whoever wrote them.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import * as lz from "lazarr";
import { afterAll, beforeAll, expect, test } from "vitest";
import { timeScaleOf } from "#kernels/time";
import { describeWithPython } from "../support/requirements.js";
import { temporaryFolder } from "../support/temporary.js";
import { runPython } from "./support/python.js";
import { labelled, valuesOf } from "./support/stores.js";

function labelsOf({ data, attrs }) {
  const scale = timeScaleOf(attrs);
  return Array.from(data, (label) => (scale ? scale.toText(label) : label));
}

/** In the form that datasets.py prints. */
async function describeArray(array) {
  const { dims, dtype, attrs, coords } = array;
  const labels = Object.fromEntries(dims.map((dim) => [dim, labelsOf(coords[dim])]));
  return { dims, dtype, attrs, values: (await valuesOf(array)).map(Number), coords: labels };
}

describeWithPython("xarray", () => {
  let folder;
  let theirs;
  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), "lazarr-test-"));
    theirs = await runPython("datasets", folder, "write");
  });
  afterAll(() => rmSync(folder, { recursive: true }));

  test.each(["2.zarr", "3.zarr"])("we read its %s as it does", async (store) => {
    const { arrays, attrs } = await lz.openGroup(join(folder, store));
    expect(attrs).toEqual({ title: "sample" });
    expect(Object.keys(theirs[store])).toHaveLength(15);
    for (const [name, expected] of Object.entries(theirs[store])) {
      expect(await describeArray(arrays[name]), name).toEqual(expected);
    }
  });

  test.each([
    ["Y", "1969-01-01T00:00:00", "2024-01-01T00:00:00"],
    ["M", "1969-01-01T00:00:00", "2024-02-01T00:00:00"],
    ["W", "1968-12-26T00:00:00", "2024-02-29T00:00:00"],
    ["10s", "1969-01-01T00:00:00", "2024-02-29T12:00:10"],
    ["ns", "1969-01-01T00:00:00", "2024-02-29T12:00:10"],
  ])("datetime64[%s] opens as CF times", async (unit, first, last) => {
    for (const format of [2, 3]) {
      const array = await lz.open(join(folder, `${format}-${unit}`));
      const scale = timeScaleOf(array.attrs);
      const texts = (await valuesOf(array)).map((at) => (Number.isNaN(at) ? at : scale.toText(at)));
      expect(texts).toEqual([first, NaN, last]);
    }
  });

  test("it reads our copies of its stores as it reads them, decoded or not", async () => {
    const out = temporaryFolder();
    const expected = {};
    for (const [store, variables] of Object.entries(theirs)) {
      for (const [format, decode] of [2, 3].flatMap((f) => [true, false].map((d) => [f, d]))) {
        const { arrays } = await lz.openGroup(join(folder, store), { decode });
        const chosen = Object.fromEntries(Object.keys(variables).map((key) => [key, arrays[key]]));
        const name = `${format}-${decode}-from-${store}`;
        await lz.toZarr(chosen, join(out, name), { format });
        expected[name] = variables;
      }
    }
    expect(await runPython("datasets", out)).toEqual(expected);
  });

  test("it reads our packing, and a group that we added to and overwrote", async () => {
    const out = temporaryFolder();
    const x = labelled();
    const holed = x.where(x.ne(5)).div(4).astype("float64");
    const encoding = { dtype: "uint8", scaleFactor: 0.25, addOffset: -1 };
    for (const format of [2, 3]) {
      const root = join(out, `${format}.zarr`);
      await x.toZarr(`${root}/packed`, { format });
      await x.astype("int32").toZarr(`${root}/zeros`);
      await x.toZarr(`${root}/deep/er/v`);
      await holed.toZarr(`${root}/packed`, { encoding, mode: "overwrite", chunks: [4, 3] });
    }
    const expected = {
      packed: await describeArray(holed),
      zeros: await describeArray(x.astype("int32")),
    };
    expect(await runPython("datasets", out)).toEqual({ "2.zarr": expected, "3.zarr": expected });
  });
});
