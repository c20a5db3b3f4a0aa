// What the random expressions do not reach: options, kinds of labels, and the user's own code.
import * as lz from "lazarr";
import * as kernels from "lazarr/kernels";
import { describe, expect, test } from "vitest";
import { mapAlong, REDUCTIONS, reduceAlong, SCANS, WINDOWS } from "../reference/index.js";
import { makeTable } from "../support/arrays.js";
import { expectClose } from "../support/compare.js";
import { lazarrError } from "../support/errors.js";
import { DAYS, listOf, range } from "./samples.js";

const invalid = (text) => lazarrError("INVALID_ARGUMENT", text);
const labels = (array, name) => [...array.coords[name].data];

describe.each([[[1, 1]], [[4, 2]], [[[9, 0, 14], -1]]])("in chunks of %j", (chunks) => {
  const tableOf = (seed, limits) =>
    makeTable({
      shape: [23, 5],
      dtype: "float64",
      seed,
      pattern: "noise",
      infinities: false,
      spikes: false,
      ...limits,
    });
  const [table, other, third] = [tableOf(4), tableOf(9), tableOf(5, { nan: false })];
  const weights = { ...third, values: third.values.map(Math.abs) };
  const where = { ...third, values: third.values.map((value) => value > -50) };
  const [x, y, z] = [table, other, third].map(({ input }) => lz.fromArray(input, { chunks }));

  test.each(["sum", "mean", "var", "std"])("weighted %s", async (name) => {
    const result = await x[name]({ axis: 0, weights: z.abs(), where: z.gt(-50) }).compute();
    expectClose(result, reduceAlong(table, [0], REDUCTIONS[name], { weights, where }), {
      scale: 1e4,
    });
  });

  test.each(["prod", "sumOfSquares"])("%s", async (name) => {
    expectClose(await x[name]({ axis: 0 }).compute(), reduceAlong(table, [0], REDUCTIONS[name]));
  });

  test.each(["cov", "corr"])("%s, plain, moving and decaying", async (name) => {
    expectClose(
      await x[name](y, { ddof: 1 }).compute(),
      reduceAlong(table, [0, 1], REDUCTIONS[name], { other, ddof: 1 }),
      { scale: 1 },
    );
    const window = { minCount: 3, center: true };
    expectClose(
      await x
        .rolling(6, { axis: 0, ...window })
        [name](y)
        .compute(),
      mapAlong(table, 0, WINDOWS[name], { window: 6, other, ...window }),
      { scale: 1 },
    );
    const decaying = x.ewm({ axis: 0, span: 3, minWeight: 0.3, method: "blelloch" })[name](y);
    expectClose(
      await decaying.compute(),
      mapAlong(table, 0, SCANS[name === "cov" ? "ewmCov" : "ewmCorr"], {
        alpha: 0.5,
        minWeight: 0.3,
        other,
      }),
      { scale: 1 },
    );
  });

  test("cumprod", async () => {
    expectClose(
      await x.cumprod({ axis: 0, method: "blelloch" }).compute(),
      mapAlong(table, 0, SCANS.cumprod),
    );
  });

  test("a list of moving percentiles", async () => {
    const result = x.rolling(4, { axis: 0, minCount: 1 }).percentile([25, 90], { method: "hazen" });
    const values = [0.25, 0.9].flatMap(
      (q) =>
        mapAlong(table, 0, WINDOWS.quantile, { window: 4, minCount: 1, q, method: "hazen" }).values,
    );
    expectClose(await result.compute(), { values, shape: [2, 23, 5] });
    expect(labels(result, "quantile")).toEqual([0.25, 0.9]);
  });

  test("quantileFilter equals the streaming pipeline", async () => {
    const stages = [
      kernels.lowPass({ window: 3, portion: 1, subsampleRate: 2 }),
      kernels.highPass({ window: 4, quantile: 0.3 }),
    ];
    const wanted = mapAlong(table, 0, (lane) => [
      ...new kernels.Pipeline(...stages).feed(Float64Array.from(lane)),
    ]);
    expectClose(await x.quantileFilter(stages, { axis: 0 }).compute(), wanted, { exact: true });
  });
});

