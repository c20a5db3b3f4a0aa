// What the operations of analysis do to labels, what they refuse, and where the obvious way is wrong.
import * as lz from "lazarr";
import { describe, expect, test } from "vitest";
import { methodsOf, runChecked } from "../graph/running.js";
import { stored } from "../graph/stores.js";
import { range } from "../reference/index.js";
import { lazarrError } from "../support/errors.js";
import { datesOf, listed, listOf, NAT, rawOf, series, times } from "./support.js";

const HOURS = { units: "hours since 2000-01-01" };
const hourly = (data, labels = range(data.length)) => series(data, "time", labels, HOURS);
const spaced = (count, first, step) => range(count).map((at) => first + at * step);
const globe = (lat, lon, options) =>
  lz.random([lat.length, lon.length], {
    seed: 1,
    dims: ["lat", "lon"],
    coords: { lat, lon },
    ...options,
  });

describe("windows by time", () => {
  test("are exact to the nanosecond, however long the axis", async () => {
    const year = 365n * 86_400_000_000_000n;
    const labels = BigInt64Array.of(0n, 9n * year, 9n * year + 1n, 9n * year + 3n);
    const x = series([1, 2, 4, 8], "time", labels, { units: "nanoseconds since 2000-01-01" });
    expect(await listOf(x.rolling("2ns").sum())).toEqual([1, 2, 6, 8]);
  });

  test("take fractions of a day for the times that they stand for", async () => {
    const x = series(
      Array(50).fill(1),
      "time",
      range(50).map((at) => 18_000 + at / 24),
      { units: "days since 1970-01-01" },
    );
    expect(await listOf(x.rolling("3h").count())).toEqual(
      range(50).map((at) => Math.min(at + 1, 3)),
    );
    expect(await listOf(x.where(x.coord("time.hour").lt(1)).ffill({ limit: "2h" }).count())).toBe(
      8,
    );
  });

  test("leave no trace of a spike, in a window that outgrows a tile", async () => {
    const labels = range(30_000).map((at) => at + Math.floor(at / 7));
    const x = hourly(
      labels.map((_, at) => (at === 5 ? 1e300 : 0.1)),
      labels,
    ).rechunk(4000);
    const late = (result) => listOf(result.slice([lz.slice(6000, null)]).max());
    const window = x.rolling("6000h");
    expect(await late(window.var())).toBe(0);
    expect(await late(window.median())).toBe(0.1);
  });
});

test.each([2, 6])("infinities of both signs make the sum of a box of side %i NaN", async (side) => {
  const column = [Infinity, -Infinity, NaN, NaN, NaN, NaN];
  const rows = column.map((value) => [value, NaN, ...Array(side - 1).fill(1)]).slice(0, side);
  const box = lz
    .fromArray(rows, { dims: ["y", "x"] })
    .rolling({ y: side, x: side }, { minCount: 1 });
  const corner = { y: -1, x: lz.slice(-2, null) };
  expect(await listOf(box.sum().slice(corner))).toEqual([NaN, side * (side - 1)]);
  expect(await listOf(box.mean().slice(corner))).toEqual([NaN, 1]);
});

