// Each row of the table for users of xarray, on both sides.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import * as lz from "lazarr";
import { expect, test } from "vitest";
import { codeBlocks } from "../../scripts/examples.js";
import { describeWithPython, pythonPath } from "../support/requirements.js";
import { readersProject, textOf } from "./pages.js";

const PAGE = "docs/from-python.md";

/** The two sides of each row of the table that has this heading. */
function rowsOf(heading) {
  const [table] = new RegExp(`^\\| ${heading} .*?\n\n`, "ms").exec(textOf(PAGE));
  const rows = [...table.matchAll(/^\| `(.+?)` +\| `(.+?)` +\|$/gm)].map((row) => row.slice(1));
  expect(rows).toHaveLength(table.trim().split("\n").length - 2);
  return rows;
}

const AsyncFunction = (async () => {}).constructor;

/** The labels along each dimension as a user sees them, so with times as dates. */
const labelsOf = ({ dims, shape, coords }) =>
  dims.map((name, axis) =>
    new lz.NDArray(new Uint8Array(shape[axis]), "uint8", [shape[axis]], { dims: [name], coords })
      .toRecords()
      .map((record) => record[name]),
  );

describeWithPython("the table for users of xarray", () => {
  test("gives the same on both sides", async () => {
    const rows = rowsOf("xarray");
    const cwd = readersProject();
    const job = JSON.stringify([codeBlocks(PAGE, "python")[0], rows.map(([theirs]) => theirs)]);
    execFileSync(pythonPath(), ["-B", join(import.meta.dirname, "xarray_rows.py"), job], { cwd });

    const x = await lz.open(join(cwd, "examples/winds.zarr/u"));
    for (const [row, [, code]] of rows.entries()) {
      const ours = new Function("lz", "x", "months", `return ${code}`)(
        lz,
        x,
        x.groupBy("time.month"),
      );
      const stored = await lz.open(join(cwd, `${row}.zarr/result`));
      expect.soft(ours.dims.toSorted(), code).toEqual(stored.dims.toSorted());
      const [a, b] = await lz.compute([ours, stored.transpose(ours.dims)]);
      expect.soft(labelsOf(a), code).toEqual(labelsOf(b));
      const differs = (value, at) =>
        !Object.is(value, b.data[at]) && !(Math.abs(Number(value) - Number(b.data[at])) < 1e-9);
      expect.soft([a.shape, a.data.findIndex(differs)], code).toEqual([b.shape, -1]);
    }
  });

  test("gives the same labels and datasets on both sides", async () => {
    const [rows, ofResults] = [rowsOf("With labels, in xarray"), rowsOf("In xarray")];
    const cwd = readersProject();
    const ds = await lz.openDataset(join(cwd, "examples/winds.zarr"));
    const x = ds.get("u");
    const paths = ["1984", "1983"].map((year) => join(cwd, `${year}-winds.zarr`));
    await ds.sel({ time: "1984" }).toZarr(paths[0]);
    await ds.sel({ time: "1983" }).toZarr(paths[1]);
    for (const [row, [, code]] of rows.entries()) {
      const ours = await new AsyncFunction("lz", "x", "ds", "paths", `return ${code}`)(
        lz,
        x,
        ds,
        paths,
      );
      await ours.toZarr(
        join(cwd, ours instanceof lz.Dataset ? `${row}.zarr` : `${row}.zarr/result`),
      );
    }
    const theirs = [rows, ofResults].map((each) => each.map(([code]) => code));
    const job = JSON.stringify([codeBlocks(PAGE, "python")[0], paths, ...theirs]);
    const script = join(import.meta.dirname, "labelled_rows.py");
    const printed = execFileSync(pythonPath(), ["-B", "-W", "ignore", script, job], { cwd });
    const [differences, [records, { data, dims }, isFloat64]] = JSON.parse(printed);
    expect(
      rows.flatMap(([, code], row) => (differences[row] ? [[code, differences[row]]] : [])),
    ).toEqual([]);

    const result = await x
      .slice({ time: 0, lat: 0, lon: lz.slice(0, 2) })
      .dropCoords("time")
      .compute();
    const ours = ofResults.map(([, code]) => new Function("result", `return ${code}`)(result));
    expect(ours).toEqual([records, expect.objectContaining({ data, dims }), isFloat64]);
  });
});
