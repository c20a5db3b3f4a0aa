// What the random expressions do not reach: the other statistics, their options and their holes.
import * as lz from "lazarr";
import * as kernels from "lazarr/kernels";
import { describe, expect, test } from "vitest";
import { mapAlong, REDUCTIONS, reduceAlong, SCANS, WINDOWS } from "../reference/index.js";
import { makeTable } from "../support/arrays.js";
import { expectClose } from "../support/compare.js";
import { lazarrError } from "../support/errors.js";
import { invalid, labelsAlong, listOf } from "./samples.js";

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
    expect(labelsAlong(result, "quantile")).toEqual([0.25, 0.9]);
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
