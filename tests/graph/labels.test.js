// Dimensions, coordinates and selection.
import * as lz from "lazarr";
import { describe, expect, test } from "vitest";
import { lazarrError } from "../support/errors.js";
import { DAYS, invalid, listOf, range } from "./samples.js";

const labelsOf = (array) =>
  Object.fromEntries(Object.entries(array.coords).map(([name, { data }]) => [name, [...data]]));

const grid = lz.fromArray(range(6), {
  shape: [2, 3],
  chunks: [1, 2],
  dims: ["site", "lat"],
  coords: { site: ["b", "a"], lat: [30, 20, 10] },
  attrs: { units: "K" },
});

describe("making arrays", () => {
  test("from any input", async () => {
    expect(
      await listOf(
        lz.fromArray([
          [1, null],
          [3, 4],
        ]),
      ),
    ).toEqual([
      [1, NaN],
      [3, 4],
    ]);
    expect(
      await listOf(
        lz.fromArray({ data: Int8Array.of(9, 1, 2, 3), shape: [3], stride: [-1], offset: 3 }),
      ),
    ).toEqual([3, 2, 1]);
    expect(await listOf(lz.fromArray(Uint8Array.of(0, 7), { dtype: "bool" }).sum())).toBe(1);
    expect(labelsOf(lz.fromArray(await grid.compute()))).toEqual(labelsOf(grid));
    expect(await listOf(lz.full([2], 3n))).toEqual([3, 3]);
    expect(await listOf(lz.arange(3, { dtype: "int8" }))).toEqual([0, 1, 2]);
    expect(await listOf(lz.fromArray([], { shape: [0, 3] }).sum({ axis: 0 }))).toEqual([0, 0, 0]);
  });

  test("in any form of chunks", () => {
    expect(grid.chunks).toEqual([
      [1, 1],
      [2, 1],
    ]);
    expect(grid.rechunk(-1).chunks).toEqual([[2], [3]]);
    expect(grid.rechunk({ lat: [1, 0, 2] }).chunks).toEqual([
      [1, 1],
      [1, 0, 2],
    ]);
    expect(() => grid.rechunk({ lat: [1, 1] })).toThrow(invalid("add up to 2"));
    expect(() => grid.rechunk(0)).toThrow(invalid("at least 1"));
  });

  test("random values are uniform, and depend on the seed alone", async () => {
    const draw = (seed, chunks) => lz.random([100, 1000], { seed, chunks });
    expect(await listOf(draw(1, [7, 33]).ne(draw(1, -1)).sum())).toBe(0);
    expect(await listOf(draw(1, -1).mean())).toBeCloseTo(0.5, 2);
    expect(await listOf(draw(1, -1).var())).toBeCloseTo(1 / 12, 2);
    expect(Math.abs(await listOf(draw(1, -1).corr(draw(2, -1))))).toBeLessThan(0.01);
  });

  test.each([
    [() => lz.fromArray([[1], [2, 3]]), "not a regular array"],
    [() => lz.fromArray([1.5], { dtype: "int8" }), "does not fit int8"],
    [() => lz.fromArray([1], { dims: ["a", "b"] }), "list of 1 names"],
    [() => lz.fromArray([[1]], { dims: ["a", "a"] }), 'named "a"'],
    [() => lz.fromArray([1], { dims: ["a"], coords: { a: [1, 2] } }), "has 2 labels"],
    [() => lz.fromArray([1], { dtype: "complex64" }), "unknown dtype"],
  ])("bad input %# is refused", (build, text) => expect(build).toThrow(invalid(text)));
});

describe("broadcasting", () => {
  const perSite = lz.fromArray([10, 20], { dims: ["site"] });

  test("goes by name when all axes have names", async () => {
    expect(await listOf(grid.add(perSite))).toEqual([
      [10, 11, 12],
      [23, 24, 25],
    ]);
    expect(await listOf(grid.sub(grid.transpose()))).toEqual([
      [0, 0, 0],
      [0, 0, 0],
    ]);
    const outer = perSite.mul(grid.slice({ site: 0 }));
    expect([outer.dims, labelsOf(outer)]).toEqual([["site", "lat"], { lat: [30, 20, 10] }]);
    expect(await listOf(grid.sub(grid.mean({ axis: "lat", keepDims: true })))).toEqual([
      [-1, 0, 1],
      [-1, 0, 1],
    ]);
  });

  test("goes by NumPy's rule otherwise", async () => {
    expect(await listOf(grid.mul([1, 0, -1]))).toEqual([
      [0, 0, -2],
      [3, 0, -5],
    ]);
    expect(() => grid.add([1, 2])).toThrow(invalid("do not broadcast"));
  });

  test("never joins on labels", () => {
    expect(() => grid.add(grid.slice({ lat: lz.slice(null, null, -1) }))).toThrow(
      invalid('different coordinates along "lat"'),
    );
  });
});

