// The stores that the program and the writes read. The tests take them from stores.json.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { crc32 } from "node:zlib";

/** Twice a day, from 30 January to 2 February. */
export const TIME = {
  data: [0, 12, 24, 36, 48, 60, 72, 84],
  attrs: { units: "hours since 2020-01-30", calendar: "proleptic_gregorian" },
};

const VALUES = [0.5, 3, NaN, 1.25, 2, NaN, -1.5, NaN, 4, 0.25, 0.5, 7, NaN, -2, 6, 1];

/** The same array is stored as own.zarr/air. */
export const airOf = (lz) =>
  lz.fromArray(Float32Array.from(VALUES), {
    shape: [8, 2],
    chunks: [4, 1],
    dims: ["time", "lat"],
    coords: { time: TIME, lat: { data: [-30, 60], attrs: { units: "degrees_north" } } },
    attrs: { units: "K" },
  });

const counting = (Type, length, step = 1) =>
  Type.from({ length }, (_, at) => ((at * 7) % 11) * step);

/** A zip file without compression. */
function zipOf(files) {
  const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);
  const halves = (...values) => Buffer.from(Uint16Array.from(values).buffer);
  let [entries, directory] = [Buffer.alloc(0), Buffer.alloc(0)];
  for (const [key, data] of files) {
    const name = Buffer.from(key);
    const sizes = words(crc32(data), data.length, data.length);
    const header = [halves(20, 0, 0, 0, 33), sizes, halves(name.length, 0)];
    const place = [halves(0, 0, 0), words(0, entries.length), name];
    directory = Buffer.concat([directory, words(0x02014b50), halves(20), ...header, ...place]);
    entries = Buffer.concat([entries, words(0x04034b50), ...header, name, data]);
  }
  const end = [halves(0, 0, files.length, files.length), words(directory.length, entries.length)];
  return Buffer.concat([entries, directory, words(0x06054b50), ...end, halves(0)]);
}

/** All but own.zarr are as other programs write them, without compression. */
export async function makeInputs(lz, folder) {
  function put(key, content) {
    mkdirSync(dirname(join(folder, key)), { recursive: true });
    writeFileSync(join(folder, key), content);
  }
  // Python writes a whole float as 30.0, which is spelt here as a string.
  const putJson = (key, value) => put(key, JSON.stringify(value).replace(/"(-?\d+\.0)"/g, "$1"));

  function group2(path, attrs) {
    putJson(`${path}/.zgroup`, { zarr_format: 2 });
    putJson(`${path}/.zattrs`, attrs);
  }

  /** `sizes` is by name, or a list. The first axis has two chunks if its length is even. */
  function array2(path, dtype, sizes, data, attrs = {}, fill = null) {
    const shape = Object.values(sizes);
    const count = shape[0] % 2 === 0 ? 2 : 1;
    const chunks = shape.map((length, axis) => (axis === 0 ? length / count : length));
    const rest = { fill_value: fill, order: "C", compressor: null, filters: null };
    putJson(`${path}/.zarray`, { zarr_format: 2, shape, chunks, dtype, ...rest });
    const names = Array.isArray(sizes) ? {} : { _ARRAY_DIMENSIONS: Object.keys(sizes) };
    putJson(`${path}/.zattrs`, { ...names, ...attrs });
    for (let at = 0, length = data.length / count; at < count; at++) {
      const key = [at, ...shape.slice(1).fill(0)].join(".");
      put(`${path}/${key}`, data.slice(at * length, (at + 1) * length));
    }
  }

  await airOf(lz).toZarr(join(folder, "own.zarr/air"));

  const [time, y, x] = [4, 2, 2];
  const references = { coordinates: "lat lon", grid_mapping: "crs" };
  group2("cf.zarr", { title: "A projected grid", version: "2.0" });
  const bounded = { ...TIME.attrs, bounds: "time_bnds" };
  array2("cf.zarr/time", "<f8", { time }, Float64Array.of(6, 18, 30, 42), bounded);
  const bounds = Float64Array.of(0, 12, 12, 24, 24, 36, 36, 48);
  array2("cf.zarr/time_bnds", "<f8", { time, nv: 2 }, bounds);
  array2("cf.zarr/y", "<f8", { y }, Float64Array.of(0, 1000), { units: "m" });
  array2("cf.zarr/x", "<f8", { x }, Float64Array.of(0, 2000), { units: "m" });
  array2("cf.zarr/lat", "<f8", { y, x }, Float64Array.of(50, 50.5, 51, 51.5));
  array2("cf.zarr/lon", "<f8", { y, x }, Float64Array.of(8, 9, 8.25, 9.25));
  const projection = { grid_mapping_name: "lambert_conformal_conic", standard_parallel: "30.0" };
  array2("cf.zarr/crs", "<i4", {}, Int32Array.of(0), projection);
  const tas = { ...references, units: "K", actual_range: ["0.0", "5.0"], height: "30.0" };
  array2("cf.zarr/tas", "<f4", { time, y, x }, counting(Float32Array, 16, 0.5), tas, "NaN");
  const packing = { ...references, scale_factor: 0.25, add_offset: "30.0", valid_range: [0, 10] };
  const packed = counting(Int16Array, 16).fill(-999, 5, 6);
  array2("cf.zarr/packed", "<i2", { time, y, x }, packed, packing, -999);

  group2("odd.zarr", {});
  array2("odd.zarr/lag", "<m8[h]", { n: 4 }, BigInt64Array.of(6n, 12n, 24n, 48n));
  array2("odd.zarr/date", "<M8[D]", { n: 4 }, BigInt64Array.of(0n, 1n, 365n, 18262n));
  array2("odd.zarr/complex", "<c8", { one: 1 }, Float32Array.of(1, 2));
  array2("odd.zarr/truncated", "<f8", { one: 1 }, Uint8Array.of(1, 2, 3));

  const axes = ["y", "x"].map((name) => ({ name, type: "space", unit: "micrometer" }));
  const coordinateTransformations = [{ type: "scale", scale: ["1.0", "1.0"] }];
  const datasets = [{ path: "0", coordinateTransformations }];
  group2("ome.zarr", { multiscales: [{ version: "0.4", axes, datasets }] });
  array2("ome.zarr/0", "<u2", [4, 3], counting(Uint16Array, 12), {}, 0);

  putJson("gdal.zarr/zarr.json", { zarr_format: 3, node_type: "group" });
  putJson("gdal.zarr/height/zarr.json", {
    zarr_format: 3,
    node_type: "array",
    shape: [4],
    data_type: "float32",
    fill_value: "-9999.0",
    dimension_names: ["x"],
    chunk_grid: { name: "regular", configuration: { chunk_shape: [2] } },
    chunk_key_encoding: { name: "default" },
    codecs: [{ name: "bytes", configuration: { endian: "little" } }],
    attributes: { resolution: "30.0" },
  });
  put("gdal.zarr/height/c/0", Float32Array.of(0, -9999));
  put("gdal.zarr/height/c/1", Float32Array.of(5, 7));

  const keys = ["zarr.json", "height/zarr.json", "height/c/0", "height/c/1"];
  put("gdal.zip", zipOf(keys.map((key) => [key, readFileSync(join(folder, "gdal.zarr", key))])));
}
