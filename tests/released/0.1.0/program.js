// A program that uses the whole public API of release 0.1.0, as a table of cases. What the release
// gave for each is in results.json. Results that the release got wrong are left out.
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { airOf } from "./inputs.js";

const words = (text) => text.trim().split(/\s+/);
const pick = (object, names) =>
  Object.fromEntries(words(names).map((name) => [name, object[name]]));
const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value)]));

/** For figures that depend on the plan or the machine. */
const typesOf = (object, names) => mapValues(pick(object, names), (value) => typeof value);

/** A case for each name. */
const each = (title, names, run) =>
  Object.fromEntries(words(names).map((name) => [`${title} ${name}`, () => run(name)]));

/** Keeps results small where another case has the labels already. */
const valuesOf = async (array) => (await array.compute()).data;

const DTYPES = "bool int8 int16 int32 int64 uint8 uint16 uint32 uint64 float32 float64";
const QUANTILE_METHODS = `linear lower higher midpoint nearest inverted_cdf averaged_inverted_cdf
  closest_observation interpolated_inverted_cdf hazen weibull median_unbiased normal_unbiased`;
const REDUCTIONS = `count sum mean var std min max argmin argmax median prod sumOfSquares any all
  first last mode`;
const SCANS = "cumsum cumprod cummin cummax ffill bfill";
const SERIES = [3, NaN, 1, 4, 1, NaN, NaN, 9];
const OTHER = [2, 7, 1, 8, 2, 8, 1, 5];
const LABELS = ["b", "a", "b", "c", "a", "a", "c", "b"];
const ANCILLARY = "crs lat lon time_bnds";
const axis = "time";

function sourcesAndResults({ lz, cluster }) {
  const air = airOf(lz);
  const notes = { dims: ["n"], coords: { n: [10, 20] }, attrs: { units: "m" }, chunks: 1 };
  const longs = () => lz.fromArray(BigInt64Array.of(2n ** 62n + 1n)).compute();
  const records = async (n) =>
    (await lz.fromArray([1, 2], { dims: ["n"], coords: { n } }).compute()).toRecords();
  return {
    "lazarr/bullmq": () => typeof cluster.bullmq,
    "fromArray with labels": () => air,
    "fromArray of nested arrays": () =>
      lz.fromArray([
        [1, null],
        [3, Infinity],
      ]),
    "fromArray of booleans and bigints": () => [lz.fromArray([true, false]), lz.fromArray([1n])],
    "fromArray of a strided view": () =>
      lz.fromArray({
        data: Int16Array.of(0, 1, 2, 3, 4),
        shape: [2, 2],
        stride: [1, 2],
        offset: 1,
      }),
    "fromArray of a result": async () => lz.fromArray(await lz.arange(2, notes).compute()),
    "fromArray with a dtype": () => lz.fromArray([1, 2], { dtype: "uint8", shape: [2, 1] }),
    "fromArray with Dates and text": () =>
      lz.fromArray([[1], [2]], {
        dims: ["time", "site"],
        coords: { time: [new Date("2020-01-01"), new Date("2020-01-03")], site: ["Oslo"] },
      }),
    full: () => [lz.full([2], 7, { dtype: "int8", ...notes }), lz.full(1, true), lz.full([], 1n)],
    arange: () => [lz.arange(3), lz.arange(2, { dtype: "int32", ...notes })],
    random: () => [
      lz.random([2, 2], { seed: 1 }),
      lz.random(3).lt(1).all(),
      lz.random(2, { seed: 5n, dtype: "float32", ...notes }),
    ],
    chunks: () =>
      [2, [3, -1], { time: [1, 0, 7] }]
        .map((chunks) => air.rechunk(chunks).chunks)
        .concat(air.chunks),
    "LazyArray's text": () => typeof air.toString(),
    "NDArray's members": async () => {
      const result = await air.slice([lz.slice(0, 2)]).compute();
      const lat = pick(result.coords.lat, "data dims attrs");
      return [pick(result, "data stride"), lat, result.toArray(), result.toRecords()];
    },
    "NDArray's constructor": () =>
      new lz.NDArray(Float64Array.of(1), "float64", [1], { dims: ["n"] }),
    item: async () => [
      (await air.count().compute()).item(),
      (await longs()).item({ bigint: true }),
    ],
    "toArray and toRecords of bigints": async () => {
      const result = await longs();
      return [result.toArray({ bigint: true }), result.toRecords({ bigint: true })];
    },
    "toRecords of text": () => records(["a", "b"]),
    "toRecords in a 360-day calendar": () =>
      records({ data: [59, 60], attrs: { units: "days since 2000-01-01", calendar: "360_day" } }),
    "toRecords after a selection": async () => (await air.slice({ time: 0 }).compute()).toRecords(),
  };
}

