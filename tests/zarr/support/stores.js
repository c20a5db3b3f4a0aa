// Small stores built by hand, and ways to look into stores.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import * as lz from "lazarr";

export const bytesOf = (value) =>
  ArrayBuffer.isView(value)
    ? new Uint8Array(value.buffer, value.byteOffset, value.byteLength)
    : new TextEncoder().encode(typeof value === "string" ? value : JSON.stringify(value));

/** Values may be bytes, text or JSON. */
export const storeOf = (files) =>
  new Map(Object.entries(files).map(([key, value]) => [`/${key}`, bytesOf(value)]));

export const format3 = (fields) => ({
  zarr_format: 3,
  node_type: "array",
  shape: [2],
  data_type: "int16",
  chunk_grid: { name: "regular", configuration: { chunk_shape: fields?.shape ?? [2] } },
  chunk_key_encoding: { name: "default" },
  fill_value: 0,
  codecs: [{ name: "bytes", configuration: { endian: "little" } }],
  ...fields,
});

export const format2 = (fields) => ({
  zarr_format: 2,
  shape: [2],
  chunks: fields?.shape ?? [2],
  dtype: "<i2",
  compressor: null,
  filters: null,
  fill_value: null,
  order: "C",
  ...fields,
});

export const GROUP = { zarr_format: 3, node_type: "group" };

export function saveStore(store, folder) {
  for (const [key, bytes] of store) {
    mkdirSync(dirname(join(folder, key)), { recursive: true });
    writeFileSync(join(folder, key), bytes);
  }
  return folder;
}

/** Every file under a folder, by its key. */
export function loadStore(folder) {
  const files = readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name));
  return new Map(
    files
      .sort()
      .map((path) => [`/${relative(folder, path).replaceAll(sep, "/")}`, readFileSync(path)]),
  );
}

export const jsonAt = (store, key) => JSON.parse(new TextDecoder().decode(store.get(key)));

export const valuesOf = async (array) => [...(await array.compute()).data];

export const read = async (source, options) => valuesOf(await lz.open(source, options));

export const ramp = (length, first = 0) => Array.from({ length }, (_, index) => first + index);

/** A (time, x) array of float32 that counts up from `first`, with both coordinates. */
export function labelled({
  shape = [6, 4],
  chunks = [2, 2],
  first = 0,
  time = ramp(shape[0]),
} = {}) {
  return lz.fromArray(Float32Array.from(ramp(shape[0] * shape[1], first)), {
    shape,
    chunks,
    dims: ["time", "x"],
    coords: {
      time: { data: Float64Array.from(time), attrs: { units: "days since 2000-01-01" } },
      x: ramp(shape[1], 10),
    },
  });
}