describe("dtypes and holes", () => {
  const ints = lz.fromArray([3, 1, 2], { dtype: "int8", chunks: 2 });
  const singles = ints.astype("float32");

  test("of results", () => {
    const results = [
      ints.sum(),
      ints.astype("uint8").sum(),
      ints.mean(),
      ints.max(),
      ints.count(),
      ints.argmin(),
      ints.any(),
      ints.cumsum(),
      ints.rolling(2).max(),
      singles.mean(),
      singles.rolling(2).count(),
    ];
    expect(results.map(({ dtype }) => dtype).join(" ")).toBe(
      "int64 uint64 float64 int8 int64 int64 bool int64 float64 float32 float32",
    );
  });

  test("an integer result has no hole to give", async () => {
    const groups = (options) => ints.groupBy([0, 0, 2], { groups: [0, 1, 2], ...options });
    for (const array of [groups().max(), ints.sum({ minCount: 4 }), ints.topk(4)]) {
      await expect(array.compute()).rejects.toEqual(invalid(/fillValue.*astype/));
    }
    expect(await listOf(groups({ fillValue: -9 }).max())).toEqual([3, -9, 2]);
    expect(
      await Promise.all(
        ["count", "prod", "any", "all", "argmax", "mean"].map(
          async (name) => (await listOf(groups()[name]()))[1],
        ),
      ),
    ).toEqual([0, 1, 0, 1, -1, NaN]);
  });

  test("a check never sees the unfinished values in a halo", async () => {
    const x = lz.fromArray([1, null, null, 4, 5, null], { chunks: 2 });
    const filled = x.ffill({ limit: 2, method: "overlap" });
    expect(await listOf(filled.astype("int8"))).toEqual([1, 1, 1, 4, 5, 5]);
    expect(await listOf(lz.full(6, 2, { chunks: 2 }).sum({ weights: filled }))).toBe(34);
  });

  test("a running integer sum is exact, even where a segment's own total would not fit", async () => {
    const big = 2n ** 62n;
    const x = lz.fromArray([-big, -big, big, big, big, 1n], { chunks: [[2, 3, 1]] });
    expect([...(await x.cumsum({ method: "blelloch" }).compute()).data]).toEqual([
      -big,
      -2n * big,
      -big,
      0n,
      big,
      big + 1n,
    ]);
    await expect(x.abs().cumsum().compute()).rejects.toEqual(lazarrError("OVERFLOW"));
  });

  test.each([
    [() => ints.mean({ weights: [1, -1, 1] }), "negative or NaN"],
    [() => ints.max({ ddof: 1 }), 'no option "ddof"'],
    [() => ints.sum({ min_count: 1 }), 'Did you mean "minCount"?'],
    [() => ints.quantile(1.5), "from 0 to 1"],
    [() => ints.quantile(0.5, { method: "liner" }), 'Did you mean "linear"?'],
    [() => ints.rolling(2, { minCount: 3 }), "holds only 2"],
    [() => ints.rolling(3, { center: true }).argmax(), "cannot be centred"],
    [() => ints.ewm({ alpha: 0.1, span: 2 }), "exactly one"],
    [() => ints.expandDims("y").cumsum(), "needs the option axis"],
  ])("bad call %# is refused as it is built", (build, text) =>
    expect(build).toThrow(invalid(text)),
  );

  test("a lazy weight is checked as it is read", async () => {
    await expect(ints.mean({ weights: ints.sub(2) }).compute()).rejects.toEqual(
      invalid("negative or NaN"),
    );
  });
});

