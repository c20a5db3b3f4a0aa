import fc from "fast-check";
import * as lz from "lazarr/kernels";
import { describe, expect, test } from "vitest";
import { input, interpolate, Program, quantilePosition, reduction } from "#kernels";
import { Workspace } from "#kernels/runtime";
import { QUANTILE_METHODS, REDUCTIONS, reduceAlong, reduceByGroup } from "../../reference/index.js";
import {
  axisOf,
  checkProperty,
  makeCodes,
  makeTable,
  seeds,
  shapes,
  tables,
} from "../../support/arrays.js";
import { lazarrError } from "../../support/errors.js";
import { expectation, expectResult, resultDType } from "../../support/statistics.js";
import { randomSource } from "../../support/values.js";

const fractions = fc.oneof(
  fc.nat(20).map((count) => count / 20),
  fc.double({ min: 0, max: 1, noNaN: true }),
);

const OPTIONS = {
  quantile: fc.record({
    q: fc.array(fractions, { minLength: 1, maxLength: 5 }),
    method: fc.constantFrom(...QUANTILE_METHODS),
  }),
  mode: fc.constant({}),
  topk: fc.record({ k: fc.constantFrom(1, -1, 3, -5, 32, 33, -40) }),
};

test.each(Object.keys(OPTIONS))("the %s of each group matches its reference", (name) => {
  const cases = tables({ shape: shapes(1) }).chain((table) =>
    fc.record({
      table: fc.constant(table),
      axis: axisOf(table),
      groups: fc.constantFrom(1, 1, 2, 7),
      own: OPTIONS[name],
      minCount: fc.constantFrom(0, 0, 3),
      seed: seeds,
    }),
  );
  checkProperty(cases, ({ table, axis, groups, own, minCount, seed }) => {
    const codes = makeCodes(table.shape[axis], groups, seed);
    const options = { ...own, minCount, ...(seed % 2 === 0 && { fillValue: 1 }) };
    const listed = { ...options, axis, groups: [...Array(groups).keys()] };
    const floxName = name === "topk" ? name : `nan${name}`;
    expectResult(
      () => lz.groupReduce(table.input, Int32Array.from(codes), floxName, listed).values,
      expectation(REDUCTIONS, name, resultDType(name, table.dtype), (statistic) =>
        reduceByGroup(table, [axis], codes, groups, statistic, options),
      ),
    );
  });
});

test("quantiles are right at every length up to several networks, along both axes", () => {
  for (let length = 0; length <= 300; length++) {
    const axis = length % 3 === 0 ? 1 : 0;
    const shape = [9, 9].with(axis, length);
    const table = makeTable({ shape, dtype: "float64", seed: length, nan: length % 2 === 0 });
    const q = [0.9, 0, 0.5, 0.25, 1];
    expectResult(
      () => lz.nanquantile(table.input, q, { axis }),
      expectation(REDUCTIONS, "quantile", "float64", (of) => reduceAlong(table, [axis], of, { q })),
    );
  }
});

test("100,000 groups each get their own median", () => {
  const groups = 100_000;
  const labels = Int32Array.from({ length: 3 * groups }, (_, at) => (at * 7919) % groups);
  const values = Float64Array.from(
    labels,
    (label, at) => label + [5, -2, 0.5][Math.floor(at / groups)],
  );
  const { data } = lz.groupReduce(values, labels, "nanmedian").values;
  expect(data.length).toBe(groups);
  expect(data.every((median, group) => median === group + 0.5)).toBe(true);
});

describe("inputs that are hard on quicksort", () => {
  const length = 300_001;
  const PATTERNS = {
    rising: (at) => at,
    falling: (at) => -at,
    constant: () => 7,
    "two values": (at) => at % 2,
    "organ pipe": (at) => Math.min(at, length - at),
    sawtooth: (at) => at % 1000,
    "one outlier": (at) => Number(at === 1234),
    "neighbouring floats beside a huge one": (at) =>
      at === 5 ? -1e300 : 1 + ((at * 7919) % length) * 2 ** -52,
  };
  test.each(Object.keys(PATTERNS))("%s", (name) => {
    const values = Float64Array.from({ length }, (_, at) => PATTERNS[name](at));
    const sorted = values.toSorted();
    const picked = lz.quantile(values, [0, 0.25, 0.5, 1]).toArray();
    expect(picked).toEqual([0, 0.25, 0.5, 1].map((q) => sorted[q * (length - 1)]));
    const ranks = lz.rankdata(values).data;
    expect(values.every((value, at) => sorted[Math.floor(ranks[at]) - 1] === value)).toBe(true);
    expect(ranks.reduce((a, b) => a + b)).toBe((length * (length + 1)) / 2);
  });
});