function elementwise({ lz }) {
  const x = lz.fromArray([-2.5, 0, 0.5, NaN, 4], { chunks: 2, attrs: { units: "m" } });
  const other = [2, 0, -3, 1, 4];
  const single = x.astype("float32");
  const ints = lz.fromArray(Int8Array.of(-7, 100));
  const named = (dim) => lz.arange(2, { dims: [dim], coords: { [dim]: [5, 6] } });
  return {
    ...each(
      "x",
      "neg abs sign floor ceil round sqrt exp log log10 sin cos tan isNaN isFinite not",
      (name) => x[name](),
    ),
    ...each(
      "x",
      "add sub mul div mod pow minimum maximum atan2 hypot eq ne lt le gt ge and or xor",
      (name) => x[name](other),
    ),
    ...each("astype", DTYPES, (dtype) => lz.fromArray([0, 2.75]).astype(dtype)),
    "float32 and a number": () => [single.add(0.1), single.ge(0.5), single.eq(Math.fround(0.1))],
    "integers and operands": () => [ints.add(1), ints.mul(2n), ints.div(2n), ints.mod(3n)],
    promotion: () => [
      ints.add(Uint8Array.of(1, 200)),
      ints.add(Float32Array.of(1, 2)),
      ints.and(true),
    ],
    "broadcasting by name": () => named("a").sub(named("b").mul(10)),
    "broadcasting by position": () => lz.fromArray([[1], [2]]).add([10, 20]),
    clip: () => [x.clip(0, 1), x.clip(null, other), x.clip(0)],
    fillNaN: () => [x.fillNaN(9), x.fillNaN(other)],
    replace: () => [x.replace(NaN, 1), single.replace(0.5, 2), ints.replace(100, 0)],
    "x where": () => [x.where(x.gt(0)), x.where(x.gt(0), other), ints.where([true, false])],
    "lz where": () => lz.where(x.lt(0.25), x, -1),
  };
}

function selection({ lz }) {
  const air = airOf(lz);
  const x = air.slice({ time: lz.slice(0, 3) });
  const south = air.slice({ lat: 0 });
  const on = (n) => lz.arange(n.length, { dims: ["n"], coords: { n } });
  const elsewhere = lz.fromArray([10, 20], { dims: [axis], coords: { time: [100, 200] } });
  const steps = [0, 4].map((time) => air.slice({ time }));
  return {
    "lz slice": () =>
      [lz.slice(), lz.slice(1), lz.slice(0, 5, 2)].map((s) => pick(s, "start stop step")),
    "slice by a list": () => [air.slice([-1, null]), air.slice([lz.slice(6, 1, -2), 1])],
    "slice by a range alone": () => lz.arange(5).slice(lz.slice(-2)),
    "sel by a number": () => [x.sel({ lat: 60 }), x.sel({ lat: 0 }, { nearest: true })],
    "sel by a list": () => x.sel([null, -30]),
    "sel by a Date": () => air.sel({ time: new Date("2020-01-31T12:00Z") }),
    "sel by a month": () => south.sel({ time: "2020-02" }),
    "sel by a range of times": () => south.sel({ time: lz.slice("2020-01-31", "2020-02-01", 2) }),
    "sel on a descending coordinate": () => on([30, 20, 10]).sel({ n: lz.slice(25, 10) }),
    "sel by text": () => on(["a", "b", "c"]).sel({ n: "b" }),
    transpose: () => [x.transpose(), valuesOf(x.transpose(["lat", 0]))],
    expandDims: () => [on([1]).expandDims("a"), on([1]).expandDims(null, { axis: -1 })],
    squeeze: () => [on([1]).squeeze(), on([1]).expandDims("a").squeeze({ axis: "a" })],
    shift: () => [
      x.shift(1, { axis }),
      lz.arange(3, { dtype: "int8" }).shift(-1, { fillValue: 9 }),
    ],
    diff: () => [x.diff({ axis }), lz.fromArray([1, 4, 9]).diff()],
    concat: () => [lz.concat([on([1]), on([2, 3])]), lz.concat([[[1]], [[2]]], { axis: 1 })],
    "concat of times": () => lz.concat([x, air.slice({ time: lz.slice(7) })], { axis }),
    stack: () => [lz.stack([on([1]), on([1])], { name: "run" }), lz.stack([[1], [2]])],

    // A selection forgets the label that it picked, so the name of its dimension is free again.
    "a dropped axis put back": () => x.slice({ time: 0 }).expandDims("time"),
    "a dropped axis put back, and broadcast": () => x.slice({ time: 0 }).expandDims("time").add(x),
    "a squeezed axis put back, and broadcast": () =>
      x
        .slice({ time: lz.slice(0, 1) })
        .squeeze()
        .expandDims("time")
        .add(x),
    "an array less its first step": () => [
      x.sub(x.slice({ time: 0 })),
      x.slice({ time: 0 }).sub(x),
    ],
    "the difference of two steps": () => steps[1].sub(steps[0]),
    "steps stacked under their old name": () => lz.stack(steps, { name: "time" }),
    "stacked steps and other labels": () => lz.stack(steps, { name: "time" }).add(elsewhere),
    "steps joined under their old name": () =>
      lz.concat(steps.map((step) => step.expandDims("time"))).add(elsewhere),
    "a step joined to the whole": () => lz.concat([steps[0].expandDims("time"), x]),
    "groups under a dropped name": () => steps[0].groupBy({ time: ["a", "b"] }).sum(),
  };
}