describe("groups", () => {
  const days = lz.arange(400, {
    chunks: 33,
    dims: ["time"],
    coords: { time: { data: range(400), attrs: DAYS } },
  });
  const field = lz.fromArray(range(12), {
    shape: [2, 3, 2],
    chunks: 1,
    dims: ["t", "y", "x"],
    coords: { y: [5, 15, 25] },
  });

  test("by a field of the calendar", async () => {
    const seasons = days.groupBy("time.season").count();
    expect([seasons.dims, labels(seasons, "season"), await listOf(seasons)]).toEqual([
      ["season"],
      ["DJF", "JJA", "MAM", "SON"],
      [125, 92, 92, 91],
    ]);
    expect(await listOf(days.groupBy("time.year").first())).toEqual([0, 366]);
    expect(() => days.groupBy("time.moth")).toThrow(invalid('Did you mean "month"?'));
  });

  test("by several keys, each with a dimension", async () => {
    const groups = days.groupBy(
      { year: "time.year", month: "time.month" },
      { groups: { month: [2, 1, 6] } },
    );
    expect([groups.count().dims, await listOf(groups.count())]).toEqual([
      ["year", "month"],
      [
        [29, 31, 30],
        [3, 31, 0],
      ],
    ]);
    expect(await listOf(groups.expand(groups.min()).slice([lz.slice(58, 62)]))).toEqual([
      31,
      31,
      NaN,
      NaN,
    ]);
  });

  test("by labels over several axes, matched by name", async () => {
    const regions = lz.fromArray(
      [
        [1, 1, 2],
        [null, 2, 2],
      ],
      { dims: ["x", "y"] },
    );
    const wanted = [
      [2, 12],
      [14, 30],
    ];
    expect(await listOf(field.groupBy(await regions.compute()).sum())).toEqual(wanted);
    expect(await listOf(field.groupBy(regions, { groups: await regions.unique() }).sum())).toEqual(
      wanted,
    );
    expect(() => field.groupBy(regions)).toThrow(invalid("unique()"));
  });

  test("in bins, of a coordinate or of lazy values", async () => {
    const byLatitude = field.groupBy("y", { bins: [5, 15, 25] }).count();
    expect([byLatitude.dims, labels(byLatitude, "y"), byLatitude.coords.y.attrs.edges]).toEqual([
      ["t", "y", "x"],
      [10, 20],
      [5, 15, 25],
    ]);
    const histogram = (closed) =>
      listOf(field.groupBy(field, { bins: [-Infinity, 3, 4, 11], closed }).count());
    expect([await histogram("right"), await histogram("left")]).toEqual([
      [4, 1, 7],
      [3, 1, 7],
    ]);
  });

  test("by lazy 64-bit labels, exactly", async () => {
    const big = 2n ** 63n;
    const ids = lz.fromArray([big + 1n, big, 3n, big + 1n]);
    expect(
      await listOf(
        lz
          .arange(4)
          .groupBy(ids, { groups: [big + 1n, 3n, big] })
          .sum(),
      ),
    ).toEqual([3, 2, 1]);
  });

  test("expand keeps dimensions that only the statistic has", async () => {
    const groups = field.groupBy(["b", "a", "b"], { axis: "y" });
    const ends = groups.expand(groups.quantile([0, 1]));
    expect([ends.dims, await listOf(ends.slice({ t: 0, x: 0 }))]).toEqual([
      ["quantile", "t", "y", "x"],
      [
        [0, 2, 0],
        [4, 2, 4],
      ],
    ]);
  });

  test("resample anchors at the first day, month or year, and keeps empty periods", async () => {
    const at = (hours) =>
      lz.arange(hours.length, {
        dims: ["time"],
        coords: { time: { data: hours, attrs: { units: "hours since 2001-01-31" } } },
      });
    const sixHourly = at([7, 11, 12, 25]).resample("6h").count();
    expect([labels(sixHourly, "time"), await listOf(sixHourly)]).toEqual([
      [6, 12, 18, 24],
      [2, 1, 0, 1],
    ]);
    const monthly = await at([7, 24 * 40])
      .resample("1M")
      .mean()
      .compute();
    expect(
      monthly.toRecords().map(({ time, value }) => [time.toISOString().slice(0, 10), value]),
    ).toEqual([
      ["2001-01-01", 0],
      ["2001-02-01", NaN],
      ["2001-03-01", 1],
    ]);
    expect(await listOf(days.resample("1Y").count())).toEqual([366, 34]);
    expect(() => days.resample("fortnight")).toThrow(invalid('such as "6h"'));
  });

  test("a grouped fill's limit counts members of the group", async () => {
    const x = lz.fromArray([1, 2, null, null, null, null], { chunks: 1 });
    expect(await listOf(x.groupBy([0, 1, 1, 1, 0, 0]).ffill({ limit: 1 }))).toEqual([
      1,
      2,
      2,
      NaN,
      1,
      NaN,
    ]);
  });

  test.each([
    [() => field.groupBy([1, 2, 3]), "the option axis"],
    [() => field.groupBy("y", { bins: [2, 1] }), "rising order"],
    [() => field.groupBy("t"), "no coordinate"],
    [() => field.groupBy({ x: "y" }), 'named "x"'],
    [() => field.groupBy("y", { method: "cohort" }), 'Did you mean "cohorts"?'],
  ])("bad grouping %# is refused", (build, text) => expect(build).toThrow(invalid(text)));
});

