// Each case is our expression, a Python expression that must equal it, and at times a tolerance.
// The inputs are in inputs.js, and the adapters that the Python side calls are in peers.py.
import * as lz from "lazarr";

const time = { axis: "time" };
const json = JSON.stringify;
const steps = (start, step, length) => Array.from({ length }, (_, at) => start + at * step);
const each = (values, make) => values.flatMap(make);

const windowsByTime = [
  ...each(["count", "sum", "mean", "min", "max", "median"], (name) => [
    [
      ({ log }) => log.rolling("15min")[name](),
      `series(lambda s: s.rolling("15min").${name}(), log)`,
    ],
    [
      ({ log }) => log.rolling("1h", { center: true, minCount: 2 })[name](),
      // Our count ignores minCount.
      `series(lambda s: s.rolling("1h", center=True, min_periods=${name === "count" ? 0 : 2}).${name}(), log)`,
    ],
    // pandas ends a window at its own row. Ours holds every row of that time, as pandas' last one does.
    [
      ({ repeats }) => repeats.rolling("10min")[name](),
      `series(lambda s: s.rolling("10min").${name}().groupby(level=0).transform("last"), repeats)`,
    ],
  ]),
  [
    ({ repeats }) => repeats.rolling("10min", { center: true }).sum(),
    `series(lambda s: s.rolling("10min", center=True).sum(), repeats)`,
  ],
  [({ log }) => log.rolling("1h").var(), `series(lambda s: s.rolling("1h").var(ddof=0), log)`],
  [({ log }) => log.rolling("1h").std({ ddof: 1 }), `series(lambda s: s.rolling("1h").std(), log)`],
  [
    ({ whole }) => whole.rolling("2h").quantile(0.3),
    `series(lambda s: s.rolling("2h").quantile(0.3), whole)`,
  ],
  [
    ({ counts }) => counts.rolling("30min").sum(),
    `series(lambda s: s.rolling("30min").sum(), counts)`,
  ],
  [({ daily }) => daily.rolling("7D").mean(), `series(lambda s: s.rolling("7D").mean(), daily)`],
  [({ noleap }) => noleap.rolling("7D").mean(), "noleap.rolling(time=7, min_periods=1).mean()"],
  // pandas looks back along a falling index, which is forwards in time. We look back in time.
  [
    ({ falling }) => falling.rolling("15min").mean(),
    `series(lambda s: s[::-1].rolling("15min").mean()[::-1], falling)`,
  ],
  // Ours count how far back the extremum lies, and the newest wins ties.
  ...each(["argmin", "argmax"], (name) => [
    [
      ({ counts }) => counts.rolling("1h")[name](),
      `series(lambda s: s.rolling("1h").apply(lambda v: v[::-1].${name}(), raw=True), counts)`,
    ],
  ]),
  // Our rank runs from -1 to 1, as Bottleneck's does.
  [
    ({ counts }) => counts.rolling("1h", { minCount: 2 }).rank(),
    `series(lambda s: 2 * (s.rolling("1h", 2).rank() - 1) / (s.rolling("1h").count() - 1) - 1, counts)`,
  ],
  ...each(["cov", "corr"], (name) => [
    [
      ({ log, ds }) =>
        log.rolling("2h", { minCount: 3 })[name](ds.get("b"), name === "cov" ? { ddof: 1 } : {}),
      `series(lambda s: s.rolling("2h", 3).${name}(ds.b.to_series().astype(float)), log)`,
    ],
  ]),
  [
    ({ ds }) => ds.rolling("20min").max(),
    `along(ds, "time", lambda x: series(lambda s: s.rolling("20min").max(), x))`,
  ],
];

const boxes = [
  ...each(["sum", "mean", "var", "std", "min", "max", "median"], (name) => [
    [
      ({ field }) => field.rolling({ lat: 3, lon: 4 }, { center: true, minCount: 5 })[name](),
      `field.rolling(lat=3, lon=4, center=True, min_periods=5).${name}()`,
    ],
    [
      ({ solid }) => solid.rolling({ lon: 2, level: 3 })[name](),
      `solid.rolling(lon=2, level=3).${name}()`,
    ],
  ]),
  // xarray's count is NaN below min_periods, and ours ignores minCount.
  [
    ({ field }) => field.rolling({ lat: 2, lon: 2 }).count(),
    "field.rolling(lat=2, lon=2, min_periods=1).count().fillna(0)",
  ],
  [
    ({ counts }) => counts.rolling({ time: 3, site: 2 }).mean(),
    "counts.rolling(time=3, site=2).mean()",
  ],
];

