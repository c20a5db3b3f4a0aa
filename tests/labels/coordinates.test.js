// Scalar and auxiliary coordinates, bounds and attributes, through the operations on one array.
import { join } from "node:path";
import { inspect } from "node:util";
import * as lz from "lazarr";
import { nanmean } from "lazarr/kernels";
import { describe, expect, test } from "vitest";
import { invalid } from "../graph/samples.js";
import { lazarrError } from "../support/errors.js";
import { foreignStore, listed, listOf, modelStore, NAT, series } from "./support.js";

const x = lz
  .fromArray(
    [
      [1, 2, 3],
      [4, 5, 6],
    ],
    { dims: ["site", "lat"], coords: { lat: [30, 20, 10] }, chunks: 1, attrs: { units: "K" } },
  )
  .assignCoords({
    name: { data: ["b", "a"], dims: ["site"] },
    height: 2,
    area: {
      data: [
        [1, 1, 2],
        [3, 5, 8],
      ],
      dims: ["site", "lat"],
    },
  });
const ALL = { name: ["b", "a"], height: [2], area: "lazy" };

describe("auxiliary coordinates follow", () => {
  test.each([
    ["arithmetic", x.mul(2).sqrt(), ALL],
    ["a window", x.rolling(2, { axis: "lat" }).mean(), ALL],
    ["a scan", x.cumsum({ axis: "site" }).transpose(), ALL],
    ["an index", x.slice({ lat: 1 }), { ...ALL, lat: [20], area: [1, 5] }],
    ["a label of their own", x.sel({ name: "a" }), { name: ["a"], height: [2], area: [3, 5, 8] }],
    ["a reduction", x.mean({ axis: "lat", keepDims: true }), { name: ["b", "a"], height: [2] }],
    ["groups", x.groupBy("name").sum(), { height: [2] }],
    [
      "operands that disagree",
      x.sel({ lat: 10 }).sub(x.sel({ lat: 20 })),
      { name: ["b", "a"], height: [2] },
    ],
    [
      "an operand with the whole axis",
      x.sub(x.slice({ lat: 0 })),
      { name: ["b", "a"], height: [2] },
    ],
    [
      "concat",
      lz.concat([x, x], { axis: "site" }).slice({ lat: 2 }),
      { name: [..."baba"], height: [2], lat: [10], area: [2, 8, 2, 8] },
    ],
    [
      "stack",
      lz.stack(
        [0, 1].map((site) => x.slice({ site, lat: 2 })),
        { name: "point" },
      ),
      { name: ["b", "a"], height: [2], lat: [10], area: [2, 8] },
    ],
  ])("%s", async (_, array, wanted) => {
    expect(listed(array.auxCoords)).toEqual(wanted);
    const result = await array.compute();
    expect(listed(result.auxCoords)).toEqual(wanted);
    expect(listed(lz.fromArray(result).auxCoords)).toEqual(wanted);
  });

  test("coarsen, which averages those of numbers", async () => {
    const { auxCoords } = x.coarsen({ site: 2 }).sum();
    expect([Object.keys(auxCoords), await listOf(auxCoords.area)]).toEqual([
      ["height", "area"],
      [[2, 3, 5]],
    ]);
  });

  test("into blocks, your own functions and the eager kernels", async () => {
    const seen = [];
    await x.mapBlocks((block) => seen.push(block.auxCoords.name.data[0]) && block).compute();
    expect(seen.sort().join("")).toBe("aaabbb");
    for await (const { offset, block } of x.blocks()) {
      expect(await listOf(block.auxCoords.area)).toEqual([
        [[1, 1, 2, 3, 5, 8][3 * offset[0] + offset[1]]],
      ]);
    }
    expect(Object.keys(nanmean(await x.compute(), { axis: "lat" }).auxCoords)).toEqual([
      "name",
      "height",
    ]);
  });

  test("a part of a stored one is lazy until a result needs it", async () => {
    const row = (await lz.open(join(modelStore(), "tas"))).slice({ y: 1 });
    expect(listed(row.auxCoords)).toEqual({ lat: "lazy", height: [2], crs: [0] });
    expect(listed((await row.compute()).auxCoords).lat).toEqual([3, 4]);
    expect(() => row.sel({ lat: 3 })).toThrow(invalid("is lazy"));
  });

  test("those of two stores are never passed off as each other's", async () => {
    const [a, b] = await Promise.all(
      [
        [1, 2, 3, 4],
        [1, 2, 3, 9],
      ].map((lat) => lz.open(join(modelStore({ lat }), "tas"))),
    );
    expect(await listOf(a.sub(b).coord("lat"))).toEqual([
      [1, 2],
      [3, NaN],
    ]);
    expect((await a.sub(b).slice({ y: 1 }).compute()).auxCoords.lat).toBeUndefined();
  });
});

