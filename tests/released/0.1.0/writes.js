// The writes that made the stores in stores.json. The tests run them again, to resume them.
//
// A job has `write(target, options)` and `read(target)`. Its `result` names its entry in
// results.json where jobs share one, and `old` is the job whose array it overwrites.
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { airOf, TIME } from "./inputs.js";

/** The record of a write holds these, so they must not be the defaults of one machine. */
const BUDGET = { memory: "64MB", threads: 2 };

// A function counts by its source text, so these must stay exactly as they are written.
const doubled = ({ data }) => data.map((value) => value * 2);
const reversed = ({ data }) => data.toReversed();
const LENGTH = { chunk: (values) => values.length, combine: (a, b) => a + b, finalize: (n) => n };
const OFFSET = {
  total: (values) => values.length,
  combine: (a, b) => a + b,
  apply: (values, before = 0) => values.map((value) => value + before),
};

const axis = "time";
const LABELS = ["b", "a", "b", "c", "a", "a", "c", "b"];
const STAGES = [{ kind: "lowPass", window: 3, quantile: 0.5, subsampleRate: 1 }];

const anomaly = (x, groups) => x.sub(groups.expand(groups.mean()));

/** Each is written from an array in memory, and from the same array in a store. */
const expressionsOf = (lz) => ({
  copy: (x) => x,
  arithmetic: (x) => x.mul(1.8).add(0.1).sub(x.abs().sqrt()).div(3).pow(2),
  functions: (x) => x.sin().hypot(x.cos()).exp().log().maximum(x.floor()),
  "float32 thresholds": (x) => x.gt(0.5).and(x.le(6)).or(x.eq(-1.5)).xor(x.isNaN()),
  "count above a threshold": (x) => x.ge(0.5).sum({ axis }),
  where: (x) => lz.where(x.lt(2), x.where(x.ne(0.5)), x.where(x.gt(3), 0)),
  "clip, replace and astype": (x) =>
    x.replace(0.5, 9).clip(0, 5).fillNaN(-1).astype("int16").add(1n),
  fills: (x) => x.ffill({ axis, limit: 1 }).bfill({ axis }),
  scans: (x) => x.cumsum({ axis }).cummax({ axis, method: "blelloch" }),
  "rolling mean": (x) => x.rolling(3, { axis, minCount: 1 }).mean(),
  "rolling median": (x) => x.rolling(3, { axis, minCount: 2, center: true }).median(),
  "rolling corr": (x) => x.rolling(4, { axis, minCount: 3 }).corr(x.abs()),
  ewm: (x) => x.ewm({ axis, span: 3 }).mean(),
  quantileFilter: (x) => x.quantileFilter(STAGES, { axis }),
  "groupBy month": (x) => x.groupBy("time.month").mean(),
  "groupBy season": (x) => x.groupBy("time.season").max(),
  "groupBy dayOfYear and hour": (x) =>
    x.groupBy({ day: "time.dayOfYear", hour: "time.hour" }).sum(),
  "groupBy labels": (x) => x.groupBy(LABELS, { axis }).std({ ddof: 1 }),
  "groupBy bins": (x) => x.groupBy("lat", { bins: [-90, 0, 90] }).count(),
  "groupBy lazy float32 bins": (x) => x.groupBy(x, { bins: [-2, 0.5, 8] }).sum(),
  "groupBy scan": (x) => x.groupBy("time.hour").cumsum(),
  "resample by hour": (x) => x.resample("8h").first(),
  "resample by day": (x) => x.resample("1D").mean(),
  "resample by month": (x) => x.resample("1M").sum(),
  coarsen: (x) => x.coarsen({ time: 2 }).mean(),
  expand: (x) => anomaly(x, x.groupBy("time.month")),
  "expand days": (x) => anomaly(x, x.resample("1D")),
  concat: (x) => lz.concat([x.slice({ time: lz.slice(0, 2) }), x.slice({ time: lz.slice(5) })]),
  stack: (x) => lz.stack([x.slice({ time: 0 }), x.slice({ time: 4 })], { name: "step" }),
  quantiles: (x) => x.quantile([0.25, 0.9], { axis }),
  "median of all": (x) => x.median(),
  "mode, topk and argmax": (x) => x.topk(2, { axis }).add(x.mode({ axis })).add(x.argmax({ axis })),
  rank: (x) => x.rank({ axis }),
  weights: (x) => x.mean({ axis: "lat", weights: [0.75, 0.5] }),
  "lazy weights and where": (x) => x.var({ axis, weights: x.abs().fillNaN(0), where: x.gt(0) }),
  "shift and diff": (x) => x.shift(1, { axis }).diff({ axis }),
  "a selection that drops an axis": (x) => x.sel({ time: "2020-02-01T00:00" }),
  "a range, transposed": (x) => x.sel({ time: lz.slice("2020-01-31", "2020-02-01") }).transpose(),
  "a dropped axis put back": (x) => x.slice({ time: 0 }).expandDims("time").add(x),
  rechunk: (x) => x.rechunk({ time: 3, lat: -1 }),
});