const taps = [1, 2, 5, 0.5];
const kernel = [
  [1, 2, 0],
  [-1, 4, 3],
  [0.5, 1, -2],
];
const blur = [
  [1, 2, 1],
  [3, 4, 2],
];
const MODES = { reflect: '"reflect"', nearest: '"nearest"', periodic: '"wrap"' };

const weightsAndBoundaries = [
  ...each(["sum", "mean"], (name) => [
    [
      ({ log }) => log.rolling(4, { ...time, weights: taps, minCount: 2 })[name](),
      `weighted(log, xr.DataArray(${json(taps)}, dims="time"), "${name}", 2)`,
    ],
    [
      ({ whole }) => whole.rolling(4, { ...time, weights: taps, center: true })[name](),
      `weighted(whole, xr.DataArray(${json(taps)}, dims="time"), "${name}", center=True)`,
    ],
    [
      ({ field }) => field.rolling({ lon: 2, lat: 3 }, { weights: blur, minCount: 3 })[name](),
      `weighted(field, xr.DataArray(${json(blur)}, dims=["lon", "lat"]), "${name}", 3)`,
    ],
  ]),
  ...each([...Object.entries(MODES), [7, '"constant", cval=7']], ([boundary, mode]) => [
    [
      ({ solid }) =>
        solid.rolling({ lat: 3, lon: 3 }, { weights: kernel, center: true, boundary }).sum(),
      `solid.copy(data=ndimage.correlate(solid.values, [${json(kernel)}], mode=${mode}))`,
    ],
    [
      ({ solid }) => solid.rolling({ lat: 5, lon: 3 }, { center: true, boundary }).median(),
      `solid.copy(data=ndimage.median_filter(solid.values, (1, 5, 3), mode=${mode}))`,
    ],
    [
      ({ solid }) => solid.rolling(4, { axis: "lon", center: true, boundary }).mean(),
      `solid.copy(data=ndimage.uniform_filter1d(solid.values, 4, mode=${mode}))`,
    ],
  ]),
];

const gaps = [
  ...each(["ffill", "bfill"], (name) => [
    [({ log }) => log[name]({ ...time, limit: "15min" }), `fill_within(log, "${name}", "15min")`],
    [({ daily }) => daily[name]({ ...time, limit: "36h" }), `fill_within(daily, "${name}", "36h")`],
    [
      ({ falling }) => falling[name]({ ...time, limit: "15min" }),
      `fill_within(falling, "${name}", "15min")`,
    ],
    [({ log }) => log[name]({ ...time, maxGap: "20min" }), `fill_short(log, "${name}", "20min")`],
    [({ log }) => log[name]({ ...time, maxGap: 1200 }), `fill_short(log, "${name}", "20min")`],
    [
      ({ field }) => field[name]({ axis: "lat", maxGap: 11 }),
      `fill_short(field, "${name}", 11, "lat")`,
    ],
    [
      ({ log }) => log[name]({ ...time, limit: "5min", maxGap: "45min" }),
      `fill_within(log, "${name}", "5min").where(fill_short(log, "${name}", "45min").notnull())`,
    ],
    [
      ({ log }) => log.resample("2h")[name]({ limit: "15min" }),
      `in_periods(log, "2h", lambda x: fill_within(x, "${name}", "15min"))`,
    ],
  ]),
  ...each(["linear", "nearest"], (method) => [
    [
      ({ log }) => log.interpolateNaN({ ...time, method }),
      `log.interpolate_na("time", "${method}")`,
    ],
    [
      ({ log }) => log.interpolateNaN({ ...time, method, maxGap: "20min" }),
      `log.interpolate_na("time", "${method}", max_gap="20min")`,
    ],
    [
      ({ noleap }) => noleap.interpolateNaN({ ...time, method, maxGap: "2D" }),
      `noleap.interpolate_na("time", "${method}", max_gap="2D")`,
    ],
    // xarray refuses a falling coordinate, so it works on the reversed array.
    [
      ({ field }) => field.interpolateNaN({ axis: "level", method, maxGap: 300 }),
      `field[::-1].interpolate_na("level", "${method}", max_gap=300)[::-1]`,
    ],
  ]),
  [
    ({ daily }) => daily.resample("MS").interpolateNaN(),
    `in_periods(daily, "MS", lambda x: x.interpolate_na("time"))`,
  ],
  [({ ds }) => ds.interpolateNaN(time), `ds.interpolate_na("time")`],
];

