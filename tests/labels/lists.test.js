// The labels of selections by lists, and of arrays that are brought onto other labels.
import * as lz from "lazarr";
import { describe, expect, test } from "vitest";
import { invalid } from "../graph/samples.js";
import {
  attrsAt,
  datesOf,
  listed,
  listOf,
  modelStore,
  NAT,
  newStore,
  rawOf,
  series,
  times,
} from "./support.js";

const N = Number.NaN;
const DAYS = { units: "days since 2020-01-01" };
const daily = (data, days, attrs = {}) => series(data, "time", days, { ...DAYS, ...attrs });
const labelsOf = (x, dim) => [...x.coords[dim].data];
const grid = lz.fromArray(
  [
    [1, 2, 3],
    [4, 5, 6],
  ],
  {
    dims: ["lat", "lon"],
    coords: { lat: [10, 20], lon: [0, 120, 240] },
    attrs: { units: "K" },
  },
);

describe("lists", () => {
  test.each([
    ["a list", [2, 0, -1]],
    ["a typed array", Int32Array.of(2, 0, 2)],
    ["bigints", [2n, 0n, 2n]],
    ["a lazy array in memory", lz.fromArray([1, 0, 1]).mul(2)],
  ])("%s selects values and labels", async (_, lon) => {
    const x = grid.slice({ lon });
    expect(await listOf(x)).toEqual([
      [3, 1, 3],
      [6, 4, 6],
    ]);
    expect(labelsOf(x, "lon")).toEqual([240, 0, 240]);
    expect(x.attrs).toEqual({ units: "K" });
  });

  test("a mask may be a list, a result or a test of a coordinate", async () => {
    const lazy = grid.coord("lon").ne(120);
    for (const lon of [[true, false, true], lazy, await lazy.compute()]) {
      expect(labelsOf(grid.slice({ lon }), "lon")).toEqual([0, 240]);
      expect(labelsOf(grid.sel({ lon }), "lon")).toEqual([0, 240]);
    }
  });

  test("an empty list, and one of a single entry, keep the axis", async () => {
    expect(await listOf(grid.slice({ lon: [] }))).toEqual([[], []]);
    expect(await listOf(grid.sel({ lat: [20] }))).toEqual([[4, 5, 6]]);
    expect((await grid.selPoints({ lat: [], lon: [] }).compute()).shape).toEqual([0]);
  });

  test("a period, or a label that repeats, gives all of its positions on an unsorted axis", async () => {
    const x = daily([0, 1, 2, 3, 4], [45, 14, 31, 14, N]);
    expect(await listOf(x.sel({ time: ["2020-02", new Date("2020-01-15"), 45] }))).toEqual([
      0, 2, 1, 3, 0,
    ]);
  });

  test("another array's times match in any units", async () => {
    const hourly = series([0, 0], "time", [48, 0], { units: "hours since 2020-01-02" });
    expect(
      await listOf(daily([1, 2, 3, 4], [0, 1, 2, 3]).sel({ time: hourly.coords.time })),
    ).toEqual([4, 2]);
  });

  test("the nearest label is the greater of two, and within the tolerance", async () => {
    const x = daily([1, 2, 3], [0, 2, 10]);
    const near = (time, tolerance) => listOf(x.sel({ time }, { nearest: true, tolerance }));
    expect(await near(["2020-01-02", 9, -5])).toEqual([2, 3, 1]);
    expect(await near(["2020-01-10"], "24h")).toEqual([3]);
    expect(await near("2020-01-10", 1)).toBe(3);
    expect(() => near(["2020-01-01", "2020-01-10"], "23h")).toThrow(
      invalid('within "23h" of "2020-01-10", entry 1'),
    );
    expect(() => near(9, 0.5)).toThrow(invalid("no label within 0.5 of 9"));
  });

  test("bounds and auxiliary coordinates follow, and are written", async () => {
    const ds = await lz.openDataset(modelStore({ days: [15, 45, 75] }));
    const picked = ds
      .slice({ time: [2, 0, 1] })
      .slicePoints({ y: [1, 0, 1], x: [0, 1, 1] }, { labels: ["a", "b", "c"] });
    const target = newStore();
    await picked.toZarr(target);
    const back = await lz.openDataset(target);
    expect(await listOf(back.get("time_bnds"))).toEqual([
      [60, 90],
      [0, 30],
      [30, 60],
    ]);
    expect(await listOf(back.get("orog"))).toEqual([7, 6, 8]);
    expect(listed(back.auxCoords)).toMatchObject({ lat: [3, 2, 4], height: [2] });
    expect(listed(back.coords)).toEqual({ time: [75, 15, 45], point: ["a", "b", "c"] });
    expect(attrsAt(target, "tas")).toMatchObject({ units: "K", grid_mapping: "crs" });
  });

  test("the labels of points become auxiliary", async () => {
    const x = grid.selPoints({ lon: [250, 0], lat: [11, 19] }, { nearest: true, name: "station" });
    expect([x.dims, await listOf(x)]).toEqual([["station"], [3, 4]]);
    expect(listed(x.auxCoords)).toEqual({ lat: [10, 20], lon: [240, 0] });
  });

  test("sortBy is stable, puts missing labels last, and moves a seam", async () => {
    const x = series([0, 1, 2, 3], "n", [5, N, 1, 5]);
    expect(await listOf(x.sortBy("n"))).toEqual([2, 0, 3, 1]);
    expect(await listOf(x.sortBy("n", { descending: true }))).toEqual([1, 3, 0, 2]);
    const moved = grid.assignCoords({ lon: (lon) => ((lon + 180) % 360) - 180 }).sortBy("lon");
    expect([labelsOf(moved, "lon"), (await listOf(moved))[0]]).toEqual([
      [-120, 0, 120],
      [3, 1, 2],
    ]);
    expect(await listOf(daily([1, 2, 3], [40, 366, 0]).sortBy(["time.month", "time"]))).toEqual([
      3, 2, 1,
    ]);
  });
});

