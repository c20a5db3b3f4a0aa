// Rectilinear chunk grids through the engine. extensions.test.js reads those of zarr-python.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import fc from "fast-check";
import * as lz from "lazarr";
import { expect, test } from "vitest";
import { root } from "../../scripts/shell.js";
import { roundTrip } from "../cluster/support/in-process.js";
import { onThreads } from "../graph/running.js";
import { lazarrError } from "../support/errors.js";
import { fuzz } from "../support/fuzz.js";
import { temporaryFolder } from "../support/temporary.js";
import { format3, GROUP, ramp, read, saveStore, storeOf, valuesOf } from "./support/stores.js";

const grid = (chunk_shapes) => ({
  name: "rectilinear",
  configuration: { kind: "inline", chunk_shapes },
});
const sum = (lengths) => lengths.reduce((total, length) => total + length, 0);
const valueAt = (row, column) => 1000 * row + column;

/** The array `v`, in chunks of these lengths, which may reach beyond `shape`. */
function stored(rows, columns, shape = [sum(rows), sum(columns)]) {
  const fields = { shape, data_type: "int32", dimension_names: ["time", "x"] };
  const files = { "zarr.json": GROUP };
  files["v/zarr.json"] = format3({ ...fields, chunk_grid: grid([rows, columns]) });
  for (const [i, height] of rows.entries()) {
    for (const [j, width] of columns.entries()) {
      const values = ramp(height, sum(rows.slice(0, i))).flatMap((row) =>
        ramp(width, sum(columns.slice(0, j))).map((column) => valueAt(row, column)),
      );
      files[`v/c/${i}/${j}`] = Int32Array.from(values);
    }
  }
  return storeOf(files);
}

const twin = (shape) =>
  lz.fromArray(
    Int32Array.from(ramp(shape[0]).flatMap((row) => ramp(shape[1]).map((x) => valueAt(row, x)))),
    { shape, dims: ["time", "x"] },
  );

const [ROWS, COLUMNS] = [
  [31, 28, 31, 30, 3],
  [5, 20, 7],
];
const saved = (store = stored(ROWS, COLUMNS)) =>
  `${saveStore(store, join(temporaryFolder(), "in.zarr"))}/v`;

test("any selection gives its values, and reads each chunk that it needs once", async () => {
  const axis = fc.record({
    lengths: fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 1, maxLength: 6 }),
    beyond: fc.nat(8),
    start: fc.nat(20),
    step: fc.integer({ min: 1, max: 7 }),
  });
  const check = async (axes) => {
    const shape = axes.map(({ lengths, beyond }) => Math.max(sum(lengths) - beyond, 1));
    const x = await lz.open(stored(axes[0].lengths, axes[1].lengths, shape), { path: "v" });
    const part = axes.map(({ start, step }, at) => lz.slice(start % shape[at], shape[at], step));
    expect(await valuesOf(x.slice(part))).toEqual(await valuesOf(twin(shape).slice(part)));

    const [down, across] = axes.map(
      ({ lengths }, at) =>
        lengths.filter((_, own) => sum(lengths.slice(0, own)) < shape[at]).length,
    );
    expect((await x.max().toZarr(new Map())).chunksRead).toBe(down * across);
  };
  await fuzz(fc.tuple(axis, axis), check, 25);
});

test("chunks are read once, on this thread, on worker threads and on a cluster", async () => {
  const x = await lz.open(saved());
  const build = (own) => own.rolling(4, { axis: "time" }).sum().cumsum({ axis: "x" });
  const expected = await valuesOf(build(twin(x.shape)));
  for (const executor of [undefined, onThreads(2), roundTrip()]) {
    expect([...(await build(x).compute({ executor, threads: 2 })).data]).toEqual(expected);
  }
  for (const axis of ["time", "x"]) {
    expect((await x.mean({ axis }).toZarr(new Map())).chunksRead).toBe(15);
  }
});