describe("editing labels", () => {
  test("rename moves coordinates and the attributes that name them", async () => {
    const tas = (await lz.open(join(modelStore(), "tas"))).assignAttrs({
      cell_methods: "time: mean (interval: 1 hr)",
    });
    const renamed = tas.rename({ time: "t", y: "x", x: "y", height: "z", crs: "grid" });
    expect([renamed.dims, renamed.auxCoords.lat.dims, renamed.coord("time_bnds").dims]).toEqual([
      ["t", "x", "y"],
      ["x", "y"],
      ["t", "nv"],
    ]);
    expect(renamed.attrs).toEqual({
      units: "K",
      coordinates: "lat z",
      grid_mapping: "grid",
      cell_methods: "t: mean (interval: 1 hr)",
    });
    expect(lz.arange(2).rename(["i"]).dims).toEqual(["i"]);
    expect(listed(x.rename([null, "y"]).auxCoords)).toEqual({ height: [2] });
  });

  test("a function relabels what is present, and keeps dtype and units", () => {
    const lon = series([1, 2, 3], "lon", Float32Array.of(190.1, NaN, 10), {
      units: "degrees_east",
    });
    const { data, attrs } = lon.assignCoords({ lon: (own) => ((own + 180) % 360) - 180 }).coords
      .lon;
    expect([data, attrs]).toEqual([
      Float32Array.of(Math.fround(190.1) - 360, NaN, 10),
      { units: "degrees_east" },
    ]);
    const days = series([1, 2], "time", BigInt64Array.of(3n, NAT), {
      units: "days since 2000-01-01",
    });
    expect(days.assignCoords({ time: (day) => day + 1 }).coords.time.data).toEqual(
      BigInt64Array.of(4n, NAT),
    );
    expect(x.assignCoords({ lat: (own) => `${own}N` }).coords.lat.data).toEqual([
      "30N",
      "20N",
      "10N",
    ]);
  });

  test("swapDims, dropCoords and assignAttrs", () => {
    const swapped = x.assignCoords({ site: [7, 8] }).swapDims({ site: "name" });
    expect([swapped.dims, listed(swapped.auxCoords).site]).toEqual([
      ["name", "lat"],
      [7, 8],
    ]);
    expect(listed(x.dropCoords(["lat", "area"]).coords)).toEqual({});
    expect(x.assignAttrs({ units: undefined, a: 1 }).attrs).toEqual({ a: 1 });
    expect(x.attrs).toEqual({ units: "K" });
  });

  test("a coordinate is an array with its own labels, so weights cannot be misapplied", async () => {
    const other = series([0, 0], "lat", [60, 0]);
    expect(await listOf(x.coord("lat"))).toEqual([30, 20, 10]);
    expect(() => series([1, 4], "lat", [0, 60]).mean({ weights: other.coord("lat") })).toThrow(
      invalid("at position 0, are 0 and 60"),
    );
  });

  test.each([
    [() => x.rename({ lon: "x" }), 'no dimension or coordinate "lon"'],
    [() => x.rename({ site: "lat" }), 'named "lat"'],
    [() => x.rename({ site: "height" }), '"height"'],
    [() => x.rename(["a"]), "has 1 names"],
    [() => x.assignCoords({ lat: [1] }), "has 1 labels"],
    [() => x.assignCoords({ site: (own) => own }), "has no labels"],
    [() => x.assignCoords({ other: [1, 2] }), "need names"],
    [() => x.assignCoords({ other: { data: [1], dims: ["site"] } }), "has shape (1)"],
    [() => x.assignCoords({ other: series([1, 2, 3], "lat", [1, 2, 3]) }), "different coordinates"],
    [() => x.dropCoords("nam"), 'Did you mean "name"'],
    [() => x.swapDims({ lat: "name" }), 'no coordinate "name" along "lat"'],
    [() => x.coord("name"), "holds text"],
    [() => x.coord("site"), "has no coordinate"],
    [() => x.sel({ area: 1 }), "along one dimension"],
    [() => x.sel({ lat: [10, 21] }), "no label 21"],
    [() => lz.stack([x, x], { labels: [1, 2] }), "needs the option name"],
    [() => lz.stack([x, x], { name: "run", labels: [1] }), "has 1 labels"],
  ])("mistake %# is refused", (build, text) => expect(build).toThrow(invalid(text)));
});