const groupsWithWindows = [
  ...each([5, 4], (window) =>
    each(["mean", "count", "max", "std"], (name) => [
      [
        ({ daily }) => daily.groupBy("time.month", { window })[name](),
        `pooled(daily, "month", ${window}, lambda g, dims: g.${name}(dims))`,
      ],
    ]),
  ),
  [
    ({ noleap }) =>
      noleap
        .groupBy("time.dayOfYear", { window: 5 })
        .quantile([0.1, 0.9], { method: "median_unbiased" })
        .rename({ dayOfYear: "dayofyear" }),
    `percentile_doy(noleap, 5, [10, 90]).rename(percentiles="quantile").assign_coords(quantile=[0.1, 0.9]).transpose("quantile", "dayofyear", "x")`,
  ],
  // With a day 366, xclim stretches the days of the year. examples/climate-indices.ts does so too.
  [
    ({ daily }) =>
      daily
        .sel({ time: lz.slice("2003", "2004-12-30") })
        .groupBy("time.dayOfYear", { window: 7 })
        .median()
        .rename({ dayOfYear: "dayofyear" }),
    `percentile_doy(daily.sel(time=slice("2003", "2004-12-30")), 7, 50).sel(percentiles=50, drop=True).T`,
  ],
];

const runs = [
  [({ daily }) => daily.gt(-2).runLength(time), "runs(daily > -2)"],
  [({ log }) => log.runLength(time), "runs(log.fillna(0) != 0)"],
  [({ field }) => field.lt(4).runLength({ axis: "lon" }), `runs(field < 4, "lon")`],
  [
    ({ noleap }) => noleap.gt(-2.9).resample("QS-DEC").runLength(),
    `in_periods(noleap > -2.9, "QS-DEC", runs)`,
  ],
  [
    ({ daily }) => daily.gt(-2.9).groupBy("time.month").runLength(),
    `(daily > -2.9).groupby("time.month").map(runs)`,
  ],
  [({ daily }) => daily.gt(-2).runLength(time).max(time), "run_length.longest_run(daily > -2)"],
  [
    ({ daily }) => daily.gt(-2).runLength(time).eq(4).sum(time),
    "run_length.windowed_run_events(daily > -2, 4)",
  ],
];

const extrema = each(["idxmin", "idxmax"], (name) => [
  [({ log }) => log[name](time), `log.${name}("time")`],
  [({ falling }) => falling.round()[name](time), `np.round(falling).${name}("time")`],
  [({ counts }) => counts[name](time), `counts.${name}("time")`],
  [({ field }) => field[name]({ axis: "level" }), `field.${name}("level")`],
  [({ noleap }) => noleap[name](time), `noleap.${name}("time")`],
  [
    ({ daily }) => daily.resample("QS")[name](),
    `daily.resample(time="QS").map(lambda x: x.${name}("time"))`,
  ],
  [
    ({ daily }) => daily.groupBy("time.season")[name](),
    `daily.groupby("time.season").map(lambda x: x.${name}("time"))`,
  ],
  // xarray refuses a dataset that has a variable without the dimension.
  [({ ds }) => ds[name](time), `along(ds, "time", lambda x: x.${name}("time"))`],
]);