describe("the quantile formula", () => {
  /** Runs an element-wise term on one value of each input. */
  function evaluate(build, ...values) {
    const line = (value) => ({ data: Float64Array.of(value), offset: 0, stride: [1] });
    const result = line(0);
    const program = new Program({
      outputs: [build(...values.map((_, at) => input(at, "float64")))],
    });
    program.run({ shape: [1], axes: [], inputs: values.map(line), outputs: [result] });
    return result.data[0];
  }

  // The two steps by which the engine finishes the quantile of a lane that does not fit in memory.
  const positionAmong = (count, q, method) =>
    evaluate((n) => quantilePosition(n, q, method), count);
  const between = (low, high, weight) => evaluate(interpolate, low, high, weight);

  const MAX = Number.MAX_VALUE;
  test.each([
    [-MAX, MAX, 0.5, 0],
    [-MAX, MAX, 0.25, -MAX / 2],
    [MAX, MAX, 0.3, MAX],
    [5e-324, 5e-324, 0.5, 5e-324],
    [1, Infinity, 0, 1],
    [1, Infinity, 0.75, Infinity],
    [-Infinity, 1, 0.75, -Infinity],
    [Infinity, Infinity, 0.5, Infinity],
    [-Infinity, Infinity, 0, -Infinity],
    [-Infinity, Infinity, 0.1, Number.NaN],
  ])("from %d to %d, a weight of %d gives %d", (low, high, weight, expected) => {
    const close = Number.isFinite(expected) && weight === 0.25;
    const results = [
      between(low, high, weight),
      lz.quantile([high, low], weight),
      lz.moveQuantile([high, low], 2, weight).data[1],
    ];
    expect(new Set(results).size).toBe(1);
    if (close) expect(results[0] / expected).toBeCloseTo(1, 14);
    else expect(results[0]).toBe(expected);
  });

  test.each(QUANTILE_METHODS)("by %s, its parts give the kernel's bits", (method) => {
    const random = randomSource(3);
    for (let count = 1; count < 40; count++) {
      const sorted = Float64Array.from({ length: count }, random.next).sort();
      for (const q of [0, 0.1, 0.5, 0.75, 1, random.next()]) {
        const position = positionAmong(count, q, method);
        const [lower, upper] = [Math.floor(position), Math.ceil(position)];
        const expected = lz.quantile(sorted, q, { method });
        expect(between(sorted[lower], sorted[upper], position - lower)).toBe(expected);
      }
    }
  });

  test("refuses what is no quantile", () => {
    expect(() => positionAmong(5, 1.5, "linear")).toThrow(
      lazarrError("INVALID_ARGUMENT", "0 to 1"),
    );
    expect(() => positionAmong(5, 0.5, "cubic")).toThrow(lazarrError("INVALID_ARGUMENT", "cubic"));
  });
});

describe.each([
  [4, 1],
  [-4, 11],
  [50, 2],
  [-50, 11],
])("the state of topk(%i) on %i lanes", (k, lanes) => {
  const extent = { groups: 1, lanes };
  const program = new Program({ results: [reduction("topk", { x: input(0, "float64") }, { k })] });
  const table = makeTable({ shape: [300, lanes], dtype: "float64", seed: 5, pattern: "noise" });
  const expected = reduceAlong(table, [0], REDUCTIONS.topk, { k }).values;

  function fold(first, end, data, fresh) {
    const result = new Float64Array(Math.abs(k) * lanes);
    program.run({
      shape: [end - first, lanes],
      axes: [0],
      inputs: [{ ...table.input, offset: first * lanes }],
      states: [{ data, fresh }],
      results: [{ data: result, offset: 0, stride: [lanes, 1] }],
      resultShape: [Math.abs(k)],
    });
    return [...result];
  }

  test("resumes, even after it was finished", () => {
    const state = new Float64Array(program.stateLength(0, extent));
    fold(0, 3, state, true);
    fold(3, 170, state, false);
    expect(fold(170, 300, state, false)).toEqual(expected);
  });

  test("merges", async ({ onTestFinished }) => {
    const workspace = new Workspace({ threads: 1, retain: 0 });
    onTestFinished(() => workspace.close());
    const [into, later] = [0, 1].map(
      () => workspace.allocate("float64", [program.stateLength(0, extent)]).data,
    );
    fold(0, 20, into, true);
    fold(20, 300, later, true);
    await program.mergeIn(workspace, 0, extent, into, later);
    expect(fold(0, 0, into, false)).toEqual(expected);
  });

  test("gives k results from memory that holds anything", () => {
    for (const junk of [Number.NaN, 1e300, -1, 0]) {
      const state = new Float64Array(program.stateLength(0, extent)).fill(junk);
      expect(fold(0, 300, state, false)).toHaveLength(expected.length);
    }
  });
});

describe("a long lane, which is narrowed down by a sample", () => {
  test("is right in the few lanes of many whose sample misleads", () => {
    const [lanes, length] = [2000, 1501];
    const random = randomSource(5);
    const data = new Float64Array(lanes * length).map(random.next);
    const medians = lz.median({ data, shape: [lanes, length] }, { axis: 1 }).data;
    const sorted = (lane) => data.slice(lane * length, (lane + 1) * length).sort();
    expect(medians.findIndex((median, lane) => median !== sorted(lane)[750])).toBe(-1);
  });

  test("matches the reference for any quantiles, on awkward data", () => {
    const cases = fc.record({
      table: tables({ shape: fc.constantFrom([1500], [13_000], [1600, 5]) }),
      q: fc.array(fractions, { minLength: 1, maxLength: 2 }),
      method: fc.constantFrom(...QUANTILE_METHODS),
    });
    checkProperty(cases, ({ table, q, method }) =>
      expectResult(
        () => lz.nanquantile(table.input, q, { axis: 0, method }),
        expectation(REDUCTIONS, "quantile", resultDType("quantile", table.dtype), (of) =>
          reduceAlong(table, [0], of, { q, method }),
        ),
      ),
    );
  });
});