describe("labels", () => {
  test("idxmax gives dates that are still dates, exactly", async () => {
    const labels = BigInt64Array.of(2n ** 60n + 1n, 2n ** 60n + 2n);
    const x = lz.fromArray(
      [
        [1, NaN],
        [2, NaN],
      ],
      {
        dims: ["time", "x"],
        coords: { time: { data: labels, attrs: { units: "nanoseconds since 1970-01-01" } } },
      },
    );
    const peak = x.idxmax({ axis: "time" });
    expect(await rawOf(peak)).toEqual([labels[1], NAT]);
    expect(await listOf(peak.dt("year"))).toEqual([2006, NaN]);
    expect(await listOf(series([NaN], "n", [4]).idxmin({ fillValue: -1 }))).toBe(-1);
  });

  test("polyval converts times to those of the fit", async () => {
    const fit = hourly([0, 24, 48], [0, 24, 48]).polyfit(1);
    const [value] = await listOf(lz.polyval(times([1], "days since 2000-01-03"), fit));
    expect(value).toBeCloseTo(72, 10);
    expect(await listOf(lz.polyval([2, 3], [1, 0, -1]))).toEqual([3, 8]);
    expect(await listOf(lz.polyval(2, series([5, 1], "degree", [0, 3])))).toBe(13);
  });

  test("interp takes dates, and drops the other coordinates of its axis", async () => {
    const x = hourly([0, 10], [0, 10])
      .assignCoords({ flag: { data: [1, 2], dims: ["time"] } })
      .assignAttrs({ units: "m" });
    const moved = x.interp({ time: [new Date("2000-01-01T02:30Z"), "2000-01-02"] });
    expect(await listOf(moved)).toEqual([2.5, NaN]);
    expect(await datesOf(moved)).toEqual(["2000-01-01T02:30:00.000Z", "2000-01-02T00:00:00.000Z"]);
    expect([moved.auxCoords, moved.attrs]).toEqual([{}, { units: "m" }]);
    expect(listed(x.interp({ time: 5 }).auxCoords)).toEqual({ time: [5] });
  });

  test("a float32 label is met by the number that it was written as", async () => {
    expect(
      await listOf(series([1, 2], "x", Float32Array.of(0.1, 0.7)).interp({ x: [0.1, 0.7] })),
    ).toEqual([1, 2]);
  });

  test.each([Float32Array, Float64Array])("rounded labels make no gap too long", async (Labels) => {
    const data = range(13).map((at) => (at % 2 ? NaN : at));
    const x = series(
      data,
      "x",
      Labels.from(range(13), (at) => at / 10),
    );
    for (const [maxGap, count] of [
      [0.2, 13],
      [0.1999, 7],
    ]) {
      expect(await listOf(x.ffill({ maxGap }).count())).toBe(count);
      expect(await listOf(x.interpolateNaN({ maxGap }).count())).toBe(count);
    }
  });

  test.each([1, 1000])("maxGap tells a millisecond among plain labels since 1970", async (unit) => {
    const labels = [0, 500, 1000, 1500, 2001].map((ms) => (1.7e12 + ms) / unit);
    const x = series([1, NaN, 1, NaN, 1], "t", labels);
    expect(await listOf(x.interpolateNaN({ maxGap: 1000 / unit }))).toEqual([1, 1, 1, NaN, 1]);
  });

  test("lz.interp wants a plain list of every lane, even if there are as many", async () => {
    const heat = lz.fromArray(
      [
        [0, 1, 2],
        [0, 10, 20],
      ],
      { dims: ["place", "level"] },
    );
    const moved = lz.interp([0.5, 1.5], [0, 1, 2], heat, { axis: "level" });
    expect([moved.dims, await listOf(moved)]).toEqual([
      ["level", "place"],
      [
        [0.5, 5],
        [1.5, 15],
      ],
    ]);
  });

  test("edges that are dates are converted, and label their bins as dates", async () => {
    const days = lz.fromArray([1, 2, 2], {
      dims: ["n"],
      attrs: { units: "days since 2000-01-01" },
    });
    const edges = hourly([0, 0, 0], [0, 36, 72]).coords.time;
    const counts = days.histogram(edges);
    expect([await listOf(counts), await listOf(counts.coord("bin.hour"))]).toEqual([
      [1, 2],
      [18, 6],
    ]);
    const dated = days.assignCoords({ day: days });
    for (const key of [days, "day"])
      expect(await listOf(dated.groupBy(key, { bins: edges }).count())).toEqual([1, 2]);
    expect(() => days.assignAttrs({ calendar: "noleap" }).histogram(edges)).toThrow("one calendar");
  });

  test("a dataset's bins are labelled in the units of edges that are dates", async () => {
    const edges = series([0, 0, 0], "time", [0, 1, 3], { units: "days since 2000-01-01" });
    const ds = lz.dataset({
      start: times([1, 2, 30, 50], HOURS.units),
      end: times([0, 0.5, 1, 9], "days since 2000-01-02"),
    });
    const counts = ds.histogram(edges.coords.time);
    expect(await listOf(counts.get("start"))).toEqual([2, 2]);
    expect(await listOf(counts.get("end"))).toEqual([0, 3]);
    expect(await datesOf(counts.get("end"), "bin")).toEqual([
      "2000-01-01T12:00:00.000Z",
      "2000-01-03T00:00:00.000Z",
    ]);
  });

  test("a window that can leave the valid range drops it", () => {
    const x = series([1, 5], "x", [0, 1]).assignAttrs({ valid_range: [1, 5] });
    const kept = [
      { weights: [1, 2] },
      { weights: [-1, 2] },
      { boundary: "nearest" },
      { boundary: 0 },
    ].map((options) => "valid_range" in x.rolling(2, options).mean().attrs);
    expect(kept).toEqual([true, false, true, false]);
  });

  test("missing times sort last, and their gaps are filled exactly", async () => {
    const x = times(BigInt64Array.of(2n ** 60n + 1n, NAT, 5n), "nanoseconds since 1970-01-01");
    expect(await rawOf(x.sort())).toEqual([5n, 2n ** 60n + 1n, NAT]);
    expect(await listOf(x.argsort())).toEqual([2, 0, 1]);
    expect(await rawOf(x.ffill({ maxGap: 2 }))).toEqual([2n ** 60n + 1n, 2n ** 60n + 1n, 5n]);
    const nearest = (maxGap) => rawOf(x.interpolateNaN({ method: "nearest", maxGap }));
    expect(await nearest(2)).toEqual([2n ** 60n + 1n, 2n ** 60n + 1n, 5n]);
    expect(await nearest(1)).toEqual([2n ** 60n + 1n, NAT, 5n]);
  });

  test("a dataset's other variables pass through", async () => {
    const map = globe([0, 10, 20], [0, 10]);
    const ds = lz.dataset({ map, zonal: map.mean({ axis: "lon" }), level: hourly([1, NaN, 3]) });
    const results = [
      [ds.rolling("2h").sum(), { time: 3 }],
      [ds.interpolateNaN({ axis: "time" }), { time: 3 }],
      [ds.regrid({ lat: [5, 15], lon: [5] }), { lat: 2, lon: 1 }],
      [ds.interp({ lat: [5], time: undefined }), { lat: 1 }],
      [ds.rolling({ lat: 2, lon: 2 }).max(), { lat: 3 }],
      [
        ds.applyWeights({ row: [0], col: [2], weight: [1] }, { from: "lat", to: { zone: 1 } }),
        { zone: 1 },
      ],
      [ds.histogram([0, 0.5, 1], { axis: "lat" }), { bin: 2 }],
      [ds.polyfit(1, { axis: "lat" }), { degree: 2 }],
      [lz.polyval(ds.get("map").coord("lat"), ds.polyfit(1, { axis: "lat" })), { lat: 3 }],
      [
        lz.interp(lz.fromArray([5], { dims: ["at"] }), map.coord("lat"), ds, { axis: "lat" }),
        { at: 1 },
      ],
      [ds.idxmax({ axis: "lat" }).sort({ axis: "lon" }), { lon: 2 }],
    ];
    for (const [result, sizes] of results) {
      expect(result.sizes).toMatchObject({ time: 3, ...sizes });
      expect(Object.keys((await result.compute()).vars)).toEqual(["map", "zonal", "level"]);
    }
  });
});