// pandas corrects these for bias, so SciPy is the peer of the windows too.
const moments = each(["skew", "kurtosis"], (name) => [
  [({ log }) => log[name](time), `moment("${name}", log, "time")`],
  [({ counts }) => counts[name](), `moment("${name}", counts, ["time", "site"])`],
  [
    ({ field }) => field[name]({ axis: ["level", "lon"] }),
    `moment("${name}", field, ["level", "lon"])`,
  ],
  [
    ({ whole }) => whole.add(1e6)[name](time),
    `moment("${name}", whole + 1e6, "time")`,
    { atol: 1e-8 },
  ],
  [
    ({ daily }) => daily.groupBy("time.season")[name](),
    `daily.groupby("time.season").map(lambda x: moment("${name}", x, "time"))`,
  ],
  [
    ({ whole }) => whole.rolling(7, { ...time, center: true })[name](),
    `whole.rolling(time=7, center=True).reduce(stats.${name})`,
  ],
  [
    ({ log }) => log.rolling("1h", { minCount: 4 })[name](),
    `series(lambda s: s.rolling("1h", 4).apply(lambda v: stats.${name}(v[v == v]), raw=True), log)`,
  ],
  [({ ds }) => ds[name](time), `along(ds, "time", lambda x: moment("${name}", x, "time"))`],
]);

const relative = { rtol: 1e-8, atol: 0 };

const fits = [
  [({ field }) => field.polyfit(1, { axis: "level" }), `fit(field, "level", 1)`],
  [({ solid }) => solid.polyfit(3, { axis: "lat" }), `fit(solid, "lat", 3)`, relative],
  [({ counts }) => counts.polyfit(0, time), `fit(counts, "time", 0)`],
  // xarray fits against nanoseconds since 1970, and we fit in the units of the coordinate.
  [({ log }) => log.polyfit(1, time), `fit(log, "time", 1)`, relative],
  [
    ({ daily }) => daily.polyfit(2, { ...time, x: daily.coord("time.dayOfYear") }),
    `fit(daily, "time", 2, daily.time.dt.dayofyear)`,
    relative,
  ],
  [
    ({ daily }) => daily.groupBy("time.season").polyfit(1, { x: daily.coord("time.decimalYear") }),
    `daily.groupby("time.season").map(lambda x: fit(x, "time", 1, x.time.dt.decimal_year)).transpose("degree", ...)`,
    relative,
  ],
  [
    ({ solid }) => lz.polyval(solid.coord("lat"), solid.polyfit(2, { axis: "lat" })),
    `xr.polyval(solid.lat, fit(solid, "lat", 2))`,
  ],
  [
    ({ log }) => lz.polyval(log, [0.5, -2, 3]),
    "log.copy(data=np.polyval([0.5, -2, 3], log.values))",
  ],
  [({ log }) => lz.polyval(log.coord("time"), log.polyfit(1, time)), `trend(log, "time", 1)`],
  ...each([0, 1, 2, 3], (degree) => [
    [({ log }) => log.detrend({ ...time, degree }), `log - trend(log, "time", ${degree})`],
  ]),
  [({ field }) => field.detrend({ axis: "lat" }), `field - trend(field, "lat", 1)`],
  [
    ({ noleap }) => noleap.detrend(time),
    `noleap - xr.polyval(noleap.time, noleap.polyfit("time", 1).polyfit_coefficients)`,
  ],
  [
    ({ daily }) => daily.groupBy("time.season").detrend(),
    `daily.groupby("time.season").map(lambda x: x - trend(x, "time", 1))`,
  ],
  [({ ds }) => ds.detrend(time), `along(ds, "time", lambda x: x - trend(x, "time", 1))`],
];