describe("other labels", () => {
  const x = daily([1, 2, 4], [1, 2, 4]).astype("int16");

  test.each([
    [{}, [N, 2, N, N], "float64"],
    [{ fillValue: -9 }, [-9, 2, -9, -9], "int16"],
    [{ method: "ffill" }, [N, 2, 2, 4], "float64"],
    [{ method: "bfill" }, [1, 2, 4, N], "float64"],
    [{ method: "nearest" }, [1, 2, 4, 4], "int16"],
    [{ method: "nearest", tolerance: "1D" }, [1, 2, 4, N], "float64"],
  ])("reindex with %j", async (options, values, dtype) => {
    const y = x.reindex(
      { time: ["2020-01-01", 2, new Date("2020-01-04"), "2020-01-09T12:00"] },
      options,
    );
    expect([await listOf(y), y.dtype]).toEqual([values, dtype]);
    expect(labelsOf(y, "time")).toEqual([0, 2, 3, 8.5]);
    expect(y.coords.time.attrs).toEqual(DAYS);
  });

  test("a gap is missing in auxiliary coordinates, and empty in text", () => {
    const y = x.assignCoords({
      id: { data: [7, 8, 9], dims: ["time"] },
      by: { data: ["a", "b", "c"], dims: ["time"] },
    });
    expect(listed(y.reindex({ time: [4, 3, 1] }).auxCoords)).toEqual({
      id: [9, N, 7],
      by: ["c", "", "a"],
    });
  });

  test("nanoseconds stay exact across gaps, and under takeAlong", async () => {
    const exact = [2n ** 60n + 1n, 2n ** 60n + 3n];
    const y = times(BigInt64Array.from(exact), "nanoseconds since 1970-01-01").assignCoords({
      n: [0, 2],
    });
    expect(await rawOf(y.reindex({ n: [2, 1, 0, 5] }))).toEqual([exact[1], NAT, exact[0], NAT]);
    for (const dims of [["k"], ["n"]])
      expect(await rawOf(y.takeAlong(lz.fromArray([1, -1], { dims })))).toEqual([exact[1], NAT]);
  });

  const other = series([30, 20, 50], "time", [72, 48, 120], { units: "hours since 2020-01-01" });

  test.each([
    ["inner", ["01-03"], [2], [20]],
    ["left", ["01-02", "01-03", "01-05"], [1, 2, 4], [N, 20, N]],
    ["outer", ["01-02", "01-03", "01-04", "01-05", "01-06"], [1, 2, N, 4, N], [N, 20, 30, N, 50]],
    ["override", ["01-02", "01-03", "01-05"], [1, 2, 4], [30, 20, 50]],
  ])("align by %s, across units and with a dataset", async (join, days, first, second) => {
    const [a, ds] = lz.align([x, lz.dataset({ b: other, grid })], { join });
    expect([await listOf(a), await listOf(ds.get("b"))]).toEqual([first, second]);
    expect((await datesOf(a.add(ds.get("b")))).map((date) => date.slice(5, 10))).toEqual(days);
    expect(ds.get("grid").shape).toEqual([2, 3]);
  });

  test("a tolerance joins labels that float32 has rounded", async () => {
    const [a, b] = [Float32Array, Float64Array].map((Type) =>
      series([1, 2], "lat", Type.of(0.1, 0.2)),
    );
    for (const pair of [
      [a, b],
      [b, a],
    ]) {
      expect(lz.align(pair)[0].shape).toEqual([0]);
      for (const join of ["inner", "outer", "left", "exact"]) {
        const [first, second] = lz.align(pair, { join, tolerance: 1e-6 });
        expect(await listOf(first.add(second))).toEqual([2, 4]);
      }
    }
  });

  test("a tolerance takes no value twice, and an outer join loses none", async () => {
    const [one, three] = [series([7], "n", [1]), series([1, 2, 3], "n", [0, 1.25, 2])];
    const joined = (pair, join) =>
      Promise.all(lz.align(pair, { join, tolerance: 1 }).map((own) => listOf(own)));
    expect(await joined([three, one], "inner")).toEqual([[2], [7]]);
    expect(await joined([three, one], "left")).toEqual([
      [1, 2, 3],
      [N, 7, N],
    ]);
    expect(await joined([one, three], "outer")).toEqual([
      [N, 7, N],
      [1, 2, 3],
    ]);
  });

  test("beside other labels, a number is no tolerance for dates, and a duration none for those", () => {
    const [a, b] = [
      [0, 10],
      [0.25, 10.25],
    ].map(([day, lat]) => daily([1], [day]).mul(series([1], "lat", [lat])));
    const shapeWith = (tolerance) => lz.align([a, b], { tolerance })[1].shape;
    expect([0.3, "6h", { time: "6h", lat: 0.3 }].map(shapeWith)).toEqual([
      [0, 1],
      [1, 0],
      [1, 1],
    ]);
    const ds = lz.dataset({ b, alone: daily([1], [0.25]) });
    const at = (tolerance) =>
      ds.selPoints({ time: ["2020-01-01"], lat: [10] }, { nearest: true, tolerance });
    expect(at({ lat: 0.3 }).sizes).toEqual({ point: 1 });
    expect(() => at(0.3)).toThrow(invalid('"time" has no label within 0 of'));
    expect(() => at({ lon: 1 })).toThrow(invalid('"lon"'));
  });

  test("takeAlong keeps the labels that its indices have along the axis", async () => {
    const y = daily([1, 5, 9, 2], [0, 1, 31, 32]);
    const peaks = y.takeAlong(y.resample("1M").argmax());
    expect([await listOf(peaks), labelsOf(peaks, "time")]).toEqual([
      [5, 9],
      [0, 31],
    ]);
  });

  test("bounds stay with labels that stay, and go with those that are remade", async () => {
    const tas = (await lz.openDataset(modelStore({ days: [15, 45, 75] }))).get("tas");
    const [inner] = lz.align([tas, series([0], "time", [45], { units: "days since 2000-01-01" })]);
    expect(await listOf(inner.coord("time_bnds"))).toEqual([[30, 60]]);
    for (const remade of [
      tas.reindex({ time: [16] }, { method: "nearest" }),
      tas.convertCalendar("noleap"),
    ]) {
      expect(remade.coords.time.attrs.bounds).toBeUndefined();
      expect(() => remade.coord("time_bnds")).toThrow(invalid("time_bnds"));
    }
  });

  test("convertCalendar goes by date", async () => {
    const leap = daily([1, 2, 3, 4], [30, 58.5, 59, 60]);
    const noleap = leap.convertCalendar("365_day");
    expect([await listOf(noleap), labelsOf(noleap, "time")]).toEqual([
      [1, 2, 4],
      [30, 58.5, 59],
    ]);
    expect(noleap.coords.time.attrs.calendar).toBe("noleap");
    expect(labelsOf(leap.convertCalendar("360_day"), "time")).toEqual([57.5, 58, 60]);
    expect(labelsOf(noleap.convertCalendar("standard"), "time")).toEqual([30, 58.5, 60]);
  });
});