describe("a dataset's variable gets what it would by itself, whatever its axes", () => {
  const cube = lz.random([4, 4, 4], {
    seed: 3,
    dims: ["time", "lat", "lon"],
    coords: { time: { data: [0, 1, 3, 4], attrs: HOURS }, lat: [9, 6, 2, 0], lon: [0, 5, 7, 8] },
  });
  const a = cube.where(cube.gt(0.2));
  const vars = { a, b: a.transpose(), c: a.slice({ time: 0 }).dropCoords("time") };
  const lat = { axis: "lat" };
  const matrix = { row: [0, 1], col: [6, 1], weight: [1, 2] };

  test.each([
    (x) => x.interp({ lat: [1, 4, 5, 8] }),
    (x) => x.interp({ lat: 4, lon: [1, 6] }, { method: "nearest" }),
    (x) => x.regrid({ lat: [2, 7], lon: [1, 4, 7] }, { method: "conservative" }),
    (x) => x.applyWeights(matrix, { from: ["lat", "lon"], to: { cell: 2 } }),
    (x) => x.rolling({ lat: 1, lon: 2 }, { weights: [[1, 3]] }).mean(),
    (x) => x.interpolateNaN({ ...lat, maxGap: 7 }).bfill({ ...lat, maxGap: 4 }),
    (x) => x.differentiate(lat).integrate({ axis: "lon" }),
    (x) => x.detrend(lat).idxmax(lat),
    (x) => x.groupBy("lat", { window: 3 }).histogram([0, 0.5, 1]),
  ])("%s", async (build) => {
    const together = build(lz.dataset(vars));
    for (const [name, x] of Object.entries(vars))
      expect(await listOf(together.get(name))).toEqual(await listOf(build(x)));
  });

  const timed = { a, b: a.transpose(), c: a.slice({ lat: 1 }).dropCoords("lat").transpose() };
  const time = { axis: "time" };

  test.each([
    (x) => x.resample("2h", { offset: "1h", closed: "right" }).idxmin(),
    (x) => x.resample("1D", { timeZone: "-02:00" }).runLength(),
    (x) => x.resample("3h").ffill({ limit: "1h", maxGap: "2h" }),
    (x) => x.rolling("3h", { center: true }).median().rolling("2h").argmax(),
    (x) => x.groupBy("time.hour", { window: 3 }).kurtosis(),
    (x) => x.interpolateNaN({ ...time, method: "nearest" }).argsort(time),
  ])("%s", async (build) => {
    const together = build(lz.dataset(timed));
    for (const [name, x] of Object.entries(timed))
      expect(await listOf(together.get(name))).toEqual(await listOf(build(x)));
  });
});