// xarray is told the unit of time, and we use the coordinate's.
const calculus = [
  [({ log }) => log.differentiate(time), `log.differentiate("time", datetime_unit="s")`],
  [({ counts }) => counts.differentiate(time), `counts.differentiate("time", datetime_unit="s")`],
  [({ daily }) => daily.differentiate(time), `daily.differentiate("time", datetime_unit="D")`],
  [({ noleap }) => noleap.differentiate(time), `noleap.differentiate("time", datetime_unit="D")`],
  ...each(["level", "lat", "lon"], (axis) => [
    [({ field }) => field.differentiate({ axis }), `field.differentiate("${axis}")`],
    [({ field }) => field.integrate({ axis }), `field.astype(float).integrate("${axis}")`],
    [
      ({ field }) => field.integrate({ axis, cumulative: true }),
      `field.astype(float).cumulative_integrate("${axis}")`,
    ],
  ]),
  [({ whole }) => whole.integrate(time), `whole.integrate("time", datetime_unit="s")`],
  [
    ({ repeats }) => repeats.integrate({ cumulative: true }),
    `repeats.cumulative_integrate("time", datetime_unit="s")`,
  ],
  [({ ds }) => ds.differentiate(time), `ds.differentiate("time", datetime_unit="s")`],
  [
    ({ ds }) => ds.fillNaN(1).integrate(time),
    `ds.fillna(1).astype(float).integrate("time", datetime_unit="s")`,
  ],
];

const places = { lat: [30, 70, 53, 45.5, 61], lon: [-11, -8.75, 0.1, 9] };
const dates = ["2024-02-29T12:00", "2024-02-29T23:59:30", "2024-03-01T02:17:11"];

const interpolation = [
  ...each(["linear", "nearest"], (method) => [
    [({ field }) => field.interp(places, { method }), `field.interp(${json(places)}, "${method}")`],
    [
      ({ solid }) => solid.interp({ level: [250, 600, 1000, 1013] }, { method }),
      `solid.interp(level=[250, 600, 1000, 1013], method="${method}")`,
    ],
    [
      ({ field }) => field.interp({ level: 800 }, { method }),
      `field.interp(level=800, method="${method}")`,
    ],
    [
      ({ log }) => log.interp({ time: dates }, { method }),
      `log.interp(time=np.array(${json(dates)}, "M8[ns]"), method="${method}")`,
    ],
    [
      ({ ds }) => ds.interp({ time: dates }, { method }),
      `ds.interp(time=np.array(${json(dates)}, "M8[ns]"), method="${method}")`,
    ],
  ]),
  // Between equal values the result is exactly that value, so a comparison with it still ties.
  [
    ({ solid }) =>
      solid
        .slice({ lat: 0, lon: 0 })
        .mul(0)
        .add(31.1)
        .interp({ level: steps(255, 7, 100) }),
    "(solid * 0 + 31.1).isel(lat=0, lon=0).interp(level=range(255, 955, 7))",
    { rtol: 0, atol: 0 },
  ],
  // At an old label we give its value. xarray gives NaN there if the label below it has NaN.
  [({ field }) => field.interp({ lat: [55, 40] }), "field.sel(lat=[55, 40])"],
  [
    ({ solid, field }) =>
      lz.interp(
        lz.fromArray([200, 600, 925, 990], { dims: ["p"] }),
        solid.add(solid.coord("level")),
        field,
        { axis: "level" },
      ),
    `curves(xr.DataArray([200, 600, 925, 990], dims="p"), solid + solid.level, field, "level")`,
  ],
  [
    ({ solid, field }) => lz.interp(600, field.add(field.coord("level")), solid, { axis: "level" }),
    `curves(600, field + field.level, solid, "level")`,
  ],
  [
    ({ log }) => lz.interp(log, [-2, 0, 0, 5], [1, 3, 4, -8]),
    "log.copy(data=np.interp(log, [-2, 0, 0, 5], [1, 3, 4, -8]))",
  ],
  [
    ({ log, counts, whole }) =>
      lz.interp(
        log,
        counts.sort(time).rename({ time: "k" }),
        whole.sort(time).rename({ time: "k" }),
        { axis: "k" },
      ),
    `curves(log, *(ordered(np.sort, x, "time").rename(time="k") for x in (counts, whole)), "k")`,
  ],
];

const region = { lat: steps(-61, 17, 8), lon: steps(15, 41, 8) };
const seam = { lat: steps(61, -17, 8), lon: steps(-176, 35, 11) };
const nested = { lat: steps(-45, 30, 4), lon: steps(-165, 30, 12) };
const cutting = { lat: steps(-80, 20, 9), lon: steps(22.5, 45, 8) };
const entries = {
  row: steps(0, 1, 40).map((at) => (at * 7) % 5),
  col: steps(0, 1, 40).map((at) => (at * at * 11 + at) % 63),
  weight: steps(-0.95, 0.1, 40),
};