test("an update redoes only what a changed or an added chunk reaches", async () => {
  const folder = join(temporaryFolder(), "in.zarr");
  const target = join(temporaryFolder(), "out.zarr/v");
  const update = async () =>
    (await lz.open(`${folder}/v`)).toZarr(target, { mode: "update", chunks: [30, 32] });
  saveStore(stored([30, 60, 30], COLUMNS), folder);
  await update();
  saveStore(storeOf({ "v/c/2/1": new Int32Array(30 * 20) }), folder);
  // One of the four is the target's own chunk, which keeps the columns that have not changed.
  expect(await update()).toMatchObject({ chunksWritten: 1, chunksRead: 4 });

  const longer = [...stored([30, 60, 30, 90], COLUMNS)];
  const opened = await lz.open(`${folder}/v`);
  saveStore(
    longer.filter(([key]) => /v\/zarr|c\/3/.test(key)),
    folder,
  );
  expect(await update()).toMatchObject({ chunksWritten: 3, chunksRead: 3 });
  const values = await read(`${folder}/v`);
  expect(await read(target)).toEqual(values);
  expect(await valuesOf(opened)).toEqual(values.slice(0, 120 * 32));
});

test("a grid that has changed since the array was opened is a conflict", async () => {
  const folder = saveStore(stored([2, 4, 2], [3]), temporaryFolder());
  const x = await lz.open(`${folder}/v`);
  saveStore(stored([2, 2, 4], [3]), folder);
  await expect(x.slice([lz.slice(0, 2)]).compute()).rejects.toEqual(lazarrError("CONFLICT"));
});

test("coordinates of numbers and of text can have such grids", async () => {
  const store = stored([1, 2], [3]);
  const along = (dim, fields) =>
    format3({ shape: [3], chunk_grid: grid([[1, 2]]), dimension_names: [dim], ...fields });
  const text = { name: "null_terminated_bytes", configuration: { length_bytes: 1 } };
  const labels = storeOf({
    "time/zarr.json": along("time"),
    "time/c/0": Int16Array.of(7),
    "time/c/1": Int16Array.of(8, 9),
    "x/zarr.json": along("x", { data_type: text, fill_value: "" }),
    "x/c/0": "a",
    "x/c/1": "bc",
  });
  const { coords } = await lz.open(new Map([...store, ...labels]), { path: "v" });
  expect([[...coords.time.data], coords.x.data]).toEqual([
    [7, 8, 9],
    ["a", "b", "c"],
  ]);
});

test("lazarr info describes the grid, and lazarr rechunk makes it regular", async () => {
  const lazarr = (...args) =>
    String(execFileSync(process.execPath, [join(root, "dist/src/cli/main.js"), ...args]));
  const [source, target] = [saved(), join(temporaryFolder(), "out.zarr/v")];
  expect(lazarr("info", source)).toMatch(/rectilinear.*15 chunks of up to \(31, 20\)/s);
  expect(JSON.parse(lazarr("info", source, "--json")).rectilinear).toEqual([ROWS, COLUMNS]);
  lazarr("rechunk", source, target, "--chunks", "time=50");
  expect(await read(target)).toEqual(await read(source));
});

const shards = [
  { name: "sharding_indexed", configuration: { chunk_shape: [2], codecs: ["bytes"] } },
];

test.each([
  [{ chunk_grid: grid([[2, 3]]) }, "CORRUPT_DATA", "cover 5 of the 7"],
  [{ chunk_grid: grid([[7, 0]]) }, "CORRUPT_DATA", "each length"],
  [{ chunk_grid: grid([[[7]]]) }, "CORRUPT_DATA", "a length and a count"],
  [{ chunk_grid: grid([7, 7]) }, "CORRUPT_DATA", "1 axes"],
  [{ chunk_grid: grid([[3, 4]]), codecs: shards }, "CORRUPT_DATA", "a divisor of every length"],
  [{ shape: [1e12], chunk_grid: grid([[2, [1, 1e12]]]) }, "UNSUPPORTED", "differing lengths"],
])("a bad grid is refused at open (%#)", async (fields, code, words) => {
  const store = storeOf({ "zarr.json": format3({ shape: [7], ...fields }) });
  await expect(lz.open(store)).rejects.toEqual(lazarrError(code, words));
});