describe("regridding", () => {
  const [lat, lon] = [spaced(37, 90, -5), spaced(72, 0, 5)];
  const areaMean = async (x, step) => {
    const edge = (side) =>
      x
        .coord("lat")
        .add((side * step) / 2)
        .clip(-90, 90)
        .mul(Math.PI / 180)
        .sin();
    return listOf(x.mean({ weights: edge(1).sub(edge(-1)) }));
  };

  test("keeps the area integral across the seam and at the poles", async () => {
    const x = globe(lat, lon, { chunks: [10, 25] });
    const coarse = x.regrid(
      { lat: spaced(15, -84, 12), lon: spaced(40, -178, 9) },
      { method: "conservative", periodic: true },
    );
    expect(await areaMean(coarse, 12)).toBeCloseTo(await areaMean(x, 5), 13);
  });

  test("wraps only if asked, and never bridges the rest of the globe", async () => {
    const ring = series([0, 10, 20, 40], "lon", [0, 90, 180, 270]);
    const wanted = { lon: [-45, 315, 405] };
    expect(await listOf(ring.regrid(wanted))).toEqual([NaN, NaN, NaN]);
    expect(await listOf(ring.regrid(wanted, { periodic: true }))).toEqual([20, 20, 5]);
    expect(
      await listOf(ring.regrid({ lon: [350] }, { periodic: "lon", method: "nearest" })),
    ).toEqual([0]);
    expect(
      await listOf(
        series([0, 10], "lon", [170, 190]).regrid({ lon: [-175, 0] }, { periodic: true }),
      ),
    ).toEqual([7.5, NaN]);
  });

  test("meets a label that has gone round, though that rounds it", async () => {
    const ring = series(range(36), "lon", spaced(36, -10.1, 10));
    for (const method of ["bilinear", "nearest"]) {
      const moved = ring.regrid({ lon: [349.9, 709.9, NaN] }, { method, periodic: true });
      expect(await listOf(moved)).toEqual([0, 0, NaN]);
    }
    const region = series([1, NaN, 3], "lon", Float32Array.of(-10.2, -10.1, -9.9));
    expect(await listOf(region.regrid({ lon: [349.8, 350.1] }, { periodic: true }))).toEqual([
      1, 3,
    ]);
  });

  test.each(["bilinear", "nearest", "conservative"])(
    "%s takes a region across the seam as one piece",
    async (method) => {
      const onto = (x, lon) => listOf(x.regrid({ lon }, { method, periodic: true }));
      const whole = series([3, 4, 1, 2], "lon", [-20, -10, 0, 10]);
      const split = series([1, 2, 3, 4], "lon", [0, 10, 340, 350]);
      const lon = [-15, 5, 25, 45];
      for (const x of [split, split.sortBy("lon", { descending: true })])
        expect(await onto(x, lon)).toEqual(await onto(whole, lon));
      const ring = series(range(36), "lon", spaced(36, 0, 10));
      expect(await onto(ring, [0, 10, 340, 350])).toEqual([0, 1, 34, 35]);
    },
  );

  test.each([
    ["simulation", false],
    ["lateral", false],
    ["nav_lat", true],
    ["Latitude", true],
    ["rlat", true],
  ])("whether %s holds latitudes is %s", async (name, isSpherical) => {
    const x = series([0, 1, 2, 3], name, [0, 20, 40, 60]);
    const [first] = await listOf(x.regrid({ [name]: [10, 50] }, { method: "conservative" }));
    expect(first).toBeCloseTo(isSpherical ? 0.48445 : 0.5, 5);
  });

  test.each([
    ["lat", { units: "deg" }, true],
    ["lat", { units: "" }, true],
    ["row", { units: "degrees north" }, true],
    ["row", { units: "°N" }, true],
    ["row", { standard_name: "grid_latitude", units: "degrees" }, true],
    ["lat", { units: "m" }, false],
    ["y", {}, true],
    ["y", { units: 1 }, false],
    ["y", { standard_name: "projection_y_coordinate" }, false],
    ["flat", {}, false],
    ["row", { units: "degrees nadir" }, false],
    ["lat", { units: "degC" }, false],
    ["row", { units: "degrees" }, false],
  ])("whether %s with %j holds latitudes is %s", async (name, attrs, isSpherical) => {
    const x = series([0, 1, 2, 3], name, [0, 20, 40, 60], attrs);
    const [first] = await listOf(x.regrid({ [name]: [10, 50] }, { method: "conservative" }));
    expect(first).toBeCloseTo(isSpherical ? 0.48445 : 0.5, 5);
  });

  test("does not let rounded labels fill a cell that has no value", async () => {
    const labels = Float32Array.from(spaced(6, 300.05, 0.1));
    const coast = series([1, 1, NaN, NaN, 3, 3], "lon", labels);
    expect(
      await listOf(coast.regrid({ lon: [300.1, 300.3, 300.5] }, { method: "conservative" })),
    ).toEqual([1, NaN, 3]);
  });

  test.each(["bilinear", "conservative"])("%s keeps a constant exactly", async (method) => {
    const flat = globe(lat, lon, { chunks: [10, 25] })
      .mul(0)
      .add(31.1);
    const moved = flat.regrid(
      { lat: spaced(20, -80.3, 7.7), lon: spaced(30, 3.1, 11.3) },
      { method },
    );
    expect(new Set(await rawOf(moved))).toEqual(new Set([31.1]));
  });
});