function statistics({ lz, kernels }) {
  const air = airOf(lz);
  const x = lz.fromArray(SERIES, { chunks: 3, attrs: { units: "m" } });
  const ints = lz.fromArray(Int16Array.from(OTHER), { chunks: 3 });
  const where = OTHER.map((value) => value > 1);
  const rolling = x.rolling(3, { minCount: 1 });
  const groups = x.groupBy(LABELS);
  const stages = [kernels.lowPass({ window: 3, portion: 1 })];
  const instants = ["2019-12-31T23:59:58", "2020-01-01T00:00:01", "2020-03-01T06:30:01"];
  const timed = (time) => lz.fromArray([1, 2, 3], { dims: [axis], coords: { time } });
  const dated = timed(instants.map((text) => new Date(`${text}Z`)));
  const counted = (data, unit) => timed({ data, attrs: { units: `${unit} since 2020-01-01` } });
  return {
    ...each("array", `${REDUCTIONS} ${SCANS} rank`, (name) => x[name]()),
    ...each("integers", "sum mean max prod median cumsum", (name) => ints[name]()),
    ...each("quantile", QUANTILE_METHODS, (method) =>
      valuesOf(ints.quantile([0.3, 0.5], { method })),
    ),
    "several quantiles": () => [air.quantile([0.25, 0.5], { axis }), x.percentile(30)],
    topk: () => [air.topk(2, { axis }), x.topk(-2)],
    "cov and corr": () => [x.cov(OTHER, { ddof: 1 }), x.corr(ints, { where, minCount: 2 })],
    "axis and keepDims": () => [
      air.mean({ axis }),
      air.sum({ axis: [0, -1], keepDims: true }),
      air.argmax({ axis: [axis, "lat"] }),
    ],
    skipNaN: () => ["sum", "cumsum", "rank"].map((name) => valuesOf(x[name]({ skipNaN: false }))),
    where: () => ["mean", "cumsum", "rank"].map((name) => valuesOf(x[name]({ where }))),
    "minCount and fillValue": () => [
      x.sum({ minCount: 6 }),
      ints.max({ minCount: 9, fillValue: -1 }),
    ],
    ddof: () => [x.var({ ddof: 1 }), x.std({ ddof: 5 })],
    ...each("weighted", "sum mean var std", (name) => x[name]({ weights: OTHER })),
    "weights by name": () =>
      air.mean({
        weights: lz
          .fromArray(air.coords.lat)
          .mul(Math.PI / 180)
          .cos(),
      }),
    limit: () => [air.ffill({ axis, limit: 1 }), x.bfill({ limit: 1 })],
    "rank along an axis": () => air.rank({ axis }),
    ...each("scan by", "auto sequential blelloch", (method) => valuesOf(x.cumsum({ method }))),
    "fill by overlap": () => valuesOf(x.ffill({ limit: 1, method: "overlap" })),

    ...each("rolling", "count sum mean var std min max argmin argmax rank median", (name) =>
      rolling[name](),
    ),
    "rolling quantiles": () => [
      rolling.quantile([0.25, 1], { method: "lower" }),
      rolling.percentile(30),
    ],
    "rolling pairs": () => [rolling.cov(OTHER, { ddof: 1 }), rolling.corr(ints)],
    "rolling options": () => air.rolling(2, { axis, center: true, method: "overlap" }).mean(),
    "options of a window's statistic": () =>
      [{ skipNaN: false }, { where }, { minCount: 2 }, { ddof: 1 }].map((own) =>
        valuesOf(rolling.var(own)),
      ),
    ...each("ewm", "count sum mean var std", (name) => x.ewm({ alpha: 0.5 })[name]()),
    ...each("ewm", "cov corr", (name) => x.ewm({ span: 3 })[name](OTHER)),
    "ewm options": () => [
      air.ewm({ axis, halfLife: 2, minWeight: 0.4, method: "blelloch" }).mean(),
      x.ewm({ alpha: 0.5 }).sum({ where, skipNaN: false }),
    ],
    quantileFilter: () => air.quantileFilter(stages, { axis }),

    ...each("groups", `${REDUCTIONS} ${SCANS}`, (name) => groups[name]()),
    "groups' quantiles": () => [groups.quantile([0.25, 1]), groups.percentile(30), groups.topk(2)],
    "options of a group's statistic": () => [
      valuesOf(groups.var({ axis: 0, weights: OTHER, ddof: 1, where })),
      valuesOf(groups.sum({ minCount: 2, fillValue: -1 })),
      valuesOf(groups.ffill({ limit: 1 })),
    ],
    ...each("groupBy by", "auto map-reduce cohorts blockwise", (method) =>
      valuesOf(x.groupBy(LABELS, { method }).mean()),
    ),
    ...each("groupBy time", "year month day dayOfYear hour minute second season", (field) =>
      dated.groupBy(`time.${field}`).sum(),
    ),
    "groupBy listed groups": () =>
      air.groupBy(OTHER, { axis, groups: [8, 3, 2], fillValue: -1 }).max(),
    "groupBy labels on two axes": () =>
      lz
        .fromArray([
          [1, 2],
          [3, 4],
        ])
        .groupBy(
          [
            [0, 1],
            [NaN, 0],
          ],
          { axis: [0, 1] },
        )
        .sum(),
    "groupBy a lazy array": async () => x.groupBy(ints, { groups: await ints.unique() }).count(),
    ...each("groupBy bins closed on the", "left right", (closed) =>
      x.groupBy(ints, { bins: [1, 2, 8], closed }).sum(),
    ),
    "groupBy a coordinate": () => air.mean({ axis }).groupBy("lat").sum(),
    "groupBy several keys": () =>
      air
        .groupBy(
          { month: "time.month", zone: "lat" },
          { groups: { month: [2, 1] }, bins: { zone: [-90, 0, 90] } },
        )
        .mean(),
    expand: () => {
      const months = air.groupBy("time.month");
      return [air.sub(months.expand(months.mean())), groups.expand([10, 20, 30])];
    },
    "expand of integers": () => groups.expand(groups.count()),
    "resample by minutes": () => counted([10, 20, 100], "minutes").resample("30min").sum(),
    "resample by hours": () => counted([1, 7, 19], "hours").resample("6h", { fillValue: -1 }).max(),
    "resample by days": () => air.resample("1D", { axis, method: "blockwise" }).mean(),
    "resample by months": () => counted([14, 45, 100], "days").resample("1M").mean(),
    "resample by years": () => counted([14, 45, 400], "days").resample("1Y").count(),
    coarsen: () => [
      air.coarsen({ time: 3, lat: 2 }).mean(),
      air.coarsen({ time: 4 }, { fillValue: 0, method: "auto" }).max(),
    ],
  };
}