describe("opening", () => {
  test.each(["in.zarr", "unmarked"])(
    "a dimension's coordinate may be in a group above, in %s",
    async (name) => {
      const root = foreignStore(
        {
          lat: [Float64Array.of(10, 20), { lat: 2 }],
          "a/w": [Int16Array.of(1), { n: 1 }],
          "a/b/v": [Int16Array.of(1, 2), { lat: 2 }],
        },
        name,
      );
      expect(await listOf((await lz.open(join(root, "a/b/v"))).sel({ lat: 20 }))).toBe(2);
      expect(listed((await lz.openDataset(join(root, "a/b"))).coords)).toEqual({ lat: [10, 20] });
    },
  );

  test("dims names the axes, and finds their coordinates", async () => {
    const root = foreignStore({
      lat: [Float64Array.of(10, 20), { _0: 2 }],
      v: [Int16Array.of(1, 2), { _0: 2 }],
    });
    expect(listed((await lz.open(join(root, "v"), { dims: ["lat"] })).coords)).toEqual({
      lat: [10, 20],
    });
    await expect(lz.open(join(root, "v"), { dims: ["a", "b"] })).rejects.toThrow(
      invalid("has 2 names"),
    );
  });

  test("a NetCDF file is named as the cause", async () => {
    await expect(lz.open(join(modelStore(), "../model.nc/tas"))).rejects.toThrow(
      lazarrError("NOT_FOUND", "NetCDF"),
    );
  });
});

describe("selection by label", () => {
  const DAYS = { units: "days since 1990-01-01" };
  const unsorted = series([1, 2, 3, 4], "time", [365, 729, 0, 364], DAYS);

  test("dates on an unsorted axis go by value", async () => {
    expect(await listOf(unsorted.sel({ time: lz.slice("1990", "1991") }))).toEqual([1, 2, 3, 4]);
    expect(await listOf(unsorted.sel({ time: lz.slice("1990-06", "1991-06") }))).toEqual([1, 4]);
  });

  test("a missing label is in no range", async () => {
    const gappy = series([1, 2, 3, 4], "time", BigInt64Array.of(0n, NAT, 2n, 3n), DAYS);
    expect(await listOf(gappy.sel({ time: lz.slice(null, "1990-01-03") }))).toEqual([1, 3]);
    expect(await listOf(gappy.sel({ time: lz.slice(3, 0, -2) }))).toEqual([4, 1]);
    expect(await listOf(gappy.sel({ time: "1980-01-01" }, { nearest: true }))).toBe(1);
  });

  test("a range that unsorted labels cannot give is refused, without advice that fails", () => {
    const lon = series([1, 2, 3], "lon", [170, 180, -170]);
    expect(() => lon.sel({ lon: lz.slice(175, 185) })).toThrow(/not sorted(?!.*nearest)/);
    expect(() => lon.sel({ lon: lz.slice(-170, 170) })).toThrow(invalid("has -170 after 170"));
  });

  test("coarse float32 labels stay float32", async () => {
    const fine = series(
      [0, 1, 2, 3, 4, 5],
      "x",
      Float32Array.of(10.1, 10.2, 10.3, 10.4, 10.5, 10.6),
    );
    expect(
      await listOf(
        fine
          .coarsen({ x: 3 })
          .sum()
          .sel({ x: lz.slice(10, 10.2) }),
      ),
    ).toEqual([3]);
  });
});

describe("results", () => {
  test("records, JSON, guards and display", async () => {
    const result = await x.slice({ lat: 0 }).compute();
    expect(result.toRecords()[1]).toEqual({ site: 1, value: 4 });
    expect(result.toRecords({ auxCoords: true })[1]).toEqual({
      site: 1,
      name: "a",
      lat: 30,
      height: 2,
      area: 3,
      value: 4,
    });
    const json = async (data) =>
      JSON.parse(JSON.stringify(await lz.fromArray(data).compute())).data;
    expect([await json([2n, 2n ** 60n]), await json([NaN, -Infinity, 1.5])]).toEqual([
      [2, "1152921504606846976"],
      [null, "-Infinity", 1.5],
    ]);
    expect(JSON.parse(JSON.stringify(await x.compute())).auxCoords.area).toEqual({
      shape: [2, 3],
      dtype: "float64",
      dims: ["site", "lat"],
      attrs: {},
    });
    expect(["float64", "number", "bigint", "float32"].map((query) => result.is(query))).toEqual([
      true,
      true,
      false,
      false,
    ]);
    expect(() => result.is("float")).toThrow(invalid("float32"));
    expect(inspect(x)).toMatch(/Other coordinates:\n +name +\(site\) +string +b, a/);
  });
});
