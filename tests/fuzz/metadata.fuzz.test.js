import fc from "fast-check";
import * as lz from "lazarr";
import { describe, expect, test } from "vitest";
import { formatJson, parseJson } from "../../packages/zarr-io/src/metadata/json.js";
import { byteEdits, edited, fuzz, outcomeOf } from "../support/fuzz.js";
import {
  bytesOf,
  format2,
  format3,
  GROUP,
  jsonAt,
  labelled,
  read,
  storeOf,
} from "../zarr/support/stores.js";
import { documentEdits, editedStore, editedValue } from "./support/documents.js";

/** As JSON.parse gives it, which has no bigints. */
const rounded = (value) =>
  JSON.stringify(value, (_, item) => (typeof item === "bigint" ? Number(item) : item));

test("JSON is read as JSON.parse reads it, and written so that it reads back", async () => {
  const check = async ([value, edits]) => {
    const text = formatJson(value);
    expect(parseJson(text)).toEqual(value);
    expect(formatJson(parseJson(text, true))).toBe(text);

    const damaged = Buffer.from(edited(Buffer.from(text), edits)).toString();
    const ours = await outcomeOf(() => rounded(parseJson(damaged)));
    const theirs = await (async () => rounded(JSON.parse(damaged)))().catch(() => undefined);
    // Beyond JSON we take only a number's leading zeros.
    if (theirs !== undefined) expect(ours).toBe(theirs);
    else if (!/(?<![\d.])0\d/.test(damaged)) expect(ours).toBeInstanceOf(Error);
  };
  await fuzz(fc.tuple(fc.jsonValue({ stringUnit: "binary" }), byteEdits), check, 500);
});

async function written(options) {
  const store = new Map();
  await lz.toZarr({ v: labelled() }, store, options);
  return store;
}

const CF = { _FillValue: -1, missing_value: [7, 8], scale_factor: 0.5, add_offset: 1 };
const NCZARR = { _nczarr_array: { dimension_references: ["/time", "/x"] }, _Unsigned: "true" };
const TEXT = { shape: [2], dimension_names: ["x"], fill_value: "" };
const DATES = { name: "numpy.datetime64", configuration: { unit: "M", scale_factor: 1 } };

const STORES = {
  "format 3": () => written({ chunks: [1, 2], shards: [2, 4], codec: "blosc" }),
  "format 2": () => written({ format: 2, encoding: { dtype: "int16", scaleFactor: 0.5 } }),
  "filters and CF attributes": () =>
    storeOf({
      ".zgroup": { zarr_format: 2 },
      "v/.zarray": format2({
        shape: [2, 2],
        order: "F",
        dimension_separator: "/",
        filters: [
          { id: "fixedscaleoffset", dtype: "<i2", astype: "|u1", scale: 1, offset: 0 },
          { id: "delta", dtype: "|u1" },
          { id: "shuffle", elementsize: 2 },
        ],
      }),
      "v/.zattrs": { ...CF, ...NCZARR },
      "v/0/0": Uint8Array.of(1, 2, 3, 4),
      "time/.zarray": format2({ fill_value: 5 }),
      "time/.zattrs": {
        _ARRAY_DIMENSIONS: ["time"],
        units: "days since 2000-01-01",
        calendar: "noleap",
      },
      "time/0": Int16Array.of(1, 40),
      "x/.zarray": format2({ dtype: "|O", filters: [{ id: "json2" }] }),
      "x/.zattrs": { _ARRAY_DIMENSIONS: ["x"] },
      "x/0": ["a", "b", "|O", [2]],
    }),
  "a rectilinear grid and the registered codecs": () =>
    storeOf({
      "zarr.json": GROUP,
      "v/zarr.json": format3({
        shape: [3, 2],
        data_type: "float32",
        dimension_names: ["time", "x"],
        chunk_grid: {
          name: "rectilinear",
          configuration: { kind: "inline", chunk_shapes: [[[1, 1], 2], 2] },
        },
        codecs: [
          { name: "scale_offset", configuration: { scale: 2, offset: 1 } },
          {
            name: "cast_value",
            configuration: { data_type: "int8", scalar_map: { decode: [[7, "NaN"]] } },
          },
          {
            name: "sharding_indexed",
            configuration: {
              chunk_shape: [1, 2],
              codecs: [{ name: "packbits", configuration: { first_bit: 0, last_bit: 3 } }],
              index_codecs: ["bytes"],
              index_location: "start",
            },
          },
        ],
      }),
      "time/zarr.json": format3({ shape: [3], data_type: DATES, dimension_names: ["time"] }),
      "time/c/0": BigInt64Array.of(360n, 361n, 362n),
      "v/c/1/0": Uint8Array.of(...bytesOf(BigInt64Array.of(-1n, -1n, 32n, 1n)), 0x72),
    }),
  "text and dates": () =>
    storeOf({
      "zarr.json": GROUP,
      "v/zarr.json": format3({ shape: [2, 2], dimension_names: ["time", "x"], attributes: CF }),
      "time/zarr.json": format3({ data_type: DATES, dimension_names: ["time"] }),
      "time/c/0": BigInt64Array.of(360n, 361n),
      "x/zarr.json": format3({ ...TEXT, data_type: "string", codecs: ["vlen-utf8"] }),
      "x/c/0": Uint8Array.of(2, 0, 0, 0, 1, 0, 0, 0, 97, 1, 0, 0, 0, 98),
    }),
};