function ownCodeAndRunning({ lz, newPath }) {
  const x = lz.fromArray([3, 1, 4, 1, 5], {
    chunks: 2,
    dims: ["n"],
    coords: { n: [0, 2, 4, 6, 8] },
  });
  const total = (values) => values.reduce((sum, value) => sum + value, 0);
  const combine = (left, right) => left + right;
  const reducer = { chunk: total, combine, finalize: async (sum) => sum * 2, dtype: "int32" };
  const apply = (values, before = 0) => values.map((value) => value + before);
  const neighbours = ({ data }) => data.map((_, at) => data[at - 1] + data[at + 1]);
  return {
    mapBlocks: () => [
      x.mapBlocks(async ({ data }, { offset }) => data.map((v) => v + offset[0]), {
        dtype: "int16",
      }),
      x.mapBlocks((block) => block.coords.n.data),
    ],
    ...each("mapOverlap", "none reflect nearest periodic", (boundary) =>
      valuesOf(x.mapOverlap(neighbours, { depth: 1, boundary })),
    ),
    "mapOverlap with an uneven halo": () =>
      x.mapOverlap(({ data }) => data.map(() => total(data)), {
        depth: { n: [2, 0] },
        boundary: 10,
        dtype: "float32",
      }),
    reduce: () => [
      x.reduce(reducer, { axis: "n", keepDims: true }),
      x.coarsen({ n: 3 }).reduce(reducer),
    ],
    scan: () =>
      x.scan({ total, combine, apply, dtype: "int32" }, { axis: "n", method: "blelloch" }),
    "lz compute": () => lz.compute([x.min(), x.max()], { threads: 1 }),
    unique: () => lz.fromArray(SERIES).unique({ memory: 2 ** 24 }),
    blocks: async () => {
      const blocks = [];
      for await (const { offset, block } of x.blocks({ threads: 2 }))
        blocks.push({ offset, block });
      return blocks.sort((a, b) => a.offset[0] - b.offset[0]);
    },
    "run options": async () => {
      let last;
      const { signal } = new AbortController();
      const options = { memory: "16MiB", scratch: newPath(), signal, executor: undefined };
      const result = await x.median().compute({ ...options, progress: (now) => (last = now) });
      const fields = typesOf(last, "done total bytesRead seconds secondsLeft");
      return [result, fields, last.done === last.total, x.sum().compute({ progress: false })];
    },
    "an abort": () => x.compute({ signal: AbortSignal.abort("enough") }).catch((reason) => reason),
    explain: () => {
      const plan = x.cumsum().explain({ memory: "1GB", threads: 2 });
      return [
        typesOf(plan, "tasks peakMemory bytesRead"),
        typesOf(plan.stages[0], "name tasks peakMemory"),
        typesOf(plan.stages[0].steps[0], "operation method reason"),
        typeof plan.toString(),
        plan.toSVG().includes("<svg"),
      ];
    },
  };
}

