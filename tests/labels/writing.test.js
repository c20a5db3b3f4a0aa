// What a write stores of an array's labels, and how they fit into a group that holds others.
import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import * as lz from "lazarr";
import { describe, expect, test } from "vitest";
import { lazarrError } from "../support/errors.js";
import {
  attrsAt,
  captureWarnings,
  foreignStore,
  listed,
  listOf,
  modelStore,
  newStore,
  series,
} from "./support.js";

const model = (options) => lz.open(join(modelStore(options), "tas"));
const namesIn = async (store) => Object.keys((await lz.openGroup(store)).arrays).sort();

describe("attributes are true", () => {
  test("after arithmetic they name every coordinate", async () => {
    const out = newStore();
    await (await model()).mul(2).slice({ time: 1 }).toZarr(`${out}/v`);
    expect(await namesIn(out)).toEqual(["crs", "height", "lat", "time", "time_bnds", "v"]);
    expect(attrsAt(out, "v")).toEqual({ coordinates: "time lat height", grid_mapping: "crs" });
    expect(await listOf((await lz.open(`${out}/v`)).coord("time_bnds"))).toEqual([30, 60]);
  });

  test("they name nothing that is absent", async () => {
    const out = newStore();
    const attrs = {
      ancillary_variables: "qc other",
      cell_measures: "area: areacella",
      bounds: "10 20",
    };
    const x = (await model()).assignAttrs(attrs).resample("1Y").mean().mean({ axis: "x" });
    await lz.toZarr({ v: x, qc: x.isNaN() }, out);
    expect(attrsAt(out, "v")).toEqual({
      units: "K",
      coordinates: "height",
      grid_mapping: "crs",
      ancillary_variables: "qc",
      bounds: "10 20",
    });
    expect(attrsAt(out, "time").bounds).toBeUndefined();
    await x.toZarr(`${out}-root`);
    expect(attrsAt(`${out}-root`)).toEqual({ units: "K", bounds: "10 20" });
  });

  test("a valid range follows the values out of their packing, and back in", async () => {
    const packed = {
      scale_factor: -0.5,
      add_offset: 10,
      valid_min: 2,
      valid_max: 8,
      valid_range: [2, 8],
      actual_range: [7, 8],
    };
    const x = await lz.open(
      join(foreignStore({ v: [Int16Array.of(4, 6), { x: 2 }, packed] }), "v"),
    );
    expect(x.attrs).toEqual({
      valid_min: 6,
      valid_max: 9,
      valid_range: [6, 9],
      actual_range: [7, 8],
    });
    expect([x.mean().attrs, x.sum().attrs, x.fillNaN(-1).attrs]).toEqual([
      { valid_min: 6, valid_max: 9, valid_range: [6, 9] },
      {},
      {},
    ]);
    const out = newStore();
    await x.toZarr(`${out}/v`, { encoding: { dtype: "int8", scaleFactor: 0.1 } });
    expect(attrsAt(out, "v")).toMatchObject({
      valid_min: 60,
      valid_max: 90,
      valid_range: [60, 90],
    });
  });

  test("whole floats stay floats", async () => {
    const text =
      '{"_ARRAY_DIMENSIONS": ["x"], "scale_factor": 0.5, "valid_range": [1.0, 9.0], "radius": 30.0, "count": 30}';
    const x = await lz.open(join(foreignStore({ v: [Int16Array.of(4), { x: 1 }, text] }), "v"));
    const out = newStore();
    await lz.dataset({ v: x.assignAttrs({ more: 2 }) }, { attrs: x.attrs }).toZarr(out);
    const spelling = (...path) =>
      readFileSync(join(out, ...path, "zarr.json"), "utf8").replace(/\s/g, "");
    expect(spelling("v")).toContain('"valid_range":[1.0,9.0],"radius":30.0,"count":30,"more":2');
    expect(spelling()).toContain(
      '"node_type":"group","attributes":{"valid_range":[1.0,9.0],"radius":30.0',
    );
  });
});