describe("coordinates follow", () => {
  test.each([
    ["slice", grid.slice([null, lz.slice(null, null, -2)]), { site: ["b", "a"], lat: [10, 30] }],
    ["an index", grid.slice({ site: -1 }), { lat: [30, 20, 10] }],
    ["diff", grid.diff({ axis: "lat" }), { site: ["b", "a"], lat: [20, 10] }],
    ["shift", grid.shift(1, { axis: 0 }), labelsOf(grid)],
    [
      "a reduction",
      grid.quantile([0.5, 1], { axis: "lat" }),
      { quantile: [0.5, 1], site: ["b", "a"] },
    ],
    [
      "concat",
      lz.concat([grid, grid.transpose()], { axis: "site" }),
      { site: ["b", "a", "b", "a"], lat: [30, 20, 10] },
    ],
    ["stack", lz.stack([grid, grid], { name: "member" }), labelsOf(grid)],
    [
      "expandDims and squeeze",
      grid
        .expandDims("z", { axis: -1 })
        .slice([lz.slice(0, 1)])
        .squeeze(),
      { lat: [30, 20, 10] },
    ],
    ["coarsen", grid.coarsen({ lat: 2 }).mean(), { site: ["b", "a"], lat: [25, 10] }],
  ])("%s", async (_, array, wanted) => {
    expect(labelsOf(array)).toEqual(wanted);
    expect(labelsOf(await array.compute())).toEqual(wanted);
  });

  test("times in other units are joined in the first's", () => {
    const at = (data, units) =>
      lz.fromArray([0], { dims: ["time"], coords: { time: { data, attrs: { units } } } });
    expect(
      labelsOf(lz.concat([at([1], "days since 2000-01-01"), at([12], "hours since 2000-01-03")])),
    ).toEqual({ time: [1, 2.5] });
  });

  test("attributes last while the values mean the same", () => {
    expect(
      [grid.mean(), grid.ffill({ axis: 0 }), grid.where(true), grid.add(1), grid.count()].map(
        ({ attrs }) => attrs.units,
      ),
    ).toEqual(["K", "K", "K", undefined, undefined]);
  });
});

describe("sel", () => {
  const hours = lz.arange(24 * 70, {
    dims: ["time"],
    coords: { time: { data: range(24 * 70), attrs: { units: "hours since 2013-05-01" } } },
  });
  const ends = async (array) => [await listOf(array.min()), await listOf(array.max())];

  test("includes both ends, and follows descending coordinates", async () => {
    expect(await listOf(grid.sel({ site: "a", lat: lz.slice(25, 10) }))).toEqual([4, 5]);
    expect(
      await listOf(grid.sel({ site: lz.slice("a", null), lat: lz.slice(10, 20, -1) })),
    ).toEqual([[5, 4]]);
    expect(grid.sel({ lat: lz.slice(10, 25) }).shape).toEqual([2, 0]);
  });

  test("takes dates, and ISO strings for whole periods", async () => {
    expect(await ends(hours.sel({ time: "2013-06" }))).toEqual([31 * 24, 61 * 24 - 1]);
    expect(await ends(hours.sel({ time: lz.slice("2013-05-02", "2013-05-03") }))).toEqual([24, 71]);
    expect(hours.sel({ time: "2013-05-02" }).shape).toEqual([24]);
    expect(await listOf(hours.sel({ time: "2013-05-02T03" }))).toBe(27);
    expect(await listOf(hours.sel({ time: new Date("2013-05-01T05:00Z") }))).toBe(5);
  });

  test("finds the nearest label only when asked to", async () => {
    expect(await listOf(grid.sel({ lat: 17 }, { nearest: true }))).toEqual([1, 4]);
    expect(await listOf(hours.sel({ time: "2013-05-01T05:40" }, { nearest: true }))).toBe(6);
    expect(() => grid.sel({ lat: 17 })).toThrow(invalid("nearest: true"));
  });

  test.each([
    [() => grid.slice({ lat: 3 }), "out of range"],
    [() => grid.slice([0, 0, 0]), "3 entries"],
    [() => grid.sel({ site: 1 }), "has strings as labels"],
    [() => grid.sel({ lat: "2013" }), "does not hold times"],
    [() => lz.arange(3).sel([1]), "no coordinate"],
    [() => lz.slice(0, 1, 0), "must not be 0"],
  ])("bad selection %# is refused", (build, text) => expect(build).toThrow(invalid(text)));
});

describe("results", () => {
  test("toRecords gives a row for each value, with times as dates or text", async () => {
    const on = (calendar) =>
      lz.fromArray([[1, 2]], {
        dims: ["time", null],
        coords: { time: { data: [59], attrs: { ...DAYS, calendar } } },
      });
    expect((await on("standard").compute()).toRecords()).toEqual(
      [0, 1].map((at) => ({ time: new Date("2000-02-29Z"), dim_1: at, value: at + 1 })),
    );
    expect((await on("360_day").compute()).toRecords()[0].time).toMatch(/^2000-02-30/);
  });

  test("a 64-bit integer never passes silently through a number", async () => {
    const result = await lz.fromArray([2n ** 60n + 1n]).compute();
    expect(result.item({ bigint: true })).toBe(2n ** 60n + 1n);
    for (const read of ["item", "toArray", "toRecords"])
      expect(() => result[read]()).toThrow(lazarrError("OVERFLOW", "bigint: true"));
  });
});