test("isin rounds to float32, keeps 64 bits, converts times and never matches NaN", async () => {
  const holds = async (x, values) => (await listOf(x.isin(values))).map(Number);
  expect(await holds(lz.fromArray(Float32Array.of(0.1, N, -0, 3)), [0.1, N, 0, 1e300])).toEqual([
    1, 0, 1, 0,
  ]);
  const large = lz.fromArray(BigInt64Array.of(2n ** 60n, 2n ** 60n + 1n, 3n));
  expect(await holds(large, new Set([2n ** 60n + 1n, 3, 0.5]))).toEqual([0, 1, 1]);
  const dates = times([0, 1, 2], DAYS.units);
  expect(await holds(dates, ["2020-01-02", new Date("2020-01-03")])).toEqual([0, 1, 1]);
  expect(await holds(dates, times([24], "hours since 2020-01-02"))).toEqual([0, 0, 1]);
  const noons = times([0.5, 1.5, 31, 60, N], DAYS.units);
  expect(await holds(noons, ["2020-02", "2020-01-02", "2020-02-01"])).toEqual([0, 1, 1, 0, 0]);
  expect(await holds(grid.slice([0]), [])).toEqual([0, 0, 0]);
});

test("dropNaN counts all of a dataset's variables", async () => {
  const ds = lz.dataset({
    a: daily([1, N, N, 4], [0, 1, 2, 3]),
    b: daily([1, 2, N, N], [0, 1, 2, 3]),
    grid,
  });
  expect(labelsOf(await ds.dropNaN({ axis: "time" }), "time")).toEqual([0]);
  expect(labelsOf(await ds.dropNaN({ axis: "time", how: "all", memory: "1MB" }), "time")).toEqual([
    0, 1, 3,
  ]);
  expect(await listOf(await ds.get("a").dropNaN())).toEqual([1, 4]);
});