describe("the user's own code", () => {
  const x = lz.fromArray([1, 2, 3, 4, 5], { chunks: [[2, 0, 1, 2]] });
  const digits = {
    chunk: async (values) => `${values.join("")}0`,
    combine: (left, right) => left + right,
    finalize: Number,
  };

  test("reduce sees each chunk's share, and combines in order", async () => {
    expect(await listOf(x.reduce(digits))).toBe(12_030_450);
    expect(
      await listOf(
        x.groupBy([0, 1, 0, 0, 1], { groups: [0, 1, 2] }).reduce({ ...digits, dtype: "int32" }),
      ),
    ).toEqual([103_040, 2050, 0]);
  });

  test.each(["sequential", "blelloch"])("scan combines in order, %s", async (method) => {
    const scanner = {
      total: (values) => values.join(""),
      combine: (left, right) => left + right,
      apply: (values, before = "") =>
        values.map((_, at) => Number(before + values.slice(0, at + 1).join(""))),
    };
    expect(await listOf(x.rechunk(1).scan(scanner, { method }))).toEqual([
      1, 12, 123, 1234, 12_345,
    ]);
  });

  test("a scan beneath a function goes on from the start of the axis, whatever is selected", async () => {
    const sums = lz.arange(7, { chunks: [[3, 4]] }).cumsum();
    expect(await listOf(sums.mapBlocks((block) => block).slice([3]))).toBe(6);
  });

  test("mapBlocks is told where each chunk lies, and its result is converted", async () => {
    const offsets = x.mapBlocks((block, { offset }) => block.data.map(() => offset[0]), {
      dtype: "int8",
    });
    expect(await listOf(offsets)).toEqual([0, 0, 2, 3, 3]);
    await expect(x.mapBlocks(() => [1, 2, 3]).compute()).rejects.toEqual(
      invalid("returned shape (3), not (2)"),
    );
  });

  test.each([
    ["none", "1234"],
    ["reflect", "2112345"],
    ["nearest", "1112345"],
    ["periodic", "4512345"],
    [9, "9912345"],
  ])("mapOverlap's boundary %s", async (boundary, seen) => {
    const blocks = [];
    const depth = [[2, boundary === "none" ? 2 : 3]];
    await x
      .mapOverlap((block) => blocks.push(block.data.join("")) && block, { depth, boundary })
      .slice([0])
      .compute();
    expect(blocks).toEqual([seen]);
  });
});