describe("plans", () => {
  const time = { axis: "time" };
  const cube = lz.random([120, 12, 12], {
    seed: 2,
    dims: ["time", "lat", "lon"],
    chunks: [10, 6, 6],
    coords: {
      time: { data: range(120).map((at) => 24 * at + (at % 5)), attrs: HOURS },
      lat: range(12),
      lon: range(12),
    },
  });

  test.each([
    ["a window by time", (x) => x.rolling("9D").median()],
    [
      "a weighted window",
      (x) => x.rolling(21, { ...time, center: true, weights: range(21) }).mean(),
    ],
    ["short gaps", (x) => x.interpolateNaN({ ...time, maxGap: "4D" })],
    ["spells", (x) => x.gt(0.5).resample("MS").runLength().resample("MS").max()],
    ["a fit", (x) => x.polyfit(2, time)],
    ["a slope", (x) => x.differentiate(time)],
    [
      "a regridding",
      (x) => x.regrid({ lat: [2.5, 5.5, 8.5], lon: [1, 6, 11] }, { method: "conservative" }),
    ],
    ["overlapping groups", (x) => x.groupBy("time.day", { window: 5 }).quantile(0.9)],
  ])("%s reads each chunk once", async (_, build) => {
    const { x, store } = await stored(cube);
    await build(x).compute({ threads: 2 });
    expect(store.tally).toEqual({ 1: 48 });
  });

  test("an axis without labels is not listed, however long it is", async () => {
    const x = lz.arange(2 ** 40, { chunks: 2 ** 30 });
    const gappy = x.where(x.mod(4).lt(2));
    const end = (result) => listOf(result.slice([lz.slice(-4, null)]).sub(2 ** 40 - 4));
    expect(await end(x.differentiate().add(2 ** 40 - 4))).toEqual([1, 1, 1, 1]);
    expect(await end(gappy.ffill({ maxGap: 2 }))).toEqual([0, 1, 1, 1]);
    expect(await end(gappy.shift(2).interpolateNaN({ maxGap: 3 }))).toEqual([-2, -1, 0, 1]);
    const others = [x.detrend(), x.integrate({ cumulative: true }), x.interpolateNaN()];
    for (const { shape } of others) expect(shape).toEqual(x.shape);
  });

  test("interp reads only the chunks that have a weight", async () => {
    const { x, store } = await stored(cube);
    await x.interp({ time: [30, 2800], lat: [1.5] }).compute();
    expect(store.tally).toEqual({ 1: 4 });
  });

  test("fills in both directions start from stored states, and store no array", async () => {
    const x = lz.random([400_000], { seed: 1, chunks: 10_000 });
    const gappy = x.where(x.gt(0.999));
    const {
      results: [tight],
      plan,
    } = await runChecked([gappy.interpolateNaN()], { memory: "2MB", threads: 1, streamed: true });
    expect([
      plan.scratchBytes,
      [...methodsOf(plan, "bfill"), ...methodsOf(plan, "ffill")].includes("blelloch"),
    ]).toEqual([0, true]);
    const whole = await gappy.rechunk(-1).interpolateNaN().compute();
    expect(whole.data.findIndex((value, at) => !Object.is(value, tight.data[at]))).toBe(-1);
  });
});