/** Serves a folder on loopback, as a web server or as S3 with a bucket for each store. */
async function withServer(folder, isAllowed, use) {
  const server = createServer(async (request, response) => {
    const body = await readFile(join(folder, request.url.split("?")[0])).catch(() => undefined);
    response.statusCode = isAllowed(request.headers) ? (body ? 200 : 404) : 401;
    response.end(body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  try {
    return await (await use(`http://127.0.0.1:${server.address().port}`)).compute();
  } finally {
    server.close();
    server.closeAllConnections();
  }
}

function stores({ lz, inputs, newPath, command }) {
  const input = (path) => join(inputs, path);
  const x = airOf(lz).slice({ time: lz.slice(0, 2) });
  const opened = (target, path) => lz.open(target, { path });
  const info = async (path) => JSON.parse(await command(["info", input(path), "--json"]));
  const arrayInfo = (array) => ({
    ...pick(array, "kind format dtype storedType dims shape bytes chunks shards codecs attrs"),
    coords: mapValues(array.coords, (each) => pick(each, "dtype length first last attrs")),
  });

  async function written(options, target = newPath()) {
    await x.toZarr(target, { path: "v", ...options });
    const stored = await opened(target, "v");
    return [stored.chunks, valuesOf(stored)];
  }

  async function inTurn(entries, names = entries.map(([name]) => name)) {
    const target = newPath();
    for (const [name, array, options] of entries) await array.toZarr(join(target, name), options);
    return Object.fromEntries(names.map((name) => [name, opened(target, name)]));
  }

  const members = async () => (await lz.openGroup(input("cf.zarr"))).arrays;

  /** Writes the arrays of the CF group one by one, in the order of `names`. */
  async function copy(names, mode) {
    const arrays = await members();
    const entries = words(names).map((name) => [name, arrays[name], { mode }]);
    return inTurn(entries, words(`tas ${ANCILLARY}`));
  }

  const step = x.sel({ time: "2020-01-30T12:00" });
  const codec = (name, configuration) => written({ codec: { name, configuration } });
  const keys = { accessKeyId: "id", secretAccessKey: "secret", sessionToken: "token" };

  return {
    open: () => lz.open(input("own.zarr/air")),
    "open with a URL, a path and a format": () =>
      lz.open(pathToFileURL(input("cf.zarr")), { path: "tas", format: 2 }),
    "open a packed array": () => lz.open(input("cf.zarr/packed")),
    "open without decoding": async () => {
      const array = await lz.open(input("cf.zarr/packed"), { decode: false });
      return [valuesOf(array), array.attrs, array.coords.time.attrs];
    },
    "the attributes of a source": async () => (await lz.open(input("cf.zarr/tas"))).attrs,
    "open NumPy's times": () => ["lag", "date"].map((path) => opened(input("odd.zarr"), path)),
    "open OME-Zarr, and broadcast by position": async () =>
      valuesOf((await lz.open(input("ome.zarr/0"))).add([1, 2, 3])),
    "OME-Zarr and an array with other names": async () =>
      valuesOf((await lz.open(input("ome.zarr/0"))).add(lz.arange(3, { dims: ["column"] }))),
    "open within a zip file": () => lz.open(input("gdal.zip/height")),
    "open over HTTP": () => {
      const limits = { concurrency: 2, timeout: 60_000, retries: 0, forbiddenIsAbsent: true };
      const storage = { headers: { "x-key": "1" }, ...limits };
      return withServer(
        inputs,
        (headers) => headers["x-key"] === "1",
        (url) => lz.open(`${url}/gdal.zarr/height`, { storage }),
      );
    },
    "open on S3": () =>
      withServer(
        inputs,
        (headers) =>
          /=id\/\d+\/eu-west-1\//.test(headers.authorization) &&
          headers["x-amz-security-token"] === "token",
        (endpoint) =>
          lz.open("s3://gdal.zarr/height", { storage: { endpoint, region: "eu-west-1", ...keys } }),
      ),
    "open on S3 anonymously": () =>
      withServer(
        inputs,
        (headers) => headers.authorization === undefined,
        (endpoint) => lz.open("s3://gdal.zarr/height", { storage: { endpoint, anonymous: true } }),
      ),
    openGroup: async () => {
      const { arrays, attrs, groups } = await lz.openGroup(inputs, { path: "cf.zarr" });
      return [Object.keys(arrays).sort(), attrs, groups, pick(arrays, "lat crs time")];
    },
    "openGroup skips": async () =>
      mapValues((await lz.openGroup(input("odd.zarr"))).skipped, ({ code }) => code),

    "toZarr's report": async () => {
      const report = await x.toZarr(newPath(), { chunks: 1, storage: { concurrency: 2 } });
      const others = "tasks chunksRead bytesRead bytesWritten peakMemory seconds";
      return [report.chunksWritten, typesOf(report, others)];
    },
    ...each("toZarr with", "zstd blosc gzip none", (codec) => written({ codec, format: 2 })),
    "toZarr with configured codecs": () =>
      Promise.all([
        codec("zstd", { level: 3, checksum: false }),
        codec("gzip", { level: 1 }),
        codec("blosc", {
          cname: "lz4hc",
          clevel: 1,
          shuffle: "noshuffle",
          typesize: 4,
          blocksize: 0,
        }),
      ]),
    "toZarr in shards": () => written({ chunks: { time: 1 }, shards: { time: 2, lat: 2 } }),
    "toZarr with packing": () =>
      written({ encoding: { dtype: "uint8", scaleFactor: 0.5, addOffset: -1, fillValue: 200 } }),
    "toZarr with CF's spellings": () =>
      written({ encoding: { dtype: "int8", scale_factor: 0.5, add_offset: -1, _FillValue: -9 } }),
    "toZarr into a Map": () => written({}, new Map()),
    "toZarr's modes": () =>
      inTurn(
        [
          ["a", x, { mode: "create" }],
          ["a", x.neg(), { mode: "overwrite" }],
          ["b", x, { mode: "resume", resumeKey: "one" }],
          ["b", x, { mode: "resume", resumeKey: "one" }],
        ],
        ["a", "b"],
      ),
    "lz toZarr": async () => {
      const target = newPath();
      await lz.toZarr({ whole: x, step }, target, { path: "g" });
      const { arrays } = await lz.openGroup(join(target, "g"));
      return [(await lz.openGroup(target)).groups, pick(arrays, "whole step")];
    },
    "a step written before the whole": () =>
      inTurn([
        ["step", step],
        ["whole", x],
      ]),
    "a step written after the whole": () =>
      inTurn([
        ["whole", x],
        ["step", step],
      ]),
    "two steps written to one group": () =>
      inTurn([
        ["a", step],
        ["b", x.slice({ time: 0 })],
      ]),
    "a step written beside an array named time": () =>
      inTurn([
        ["step", step],
        ["time", lz.arange(3)],
      ]),
    "a step overwritten by the whole": () =>
      inTurn(
        [
          ["v", step],
          ["v", x, { mode: "overwrite" }],
        ],
        ["v"],
      ),
    "a group copied with its data last": () => copy(`time x y ${ANCILLARY} packed tas`),
    "a group copied with its data first": () => copy(`tas packed ${ANCILLARY}`),
    "a group copied by overwrites": () => copy(`${ANCILLARY} packed tas time x y`, "overwrite"),
    "a group copied by overwrites, backwards": () =>
      copy(`y x time tas packed ${ANCILLARY}`, "overwrite"),
    "a group copied by resumes": () => copy(`tas packed ${ANCILLARY}`, "resume"),
    "a group copied at once": async () => {
      const target = newPath();
      await lz.toZarr(await members(), target);
      return pick((await lz.openGroup(target)).arrays, "tas lat time_bnds");
    },
    "an array overwritten by its resampled self": async () => {
      const tas = await lz.open(input("cf.zarr/tas"));
      return inTurn(
        [
          ["tas", tas],
          ["tas", tas.resample("1D").mean(), { mode: "overwrite" }],
        ],
        ["tas"],
      );
    },
    "an array overwritten by a part of itself": async () => {
      const tas = await lz.open(input("cf.zarr/tas"));
      const part = tas.slice({ time: lz.slice(0, 1), x: lz.slice(1) });
      return inTurn(
        [
          ["tas", tas],
          ["tas", part, { mode: "overwrite" }],
        ],
        ["tas"],
      );
    },

    "lazarr info of an array": async () => arrayInfo(await info("cf.zarr/tas")),
    "lazarr info of a group": async () => {
      const group = await info("odd.zarr");
      return {
        ...pick(group, "kind format attrs groups"),
        arrays: mapValues(group.arrays, arrayInfo),
        skipped: mapValues(group.skipped, ({ code, message }) => [code, typeof message]),
      };
    },
    "lazarr rechunk": async () => {
      const target = join(newPath(), "air");
      const options = ["--chunks", "2,-1", "--overwrite", "--scratch", newPath()];
      await command(["rechunk", input("own.zarr/air"), target, ...options]);
      const copy = await lz.open(target);
      return [copy.chunks, copy];
    },
    "lazarr's exit codes": () =>
      Promise.all(
        [["info", input("absent.zarr")], ["info"]].map((args) =>
          command(args).catch(({ code }) => code),
        ),
      ),
  };
}

function refusals({ lz, kernels, inputs, newPath }) {
  const x = lz.arange(2, { dims: ["n"], coords: { n: [1, 2] } });
  const failing = () => {
    throw new Error("mine");
  };
  const calls = {
    "an unknown option": () => x.sum({ axes: 0 }),
    "an unknown axis": () => x.sum({ axis: "m" }),
    "different labels": () => x.add(lz.arange(2, { dims: ["n"], coords: { n: [2, 3] } })),
    "a negative weight": () => x.mean({ weights: [1, -1] }).compute(),
    "an absent array": () => lz.open(join(inputs, "own.zarr/absent")),
    "complex numbers": () => lz.open(join(inputs, "odd.zarr/complex")),
    "a truncated chunk": async () => (await lz.open(join(inputs, "odd.zarr/truncated"))).compute(),
    "a store that fails": () => lz.open({ get: failing }),
    "a second write": async () => {
      const target = newPath();
      await x.toZarr(target);
      await x.toZarr(target);
    },
    "too little memory": () => lz.random([1000, 1000]).compute({ memory: "1kB" }),
    "an overflow": () =>
      lz
        .full(4, 2n ** 62n)
        .sum()
        .compute(),
    "a kernel's unknown option": () => kernels.nansum([1], { axes: 0 }),
  };
  const refusal = (call) => async () => {
    try {
      await call();
      return "accepted";
    } catch (error) {
      return error instanceof lz.LazarrError ? error.code : String(error);
    }
  };
  return {
    ...Object.fromEntries(
      Object.entries(calls).map(([name, call]) => [`refuses ${name}`, refusal(call)]),
    ),
    "the cause of an error": () =>
      x
        .mapBlocks(failing)
        .compute()
        .catch(({ cause }) => cause.message),
  };
}

function eager({ lz, kernels: k }) {
  const a = [
    [1, NaN, 3],
    [4, 5, 9],
  ];
  const ints = Int32Array.from(OTHER);
  const into = (length, call) => {
    const out = new Float64Array(length);
    call(out);
    return out;
  };
  const grouped = (...args) => {
    const { values, groups } = k.groupReduce(...args);
    return { values, groups: groups.data };
  };
  const groupReductions = words(`sum prod mean var std min max argmin argmax first last any all
    median mode sum_of_squares`).flatMap((name) => [name, `nan${name}`]);

  /** Only the value at `kth` has a fixed place, so each side of it is sorted. */
  const around = (kth, values) => {
    const list = Array.from(values);
    return [list.slice(0, kth).sort(), list[kth], list.slice(kth + 1).sort()];
  };
  const picked = ({ data }) => Array.from(data, (at) => OTHER[Number(at)]);

  const cases = {
    ...each(
      "reduce",
      `nansum nanprod nanmean nanvar nanstd nanmin nanmax nanargmin nanargmax nancount nanmedian
        median ss anynan allnan`,
      (name) => [k[name](a), k[name](a, { axis: 1 })],
    ),
    "reduce options": () => [
      k.nansum(a, { axis: [0, 1], keepDims: true, where: [true, true, false] }),
      k.nanvar(a, { axis: 0, minCount: 2, ddof: 1, dtype: "float32" }),
      into(3, (out) => k.nanmean(a, { axis: 0, out })),
      k.nansum(a, { axis: null }),
    ],
    "reduce integers": () => [k.nansum(ints), k.nanmax(ints), k.nanmean(ints)],
    "reduce a strided view": () => k.nansum({ data: ints, shape: [3], stride: [2], offset: 1 }),
    "reduce a result by name": async () => k.nanmean(await airOf(lz).compute(), { axis }),
    ...each("reduce", "quantile nanquantile percentile nanpercentile", (name) => [
      k[name](OTHER, 0.3),
      k[name](a, [0.25, 1], { axis: 1, keepDims: true, method: "hazen" }),
      into(2, (out) => k[name](a, 0.5, { axis: 1, out })),
    ]),
    ...each("rank", "rankdata nanrankdata", (name) => [
      k[name](a),
      into(6, (out) => k[name](a, { axis: 1, out })),
    ]),
    partition: () => around(3, k.partition(OTHER, 3, { axis: null }).data),
    partsort: () =>
      around(
        2,
        into(8, (out) => k.partsort(OTHER, 3, { out })),
      ),
    argpartition: () => around(3, picked(k.argpartition(OTHER, 3, { axis: 0 }))),
    argpartsort: () => around(2, picked(k.argpartsort(OTHER, 3))),
    nn: () =>
      [k.nn(a, [4, 4, 4]), k.nn(a, [3, 8], { axis: 0 })].map((found) =>
        pick(found, "distance index"),
      ),
    ...each("fill", "ffill push bfill", (name) => [
      k[name](SERIES, { limit: 1 }),
      into(6, (out) => k[name](a, { axis: 0, out })),
    ]),
    replace: () => {
      const data = Float64Array.from(SERIES);
      k.replace(data, NaN, 0);
      return [data, into(8, (out) => k.replace(data, 1, 2, { out }))];
    },
    ...each(
      "window",
      `moveSum moveMean moveVar moveStd moveMin moveMax moveMedian moveCount moveArgmin moveArgmax
        moveRank`,
      (name) => k[name](SERIES, 3, { minCount: 1 }),
    ),
    "window options": () => [
      k.moveMean(OTHER, 3, { center: true }),
      into(6, (out) => k.moveVar(a, 2, { axis: 0, ddof: 1, out })),
    ],
    "window moveQuantile": () => k.moveQuantile(OTHER, 4, 0.3, { method: "higher", minCount: 2 }),
    ...each("window", "moveCov moveCorr", (name) => k[name](SERIES, OTHER, 4, { minCount: 2 })),
    ...each("window", "moveNansum moveNanmean moveNanstd moveNanmin moveNanmax", (name) =>
      k[name](SERIES, 3, { axis: 0 }),
    ),
    ...each("decay", "moveExpCount moveExpSum moveExpMean moveExpVar moveExpStd", (name) =>
      k[name](SERIES, 0.5),
    ),
    ...each("decay", "moveExpCov moveExpCorr", (name) => k[name](SERIES, OTHER, 0.5)),
    "decay options": () =>
      into(6, (out) => k.moveExpMean(a, 0.5, { axis: 0, minWeight: 0.6, out })),
    ...each(
      "groupReduce",
      `count ${groupReductions.join(" ")}`,
      (name) => k.groupReduce(SERIES, LABELS, name).values.data,
    ),
    ...each("groupReduce", "quantile nanquantile", (name) =>
      grouped(SERIES, LABELS, name, { q: [0.25, 1], method: "nearest" }),
    ),
    "groupReduce topk": () => grouped(SERIES, LABELS, "topk", { k: 2 }),
    "groupReduce options": () => [
      grouped(a, [7, 7], "nanvar", {
        axis: 0,
        groups: [8, 7],
        fillValue: -1,
        minCount: 2,
        ddof: 1,
      }),
      into(4, (out) => k.groupReduce(a, ["x", null, "y"], "nansum", { out })),
    ],
    ...each(
      "groupScan",
      "cumsum cumprod cummin cummax nancumsum nancumprod nancummin nancummax ffill bfill",
      (name) => k.groupScan(SERIES, LABELS, name).data,
    ),
    "groupScan options": () =>
      into(8, (out) => k.groupScan(SERIES, LABELS, "bfill", { axis: 0, limit: 1, out })),
    medfilt: () => [
      k.medfilt(OTHER, 3),
      into(6, (out) => k.medfilt(a, 2, { axis: 0, trailing: true, out })),
    ],
    Pipeline: () => {
      const stages = [
        k.lowPass({ window: 3, portion: 1, subsampleRate: 2 }),
        k.highPass({ window: 2, quantile: 0.3, alpha: 3 / 8, beta: 3 / 8 }),
      ];
      const pipe = new k.Pipeline(...stages);
      const first = [pipe.feed(1.5), pipe.feed(OTHER)];
      pipe.reset();
      return [stages, first, pipe.feed(ints), pipe.stride, pipe.lag];
    },
  };
  return Object.fromEntries(Object.entries(cases).map(([name, run]) => [`kernels: ${name}`, run]));
}

/**
 * The cases by name. They are given the three entry points as `lz`, `kernels` and `cluster`, the
 * folder of `inputs`, `newPath()` for a store to write, and `command(args)` to run `lazarr`.
 */
export function programOf(given) {
  const parts = [
    sourcesAndResults,
    elementwise,
    selection,
    statistics,
    ownCodeAndRunning,
    stores,
    refusals,
    eager,
  ];
  const cases = parts.flatMap((part) => Object.entries(part(given)));
  const program = Object.fromEntries(cases);
  if (Object.keys(program).length < cases.length) throw new Error("two cases have one name");
  return program;
}
