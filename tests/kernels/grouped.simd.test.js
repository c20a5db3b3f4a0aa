import fc from "fast-check";
import * as lz from "lazarr/kernels";
import { test } from "vitest";
import {
  backwardFill,
  mapAlong,
  REDUCTIONS,
  reduceByGroup,
  SCANS,
  sizeOf,
  withinGroups,
} from "../reference/index.js";
import {
  axisOf,
  checkProperty,
  makeCodes,
  makeTable,
  seeds,
  shapes,
  tables,
} from "../support/arrays.js";
import { exactly, expectation, expectResult, resultDType } from "../support/statistics.js";
import { randomSource } from "../support/values.js";

const groupCounts = fc.constantFrom(1, 2, 3, 12, 40);
const limitsFor = (name) => (name.endsWith("prod") ? { pattern: "nearOne", spikes: false } : {});

/** Labels that are not the groups' own numbers, and NaN for no group. */
const labelsFor = (codes, shape) => ({
  data: Float64Array.from(codes, (code) => (code < 0 ? Number.NaN : 10 * code - 5)),
  shape,
});

function floxName(name, skipNaN) {
  if (name === "count" || name === "topk") return name;
  return `${skipNaN ? "nan" : ""}${name === "sumOfSquares" ? "sum_of_squares" : name}`;
}

const OWN_OPTIONS = {
  quantile: { q: fc.constantFrom(0.25, [0, 0.625]), method: fc.constantFrom("linear", "nearest") },
  topk: { k: fc.constantFrom(1, 3, -2) },
};

const GROUPED = Object.keys(REDUCTIONS).filter((name) => !/^co[vr]/.test(name));

test.each(GROUPED)("the grouped %s matches its reference", (name) => {
  const cases = tables({ shape: shapes(1), ...limitsFor(name) }).chain((table) =>
    fc.record({
      table: fc.constant(table),
      axis: fc.subarray([...table.shape.keys()], { minLength: 1 }),
      count: groupCounts,
      seed: seeds,
      skipNaN: name === "topk" ? fc.constant(true) : fc.boolean(),
      fillValue: fc.constantFrom(undefined, 1),
      minCount: fc.constantFrom(0, 0, 0, 2),
      ddof: fc.nat(1),
      ...OWN_OPTIONS[name],
    }),
  );
  checkProperty(
    cases,
    ({ table, axis, count, seed, skipNaN, ...options }) => {
      const shape = axis.map((at) => table.shape[at]);
      const codes = makeCodes(sizeOf(shape), count, seed);
      const groups = Array.from({ length: count }, (_, code) => 10 * code - 5);
      const all = { ...options, axis, groups };
      expectResult(
        () =>
          lz.groupReduce(table.input, labelsFor(codes, shape), floxName(name, skipNaN), all).values,
        expectation(REDUCTIONS, name, resultDType(name, table.dtype), (reduction) =>
          reduceByGroup(exactly(table), axis, codes, count, reduction, { ...options, skipNaN }),
        ),
      );
    },
    35,
  );
});

const GROUP_SCANS = [
  ...["cumsum", "cumprod", "cummin", "cummax"].flatMap((name) => [
    [name, name, { skipNaN: false }],
    [`nan${name}`, name, {}],
  ]),
  ["ffill", "fill", {}],
  ["bfill", "fill", {}],
];

test.each(GROUP_SCANS)("the grouped %s matches its reference", (caller, name, fixed) => {
  const cases = tables({ shape: shapes(1), ...limitsFor(name) }).chain((table) =>
    fc.record({
      table: fc.constant(table),
      axis: axisOf(table),
      count: groupCounts,
      seed: seeds,
      limit: name === "fill" ? fc.constantFrom(undefined, 0, 2) : fc.constant(undefined),
    }),
  );
  checkProperty(
    cases,
    ({ table, axis, count, seed, limit }) => {
      const codes = makeCodes(table.shape[axis], count, seed);
      const family = caller === "bfill" ? { fill: backwardFill } : SCANS;
      expectResult(
        () => lz.groupScan(table.input, labelsFor(codes, [codes.length]), caller, { axis, limit }),
        expectation(family, name, resultDType(name, table.dtype), (scan) =>
          mapAlong(exactly(table), axis, withinGroups(codes, scan), { ...fixed, limit }),
        ),
      );
    },
    35,
  );
});

test.each([
  [3, [20_011], 0],
  [64, [20_011], 0],
  [65, [20_011], 0],
  [12, [1009, 21], 0],
  [12, [21, 1009], 1],
])("%i scattered groups, one of them common, in shape %j along %i", (count, shape, axis) => {
  const random = randomSource(count);
  const codes = Array.from({ length: shape[axis] }, (_, at) =>
    at % 9000 > 8000 || random.chance(0.5) ? 1 : random.below(count + 1) - 1,
  );
  const groups = Array.from({ length: count }, (_, code) => 10 * code - 5);
  const labels = labelsFor(codes, [codes.length]);
  for (const [seed, name] of ["count", "mean", "var", "max"].entries()) {
    const table = makeTable({
      shape,
      dtype: seed % 2 ? "float32" : "float64",
      seed,
      infinities: false,
    });
    expectResult(
      () => lz.groupReduce(table.input, labels, floxName(name, true), { axis, groups }).values,
      expectation(REDUCTIONS, name, resultDType(name, table.dtype), (reduction) =>
        reduceByGroup(table, [axis], codes, count, reduction, {}),
      ),
    );
  }
});