const unsorted = hourly([1, 2, 3], [0, 2, 1]);
const plain = series([1, 2, 3], "x", [0, 1, 2]);
const map = globe([0, 1], [0, 1, 2]);
const entry =
  (row, col, weight = 1) =>
  () =>
    map.applyWeights(
      { row: [row], col: [col], weight: [weight] },
      { from: ["lat", "lon"], to: { cell: 2 } },
    );

test.each([
  ["at position 2 follows", () => unsorted.rolling("1h")],
  ["Use sortBy", () => unsorted.interpolateNaN()],
  ["Use sortBy", () => unsorted.ffill({ limit: "1h" })],
  ["Use sortBy", () => unsorted.differentiate()],
  ["Use sortBy", () => unsorted.integrate()],
  ["Use sortBy", () => unsorted.interp({ time: [1] })],
  ["Use sortBy", () => plain.regrid({ x: [0, 2, 1] }, { method: "conservative" })],
  ["is missing", () => hourly([1, 2], [0, NaN]).rolling("1h")],
  ["is there twice", () => hourly([1, 2], [0, 0]).differentiate()],
  ["holds no times", () => plain.rolling("1h")],
  ["holds no times", () => plain.bfill({ maxGap: "1h" })],
  ["it has no labels", () => lz.arange(3).interpolateNaN({ maxGap: "1h" })],
  ["differ in length", () => hourly([1]).rolling("1M")],
  ["no weights and no boundary", () => hourly([1]).rolling("1h", { weights: [1] })],
  ["but the window (2, 3)", () => map.rolling({ lat: 2, lon: 3 }, { weights: [1, 2] })],
  ["not for max", () => plain.rolling(2, { weights: [1, 2] }).max()],
  ["NaN or infinite", () => plain.rolling(2, { weights: [1, NaN] })],
  ["which a box does not have", () => map.rolling({ lat: 2, lon: 2 }).argmax()],
  ["in several groups", () => plain.groupBy([0, 1, 0], { window: 3 }).cumsum()],
  ["so interpolateNaN cannot", () => plain.groupBy([0, 1, 0], { window: 3 }).interpolateNaN()],
  ["has no labels", () => lz.arange(3).idxmax()],
  ["a whole fillValue", () => series([1], "id", BigInt64Array.of(2n ** 60n + 1n)).idxmax()],
  ["from 0 to 12", () => plain.polyfit(13)],
  ["rising order", () => plain.histogram([1, 1])],
  ["outside the source's grid", entry(0, 7)],
  ["subtract 1", entry(2, 1)],
  ["weight[0] is NaN", entry(0, 0, NaN)],
  [
    "known to hold longitudes",
    () => series([1, 2], "east", [0, 1]).regrid({ east: [0] }, { periodic: true }),
  ],
  [
    "from -90 to 90",
    () => globe([0, 100], [0, 1]).regrid({ lat: [0, 9] }, { method: "conservative" }),
  ],
  ["need the dimension", () => lz.interp(1, map.coord("lat"), map.coord("lon"), { axis: "lat" })],
])("an error says %j", (text, build) => {
  expect(build).toThrow(lazarrError("INVALID_ARGUMENT", text));
});