const USER_CODE = {
  mapBlocks: (x) => x.mapBlocks(doubled),
  mapOverlap: (x) => x.mapOverlap(reversed, { depth: { time: 1 }, boundary: "reflect" }),
  reduce: (x) => x.reduce(LENGTH, { axis }),
  scan: (x) => x.scan(OFFSET, { axis }),
};

export function writesOf({ lz, inputs }) {
  const input = (path, options) => lz.open(join(inputs, path), options);
  const air = airOf(lz);
  const small = air.slice({ time: lz.slice(0, 4) });

  const job = (make, own = {}) => ({
    write: async (target, options) =>
      (await make()).toZarr(target, { path: "v", ...BUDGET, ...own, ...options }),
    read: (target) => lz.open(target, { path: own.path ?? "v" }),
  });
  const from = (path, change, own) => job(async () => change(await input(path)), own);

  /** For an array whose names or labels a later release may give better. */
  const valuesOnly = ({ write, read }) => ({
    write,
    read: async (target) => (await (await read(target)).compute()).toArray(),
  });

  /** Reads the arrays by name, since a later release may store further coordinates. */
  async function members(target, names) {
    const { arrays, attrs } = await lz.openGroup(target);
    return { attrs, arrays: Object.fromEntries(names.map((name) => [name, arrays[name]])) };
  }

  const several = (arrays, own) => ({
    write: (target, options) => lz.toZarr(arrays, target, { ...BUDGET, ...own, ...options }),
    read: async (target) => {
      const opened = {};
      for (const path of Object.keys(arrays)) opened[path] = await lz.open(target, { path });
      return opened;
    },
  });

  const stored = (own) => ({ ...job(() => small, { chunks: [2, 2], ...own }), result: "small" });
  const unlabelled = lz.fromArray(Float32Array.of(0.5, NaN, -3, 1.25), { shape: [4, 1] });
  const bare = (own) => ({ ...job(() => unlabelled, { chunks: [2, 1], ...own }), result: "bare" });
  const blosc = (configuration) => ({ name: "blosc", configuration });
  const packing = { dtype: "int16", scaleFactor: 0.25, addOffset: 2 };
  const labelled = (n) => lz.fromArray([1, 2], { dims: ["n"], coords: { n } });
  const names = labelled(["Zürich", "東京"]);
  const typed = (dtype, values) => lz.fromArray(values, { dtype });

  const whole = {
    "format 3, zstd": stored({}),
    "format 3, blosc": bare({ codec: blosc({ cname: "zstd", shuffle: "bitshuffle" }) }),
    "format 3, gzip": bare({ codec: "gzip" }),
    "format 3, no codec": bare({ codec: "none" }),
    "format 2, zstd": stored({ format: 2 }),
    "format 2, blosc": bare({ format: 2, codec: "blosc" }),
    "format 2, gzip": bare({ format: 2, codec: "gzip" }),
    "format 2, no codec": bare({ format: 2, codec: "none" }),
    shards: bare({ chunks: [1, 1], shards: [2, 1] }),
    "format 3, packed": job(() => unlabelled, { encoding: packing }),
    "format 2, packed": job(() => unlabelled, { format: 2, encoding: packing }),
    "format 3, text labels": job(() => names),
    "format 2, text labels": job(() => names, { format: 2 }),
    "Date labels": job(() => labelled([new Date("2020-01-01"), new Date("2020-03-01")])),
    "a 360-day calendar": job(() =>
      labelled({ data: [59, 60], attrs: { units: "days since 2000-01-01", calendar: "360_day" } }),
    ),
    "several dtypes": several({
      flags: typed("bool", [1, 0]),
      bytes: typed("uint8", [0, 255]),
      longs: typed("int64", [-(2n ** 62n) - 1n, 1n]),
      scalar: lz.full([], Infinity, { attrs: { nested: { list: [1, "two", null] } } }),
    }),
    "an array at the root": job(() => typed("int32", [1, 2, 3]), { path: "" }),
    "a selection that drops an axis": from("own.zarr/air", (x) => x.slice({ time: 1 })),
    "a copy with CF references": from("cf.zarr/packed", (x) => x),
  };
  for (const format of [2, 3]) {
    // A store that cannot be listed is read through its consolidated metadata.
    whole[`format ${format}, nested and consolidated`] = {
      write: job(() => names, { format, path: "a/b/v" }).write,
      read: async (target) => {
        const unlisted = { get: (key) => readFile(join(target, key)).catch(() => undefined) };
        return {
          groups: (await lz.openGroup(target)).groups,
          consolidated: (await lz.openGroup(unlisted)).groups,
          v: (await lz.openGroup(unlisted, { path: "a/b" })).arrays.v,
        };
      },
    };
  }

  const unfinished = {};
  for (const [name, make] of Object.entries({ ...expressionsOf(lz), ...USER_CODE })) {
    const own = name in USER_CODE ? { resumeKey: '{"factor":2}' } : {};
    const result = `air: ${name}`;
    unfinished[`${name}, from memory`] = { ...job(() => make(air), own), result };
    unfinished[`${name}, from a store`] = { ...from("own.zarr/air", make, own), result };
  }

  const days = { data: [0, 1 / 24, 2 / 24, 3 / 24], attrs: { units: "days since 2020-01-01" } };
  const dates = TIME.data.map((hours) => new Date(Date.UTC(2020, 0, 30, hours)));
  const series = (time, length) => lz.arange(length, { dims: [axis], chunks: 2, coords: { time } });
  const old = (own) => job(() => small.neg(), { chunks: [4, 2], ...own });
  Object.assign(unfinished, {
    "random, full and arange": job(
      () =>
        lz
          .random([4, 2], { seed: 7, chunks: 2 })
          .add(lz.full([4, 2], 1))
          .mul(lz.arange(2)),
      { chunks: 2 },
    ),
    "Date labels by day": job(() => series(dates, 8).resample("1D").max(), { chunks: 2 }),
    "hours of a time in days": valuesOnly(
      job(() => series(days, 4).resample("1h").mean(), { chunks: 2 }),
    ),
    "in format 2, with blosc": bare({ format: 2, codec: "blosc" }),
    "in shards": bare({ chunks: [1, 1], shards: [2, 1] }),
    "with packing": job(() => unlabelled, { encoding: packing }),
    "in a nested group": stored({ path: "a/b/v", codec: "gzip" }),
    "two arrays at once": several({ low: air.min({ axis }), high: air.max({ axis }) }),
    "CF references, copied": from("cf.zarr/tas", (x) => x),
    "CF references, in format 2": from("cf.zarr/tas", (x) => x, { format: 2 }),
    "CF references, in arithmetic": from("cf.zarr/tas", (x) => x.sub(273.15)),
    "CF references, resampled": from("cf.zarr/tas", (x) => x.resample("1D").mean(), {
      chunks: { time: 1 },
    }),
    "CF references, coarsened": from("cf.zarr/tas", (x) => x.coarsen({ x: 2 }).mean()),
    "CF references, at one time": from("cf.zarr/tas", (x) => x.slice({ time: 1 }), { chunks: 1 }),
    "a packed valid_range, unpacked": from("cf.zarr/packed", (x) => x.ffill({ axis })),
    "a packed valid_range, packed again": from("cf.zarr/packed", (x) => x, { encoding: packing }),
    "a packed valid_range, as stored": job(() => input("cf.zarr/packed", { decode: false })),
    "whole floats in format 3": from("gdal.zarr/height", (x) => x),
    "timedelta64, copied": from("odd.zarr/lag", (x) => x),
    "timedelta64, scaled": valuesOnly(from("odd.zarr/lag", (x) => x.mul(2))),
    "datetime64, copied": from("odd.zarr/date", (x) => x),
    "OME-Zarr, copied": valuesOnly(from("ome.zarr/0", (x) => x)),
    "OME-Zarr, reduced": valuesOnly(from("ome.zarr/0", (x) => x.max({ axis: 1 }))),
    "an overwrite": { ...stored({}), old: old() },
    "an overwrite in format 2": { ...stored({ format: 2 }), old: old({ format: 2 }) },
    "an overwrite with other labels": {
      ...from("own.zarr/air", (x) => x.resample("1D").mean()),
      old: old(),
    },
    "an overwrite with CF references": {
      ...from("cf.zarr/tas", (x) => x.rolling(2, { axis }).mean()),
      old: from("cf.zarr/tas", (x) => x),
    },
  });

  /** It is stopped in the array whose number, from 1, is `stopAt`. */
  const rechunk = (source, chunks, stopAt, arrays) => ({
    args: (target) => {
      const budget = ["--memory", BUDGET.memory, "--threads", String(BUDGET.threads)];
      return ["rechunk", join(inputs, source), target, "--chunks", chunks, ...budget];
    },
    stopAt,
    read: (target) => members(target, arrays),
  });
  const grid = ["crs", "lat", "lon", "packed", "tas", "time_bnds"];
  const commands = {
    "lazarr rechunk of a CF group": rechunk("cf.zarr", "time=-1,y=1", 5, grid),
    "lazarr rechunk of an array with a fill value": rechunk("gdal.zarr", "x=1", 1, ["height"]),
  };

  return { whole, unfinished, commands };
}
