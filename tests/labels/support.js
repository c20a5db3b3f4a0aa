import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import * as lz from "lazarr";
import { onTestFinished, vi } from "vitest";
import { temporaryFolder } from "../support/temporary.js";

export const NAT = -(2n ** 63n);

export const listOf = async (x) => (await x.compute()).toArray();

export const rawOf = async (x) => [...(await x.compute()).data];

export const series = (data, dim, labels, attrs = {}) =>
  lz.fromArray(data, { dims: [dim], coords: { [dim]: { data: labels, attrs } } });

/** Dates or durations as data. */
export const times = (data, units, attrs = {}) =>
  lz.fromArray(data, { dims: ["n"], chunks: 2, attrs: { units, ...attrs } });

/** The labels of some coordinates as lists, and "lazy" for those that are not in memory. */
export const listed = (coords) =>
  Object.fromEntries(
    Object.entries(coords).map(([name, own]) => [name, own.data ? [...own.data] : "lazy"]),
  );

/** The labels of a dimension of dates, as ISO strings. */
export async function datesOf(x, dim = "time") {
  const records = (await x.coord(dim).compute()).toRecords({ bigint: true });
  return records.map((record) => record[dim]?.toISOString?.() ?? record[dim]);
}

export const newStore = (name = "out.zarr") => join(temporaryFolder(), name);

export const attrsAt = (...path) =>
  JSON.parse(readFileSync(join(...path, "zarr.json"), "utf8")).attributes;

const TYPES = {
  Int16Array: "<i2",
  Int32Array: "<i4",
  BigInt64Array: "<i8",
  Float32Array: "<f4",
  Float64Array: "<f8",
};

/** A store in format 2 of `{ path: [data, { dimension: length }, attrs] }`, as another writer leaves it. */
export function foreignStore(arrays, name = "in.zarr") {
  const root = newStore(name);
  const put = (key, content) => {
    mkdirSync(dirname(join(root, key)), { recursive: true });
    writeFileSync(join(root, key), content);
  };
  for (const [path, [data, sizes, attrs = {}]] of Object.entries(arrays)) {
    for (const group of [".", dirname(path)]) put(`${group}/.zgroup`, '{"zarr_format":2}');
    const shape = Object.values(sizes);
    const fields = { shape, chunks: shape, dtype: TYPES[data.constructor.name], fill_value: null };
    put(
      `${path}/.zarray`,
      JSON.stringify({ zarr_format: 2, ...fields, order: "C", compressor: null, filters: null }),
    );
    const names = Object.keys(sizes).some((dim) => dim.startsWith("_"))
      ? undefined
      : Object.keys(sizes);
    put(
      `${path}/.zattrs`,
      typeof attrs === "string" ? attrs : JSON.stringify({ _ARRAY_DIMENSIONS: names, ...attrs }),
    );
    put(`${path}/${shape.map(() => 0).join(".") || "0"}`, data);
  }
  return root;
}

/** A model's output: bounds, a scalar, a grid mapping and a 2-D coordinate. */
export const modelStore = ({ epoch = "2000-01-01", days = [15, 45], lat = [1, 2, 3, 4] } = {}) =>
  foreignStore({
    time: [
      Float64Array.from(days),
      { time: days.length },
      { units: `days since ${epoch}`, bounds: "time_bnds" },
    ],
    time_bnds: [
      Float64Array.from(days.flatMap((day) => [day - 15, day + 15])),
      { time: days.length, nv: 2 },
    ],
    lat: [Float64Array.from(lat), { y: 2, x: 2 }],
    height: [Float64Array.of(2), {}, { units: "m" }],
    crs: [Int32Array.of(0), {}, { grid_mapping_name: "rotated_latitude_longitude" }],
    tas: [
      Float32Array.from({ length: 4 * days.length }, (_, at) => days[at >> 2] + (at % 4)),
      { time: days.length, y: 2, x: 2 },
      { units: "K", coordinates: "lat height", grid_mapping: "crs" },
    ],
    orog: [Float32Array.of(5, 6, 7, 8), { y: 2, x: 2 }],
  });

/** The warnings that are emitted during this test, as "CODE: message". */
export function captureWarnings() {
  const warnings = [];
  const spy = vi
    .spyOn(process, "emitWarning")
    .mockImplementation((message, { code }) => warnings.push(`${code}: ${message}`));
  onTestFinished(() => spy.mockRestore());
  return warnings;
}