test.each([
  [
    () => grid.slice({ lon: [0, 3] }),
    'entry 1 of the list for dimension "lon", index 3, is out of range',
  ],
  [
    () => grid.slice({ lon: [0, 1.5] }),
    'entry 1 of the list for dimension "lon" must be a whole number, not 1.5',
  ],
  [() => grid.slice({ lon: [true, false] }), "a mask of 2 entries, but the axis has length 3"],
  [() => grid.slice({ lon: [true, 1, false] }), "is a mask, but its entry 1 is 1"],
  [
    () => grid.slice({ lon: grid.coord("lon").sortBy("lon", { descending: true }).gt(0) }),
    "different coordinates",
  ],
  [() => grid.slice({ lon: grid.max({ axis: "lat" }).gt(0) }), "Compute it first"],
  [() => grid.sel({ lon: [0, 7] }), 'dimension "lon" has no label 7, entry 1 of the list'],
  [() => grid.sel({ lon: [N] }, { nearest: true }), "no label NaN, entry 0"],
  [() => grid.sel({ lon: [0] }, { tolerance: 1 }), "needs { nearest: true }"],
  [() => grid.sel({ lon: [0] }, { nearest: true, tolerance: "1h" }), "holds no times"],
  [
    () => grid.selPoints({ lat: [10], lon: [0, 0] }),
    '1 for dimension "lat", and 2 for dimension "lon"',
  ],
  [() => grid.selPoints({ lat: 10 }), 'takes a list for dimension "lat", not 10'],
  [() => grid.selPoints({}), "needs a list"],
  [() => grid.slicePoints({ lat: [0] }, { name: "lon" }), "Give the points another name"],
  [() => grid.slicePoints({ lat: [0] }, { labels: ["a", "b"] }), "point"],
  [
    () => daily([1, 2], [0, 1]).selPoints({ time: ["2020-01"] }),
    'several positions for "2020-01", entry 0',
  ],
  [() => daily([1, 2], [3, 3]).reindex({ time: [3] }), "has 2020-01-04 more than once"],
  [
    () => daily([1, 2, 3], [3, 1, 2]).reindex({ time: [0] }, { method: "ffill" }),
    "Use sortBy first",
  ],
  [() => grid.reindex({ lat: daily([1], [10]).coords.time }), "cannot be converted"],
  [() => grid.reindex({ lat: [10] }, { tolerance: 1 }), "needs a method"],
  [() => grid.astype("int8").reindex({ lat: [1] }, { fillValue: 300 }), "does not fit int8"],
  [
    () => lz.align([daily([1], [0]), daily([1], [1], { calendar: "noleap" })]),
    "Use convertCalendar",
  ],
  [
    () => lz.align([grid, grid.slice({ lon: [0, 2, 1] })], { join: "exact" }),
    "at position 1, are 120 and 240",
  ],
  [() => lz.align([grid, grid.slice({ lon: [0] })], { join: "override" }), "has 3 and 1"],
  [() => lz.align([grid.slice({ lon: [0] }), grid.dropCoords("lon")]), "has no labels along it"],
  [() => grid.add(grid.slice({ lon: [0, 2, 1] })), "lz.align"],
  [() => grid.pad({ lon: -1 }), 'the width along dimension "lon"'],
  [() => grid.pad({ lon: 1 }, { mode: "periodic", value: 0 }), 'value is for the mode "constant"'],
  [() => grid.pad({ lon: 1 }, { mode: "wrap" }), 'is called "periodic"'],
  [
    () => series([1], "id", BigInt64Array.of(2n ** 60n + 1n)).pad({ id: 1 }),
    "cannot hold its label",
  ],
  [() => grid.roll({ lon: 0.5 }), 'the shift along dimension "lon"'],
  [() => grid.sortBy("long"), '"lon"'],
  [() => grid.convertCalendar("noleap"), "a dimension that has dates"],
  [() => daily([1], [0]).convertCalendar("nolep"), '"noleap"'],
  [() => grid.isin(["a"]), 'entry 0 of the values for isin must be a number, not "a"'],
  [() => grid.takeAlong(grid.gt(2), { axis: "lat" }), "For a mask, use where"],
])("%s is refused when it is built", (build, text) => {
  expect(build).toThrow(invalid(text));
});