describe("a group has one array of each name", () => {
  test("equal coordinates are shared, even by writes at once", async () => {
    const warnings = captureWarnings();
    const [out, a, b] = [newStore(), await model(), await model()];
    await Promise.all([a.toZarr(`${out}/a`), b.neg().toZarr(`${out}/b`)]);
    expect([attrsAt(out, "a").coordinates, attrsAt(out, "b").coordinates, warnings]).toEqual([
      "lat height",
      "lat height",
      [],
    ]);
  });

  test.each(["create", "overwrite"])(
    "one that clashes is left out by %s, with a warning",
    async (mode) => {
      const warnings = captureWarnings();
      const out = newStore();
      await (await model()).toZarr(`${out}/a`);
      const other = (await model({ lat: [5, 6, 7, 8] })).assignCoords({
        height: 10,
        crs: { data: 0, attrs: { grid_mapping_name: "other" } },
      });
      await other.toZarr(`${out}/b`, { mode });
      expect([attrsAt(out, "b"), warnings.length]).toEqual([{ units: "K" }, 3]);
      expect(await listOf((await lz.open(`${out}/a`)).coord("lat"))).toEqual([
        [1, 2],
        [3, 4],
      ]);
    },
  );

  test("the user's own array is never replaced by a coordinate", async () => {
    const warnings = captureWarnings();
    const out = newStore();
    await lz.full([], 7).toZarr(`${out}/height`);
    await (await model()).toZarr(`${out}/v`, { mode: "overwrite" });
    await (await lz.openDataset(modelStore())).toZarr(out, { mode: "overwrite" });
    expect([
      await listOf(await lz.open(`${out}/height`)),
      attrsAt(out, "v").coordinates,
      warnings.length,
    ]).toEqual([7, "lat", 2]);
  });

  test("one that came with an array gives way, and one of a dataset does not", async () => {
    const warnings = captureWarnings();
    const [out, whole] = [newStore(), newStore()];
    await (await model()).toZarr(`${out}/v`);
    await lz.full([], 7).toZarr(`${out}/height`);
    expect([attrsAt(out, "v").coordinates, warnings.length]).toEqual(["lat", 1]);
    await (await lz.openDataset(modelStore())).toZarr(whole);
    await expect(lz.full([], 7).toZarr(`${whole}/height`)).rejects.toThrow(
      lazarrError("ALREADY_EXISTS", "already"),
    );
  });

  test.each([2, 3])(
    "an overwrite in format %i takes away what nothing names any more",
    async (format) => {
      const out = newStore();
      const dataset = (await lz.openDataset(modelStore())).assignAttrs({ old: 1 });
      await dataset.toZarr(out, { format });
      const yearly = dataset
        .resample("1Y")
        .mean()
        .dropCoords("height")
        .assignAttrs({ old: undefined, new: 2 });
      await yearly.toZarr(out, { mode: "overwrite" });
      expect([await namesIn(out), existsSync(`${out}/time_bnds`)]).toEqual([
        ["crs", "lat", "orog", "tas", "time"],
        false,
      ]);
      const consolidated = readFileSync(
        join(out, format === 2 ? ".zmetadata" : "zarr.json"),
        "utf8",
      );
      expect([
        /"(old|time_bnds|height)/.test(consolidated),
        (await lz.openDataset(out)).attrs,
      ]).toEqual([false, { new: 2 }]);
    },
  );

  test("lazy coordinates of two stores are compared before they are written", async () => {
    captureWarnings();
    const [same, different] = [newStore(), newStore()];
    await (await model()).sub(await model()).toZarr(`${same}/v`);
    await (await model()).sub(await model({ lat: [1, 2, 3, 5] })).toZarr(`${different}/v`);
    expect([attrsAt(same, "v").coordinates, attrsAt(different, "v").coordinates]).toEqual([
      "lat height",
      "height",
    ]);
  });

  test("another length of a dimension without labels is warned of", async () => {
    const warnings = captureWarnings();
    const out = newStore();
    for (const [name, length] of [
      ["a", 3],
      ["b", 3],
      ["c", 2],
    ])
      await lz.arange(length, { dims: ["x"] }).toZarr(`${out}/${name}`);
    expect(warnings).toEqual([expect.stringMatching(/CONFLICTING_SIZES.*length 3 along "x"/)]);
  });

  test("an overwrite does not relabel the other arrays", async () => {
    captureWarnings();
    const out = newStore();
    await (await model()).toZarr(`${out}/a`);
    const days = { units: "days since 2000-01-01", bounds: "time_bnds", long_name: "other" };
    const source = foreignStore({
      time: [Float64Array.of(15, 45), { time: 2 }, days],
      time_bnds: [Float64Array.of(0, 15, 30, 45), { time: 2, nv: 2 }],
      b: [Int16Array.of(1, 2), { time: 2 }],
    });
    await (await lz.open(join(source, "b"))).toZarr(`${out}/b`, { mode: "overwrite" });
    const a = await lz.open(`${out}/a`);
    expect([await listOf(a.coord("time_bnds")), a.coords.time.attrs.long_name]).toEqual([
      [
        [0, 30],
        [30, 60],
      ],
      undefined,
    ]);
  });

  test.each(["scalar first", "scalar last"])(
    "a scalar never has the name of a dimension: %s",
    async (order) => {
      captureWarnings();
      const [out, x] = [newStore(), series([1, 2], "level", [500, 850])];
      const writes = [
        () => x.sel({ level: 500 }).toZarr(`${out}/z`),
        () => x.mean({ keepDims: true }).toZarr(`${out}/m`),
      ];
      for (const write of order === "scalar first" ? writes : writes.toReversed()) await write();
      expect([await namesIn(out), attrsAt(out, "z")]).toEqual([["m", "z"], {}]);
    },
  );

  test("a coordinate gives way to a group, but not to a write that fails or reads it", async () => {
    captureWarnings();
    const out = newStore();
    await (await model()).toZarr(`${out}/v`);
    const failing = lz.arange(2).mapBlocks(() => Promise.reject(new Error("broken")));
    await expect(failing.toZarr(`${out}/lat`)).rejects.toThrow("broken");
    await expect((await lz.open(`${out}/lat`)).mul(2).toZarr(`${out}/lat`)).rejects.toThrow(
      "reads this array",
    );
    await lz.arange(2).toZarr(`${out}/height/all`);
    expect([
      attrsAt(out, "v").coordinates,
      await listOf((await lz.open(`${out}/v`)).coord("lat")),
    ]).toEqual([
      "lat",
      [
        [1, 2],
        [3, 4],
      ],
    ]);
    expect(await listOf(await lz.open(`${out}/height/all`))).toEqual([0, 1]);
  });

  test("a result is written even if its lazy coordinate's store has gone", async () => {
    const warnings = captureWarnings();
    const [source, out] = [modelStore(), newStore()];
    const result = await (await lz.open(join(source, "tas"))).compute();
    rmSync(source, { recursive: true });
    await lz.fromArray(result).toZarr(`${out}/v`);
    expect([attrsAt(out, "v").coordinates, attrsAt(out, "time").bounds, warnings.length]).toEqual([
      "height",
      undefined,
      2,
    ]);
  });

  test("a name that no attribute can hold is warned of", async () => {
    const warnings = captureWarnings();
    const out = newStore();
    await lz
      .full([], 1)
      .assignCoords({ "depth(m)": 1, "a:b": 2, "two words": 3 })
      .toZarr(`${out}/v`);
    expect([listed((await lz.open(`${out}/v`)).auxCoords), warnings.length]).toEqual([
      { "depth(m)": [1], "a:b": [2] },
      1,
    ]);
  });

  test("float64 labels from the first release serve for their float32 twins", async () => {
    const out = newStore();
    await series([1], "x", [10.150000095367432]).toZarr(`${out}/a`);
    await series([1, 2], "x", Float32Array.of(10.1, 10.2))
      .coarsen({ x: 2 })
      .max()
      .toZarr(`${out}/b`);
    expect(await listOf(await lz.open(`${out}/b`))).toEqual([2]);
  });

  test("a coordinate from a group above is not hidden from the arrays that use it", async () => {
    const root = foreignStore({
      lat: [Float64Array.of(10, 20), { lat: 2 }],
      "g/v": [Int16Array.of(1, 2), { lat: 2 }],
    });
    await expect(series([1, 2], "lat", [20, 10]).toZarr(`${root}/g/w`)).rejects.toThrow(
      lazarrError("ALREADY_EXISTS", '"v" uses it'),
    );
    expect(listed((await lz.open(`${root}/g/v`)).coords)).toEqual({ lat: [10, 20] });
  });

  test("a dataset adds to a group's attributes, resumes, and packs by name", async () => {
    const out = newStore();
    const part = (name, attrs) => lz.dataset({ [name]: series([1.5], "x", [0]) }, { attrs });
    await part("a", { one: 1 }).toZarr(out, {
      encoding: { a: { dtype: "int8", scaleFactor: 0.5 } },
    });
    await part("b", { two: 2 }).toZarr(out, { mode: "resume" });
    expect((await part("b", { two: 2 }).toZarr(out, { mode: "resume" })).chunksWritten).toBe(0);
    await expect(part("c", { one: 3 }).toZarr(out)).rejects.toThrow(
      lazarrError("ALREADY_EXISTS", 'attribute "one"'),
    );
    expect([attrsAt(out), attrsAt(out, "a").scale_factor]).toEqual([{ one: 1, two: 2 }, 0.5]);
  });
});