const regridding = [
  ...each(
    [
      ["bilinear", "linear"],
      ["nearest", "nearest"],
    ],
    ([method, theirs]) => [
      [
        ({ globe }) => globe.regrid(region, { method }),
        `globe.regrid.${theirs}(grid(**${json(region)}))`,
      ],
      [
        ({ globe }) => globe.regrid(seam, { method, periodic: true }),
        `globe.regrid.${theirs}(grid(**${json(seam)}))`,
      ],
      [
        ({ field }) => field.regrid(places, { method }),
        `field.interp(${json(places)}, "${theirs}")`,
      ],
    ],
  ),
  [
    ({ globe }) => globe.regrid(nested, { method: "conservative", periodic: true }),
    `globe.regrid.conservative(grid(**${json(nested)}))`,
  ],
  // xarray-regrid splits a cell by degrees of latitude, not by area, and it moves the edges of the
  // cells at the poles. So where the new cells cut the old ones, the peer is a mean of small cells.
  [
    ({ globe }) => globe.regrid(cutting, { method: "conservative", periodic: true }),
    "cell_means(globe, 20, 45)",
  ],
  [
    ({ globe }) =>
      lz
        .dataset({ globe, zonal: globe.mean({ axis: "lon" }) })
        .regrid(nested, { method: "conservative", periodic: true }),
    // xarray-regrid fails on a variable that lacks one of the dimensions, so it gets each by itself.
    `xr.Dataset({"globe": globe.regrid.conservative(grid(**${json(nested)})), "zonal": globe.mean("lon").regrid.conservative(grid(lat=${json(nested.lat)}))})`,
  ],
  [
    ({ solid }) => solid.applyWeights(entries, { from: ["lat", "lon"], to: { y: 2, x: 3 } }),
    `product(solid, ${json(entries)}, ["lat", "lon"], {"y": 2, "x": 3})`,
  ],
  [
    ({ field }) => field.applyWeights(entries, { from: ["lon", "lat"], to: { basin: 5 } }),
    `product(field, ${json(entries)}, ["lon", "lat"], {"basin": 5})`,
  ],
];

const edges = [-2.9, -1, 0, 0.5, 3, 8];

const distributions = [
  [({ log }) => log.histogram(edges, time), `histogram(log, ${json(edges)}, ["time"])`],
  [
    ({ counts }) => counts.histogram([-2, 0, 1, 8]),
    `histogram(counts, [-2, 0, 1, 8], ["time", "site"])`,
  ],
  [({ daily }) => daily.histogram(edges, time), `histogram(daily, ${json(edges)}, ["time"])`],
  [
    ({ field }) => field.histogram(edges, { axis: ["lat", "lon"], weights: field.coord("lat") }),
    `histogram(field, ${json(edges)}, ["lat", "lon"], field.lat)`,
  ],
  [
    ({ daily }) => daily.groupBy("time.season").histogram(edges),
    `daily.groupby("time.season").map(lambda x: histogram(x, ${json(edges)}, ["time"]))`,
  ],
  [
    ({ ds }) => ds.histogram(edges, time),
    `along(ds, "time", lambda x: histogram(x, ${json(edges)}, ["time"]))`,
  ],
  ...each(["sort", "argsort"], (name) => [
    [({ log }) => log[name](time), `ordered(np.${name}, log, "time")`],
    [({ counts }) => counts[name](time), `ordered(np.${name}, counts, "time")`],
    [({ field }) => field[name]({ axis: "lat" }), `ordered(np.${name}, field, "lat")`],
    [({ ds }) => ds[name](time), `along(ds, "time", lambda x: ordered(np.${name}, x, "time"))`],
  ]),
];

export const CASES = {
  "windows by time": windowsByTime,
  boxes,
  "weights and boundaries": weightsAndBoundaries,
  gaps,
  "groups with a window": groupsWithWindows,
  runs,
  "labels of extrema": extrema,
  moments,
  fits,
  calculus,
  interpolation,
  regridding,
  distributions,
};