const cornerOf = (array) => array.slice(array.shape.map(() => lz.slice(0, 3)));

/** All that is done with what the metadata says. */
const USES = [
  async (array) => (await cornerOf(array).compute()).toRecords(),
  (array) => cornerOf(array).sel({ time: "2000-01" }).compute(),
  (array) => cornerOf(array).groupBy("time.month").mean().compute(),
  (array) => cornerOf(array).toZarr(new Map(), { path: "copy", chunks: -1 }),
];

/** Without a listing, the members come from the consolidated metadata. */
const unlisted = (store) => ({ get: (key) => store.get(key) });

/** Returns the errors of the array `v`. */
async function useAll(store) {
  await outcomeOf(() => lz.openGroup(unlisted(store)));
  await outcomeOf(() => lz.openGroup(store));
  const array = await outcomeOf(() => lz.open(store, { path: "v" }));
  if (array instanceof Error) return [array];
  const outcomes = await Promise.all(USES.map((use) => outcomeOf(() => use(array))));
  // Adding an array reads, and writes back, the metadata of the group and its coordinates.
  await outcomeOf(() => labelled().toZarr(new Map(store), { path: "other" }));
  return outcomes.filter((outcome) => outcome instanceof Error);
}

describe.each(Object.keys(STORES))("a store with %s", (name) => {
  test("and any values in its metadata gives results or errors of ours", async () => {
    const store = await STORES[name]();
    expect(await useAll(store)).toEqual([]);
    await fuzz(documentEdits, async (edits) => void (await useAll(editedStore(store, edits))), 150);
  });

  test("and any bytes in any file does too", async () => {
    const store = await STORES[name]();
    const check = async ([key, edits]) => {
      await useAll(new Map([...store, [key, edited(store.get(key), edits)]]));
    };
    await fuzz(fc.tuple(fc.constantFrom(...store.keys()), byteEdits), check, 50);
  });
});

describe("a write that meets a damaged record", () => {
  const array = labelled();
  const RECORD = "/v/.lazarr";

  /** A store in which a write has failed at its third chunk. */
  async function interrupted(mode) {
    const store = new Map();
    if (mode === "overwrite") await labelled({ first: 100 }).toZarr(store, { path: "v" });
    let chunks = 0;
    store.set = (key, bytes) => {
      if (/^\/v\/.*c\//.test(key) && ++chunks > 2) throw new Error("the disk is full");
      return Map.prototype.set.call(store, key, bytes);
    };
    await expect(array.toZarr(store, { path: "v", mode })).rejects.toThrow("the disk is full");
    return new Map(store);
  }

  test.each(["create", "overwrite"])("of a %s ends right, or is refused", async (first) => {
    const store = await interrupted(first);
    const expected = [...(await array.compute()).data];
    const record = jsonAt(store, RECORD);
    // The engine's plan is a document of its own, kept as text.
    const editedPlan = (edits) => formatJson(editedValue(JSON.parse(record.plan), edits));
    const check = async ([edits, mode, inPlan]) => {
      const changed = inPlan ? { ...record, plan: editedPlan(edits) } : editedValue(record, edits);
      const damaged = new Map([...store, [RECORD, bytesOf(formatJson(changed))]]);
      const outcome = await outcomeOf(() => array.toZarr(damaged, { path: "v", mode }));
      if (!(outcome instanceof Error)) expect(await read(damaged, { path: "v" })).toEqual(expected);
    };
    await fuzz(
      fc.tuple(documentEdits, fc.constantFrom("resume", "overwrite"), fc.boolean()),
      check,
      100,
    );
  });
});