test("a coordinate that cannot be read for comparing fails the write, and is not left out", async () => {
  const stores = [new Map(), new Map()];
  const area = lz.full([2, 2], 5, { dims: ["y", "x"] });
  for (const store of stores) await area.assignCoords({ area }).toZarr(store, { path: "v" });
  const [a, b] = await Promise.all(stores.map((store) => lz.open(store, { path: "v" })));
  stores[1].set("/area/c/0/0", Uint8Array.of(1, 2, 3));
  await expect(a.add(b).toZarr(new Map(), { path: "sum" })).rejects.toEqual(
    lazarrError("CORRUPT_DATA"),
  );
});

test("a GeoTransform goes when a very long axis without labels is padded or rolled", () => {
  const attrs = { grid_mapping_name: "latitude_longitude", GeoTransform: "0 1 0 0 0 -1" };
  const x = lz
    .full([2, 2 ** 21], 1, { dims: ["y", "x"], attrs: { grid_mapping: "crs" } })
    .assignCoords({ crs: { data: 0, attrs } });
  const transformOf = (own) => own.auxCoords.crs.attrs.GeoTransform;
  expect(transformOf(x.roll({ x: 3 }))).toBe(attrs.GeoTransform);
  expect(transformOf(x.roll({ x: 3 }, { coords: true }))).toBeUndefined();
  for (const mode of ["constant", "nearest"]) {
    expect(transformOf(x.pad({ x: [3, 0] }, { mode }))).toBeUndefined();
  }
});
