import fc from "fast-check";
import * as lz from "lazarr/kernels";
import { test } from "vitest";
import { QUANTILE_METHODS, REDUCTIONS, reduceAlong } from "../reference/index.js";
import { axesOf, checkProperty, makeTable, seeds, tables } from "../support/arrays.js";
import { exactly, expectation, expectResult, resultDType } from "../support/statistics.js";

const FUNCTIONS = {
  nansum: ["sum"],
  nanprod: ["prod", {}, { pattern: "nearOne", spikes: false }],
  nanmean: ["mean"],
  nanvar: ["var"],
  nanstd: ["std"],
  nanskew: ["skew"],
  nankurtosis: ["kurtosis"],
  nanmin: ["min"],
  nanmax: ["max"],
  nanargmin: ["argmin"],
  nanargmax: ["argmax"],
  nancount: ["count"],
  median: ["median", { skipNaN: false }],
  nanmedian: ["median"],
  ss: ["sumOfSquares", { skipNaN: false }, { spikes: false }],
};

const masks = ({ shape }) =>
  fc.option(
    seeds.map((seed) => makeTable({ shape, dtype: "bool", layout: "mixed", seed })),
    { nil: undefined, freq: 2 },
  );

const cases = (limits, extra = () => ({})) =>
  tables(limits).chain((table) =>
    fc.record({ table: fc.constant(table), axis: axesOf(table), ...extra(table) }),
  );

const reduceOptions = (table) => ({
  where: masks(table),
  minCount: fc.constantFrom(0, 0, 1, 3),
  ddof: fc.constantFrom(0, 1, 2),
});

test.each(Object.keys(FUNCTIONS))("%s matches its reference", (caller) => {
  const [name, fixed, limits] = FUNCTIONS[caller];
  checkProperty(cases(limits, reduceOptions), ({ table, axis, where, ...rest }) => {
    const options = { ...rest, keepDims: true };
    expectResult(
      () => lz[caller](table.input, { ...options, axis, where: where?.input }),
      expectation(REDUCTIONS, name, resultDType(name, table.dtype), (reduction) =>
        reduceAlong(exactly(table), axis, reduction, { ...options, ...fixed, where }),
      ),
    );
  });
});

test.each([
  ["anynan", "any"],
  ["allnan", "all"],
])("%s matches its reference", (caller, name) => {
  checkProperty(
    cases({}, (table) => ({ where: masks(table) })),
    ({ table, axis, where }) => {
      const gaps = { ...table, values: table.values.map(Number.isNaN) };
      expectResult(
        () => lz[caller](table.input, { axis, keepDims: true, where: where?.input }),
        expectation(REDUCTIONS, name, "bool", (reduction) =>
          reduceAlong(gaps, axis, reduction, { keepDims: true, where }),
        ),
      );
    },
  );
});

const sixteenths = fc.nat(16).map((count) => count / 16);

test.each([
  ["quantile", 1, false],
  ["nanquantile", 1, true],
  ["percentile", 100, false],
  ["nanpercentile", 100, true],
])("%s matches its reference", (caller, whole, skipNaN) => {
  const options = () => ({
    q: fc.oneof(sixteenths, fc.array(sixteenths, { maxLength: 3 })),
    method: fc.constantFrom(...QUANTILE_METHODS),
  });
  checkProperty(
    cases({}, options),
    ({ table, axis, q, method }) => {
      const scaled = Array.isArray(q) ? q.map((one) => one * whole) : q * whole;
      expectResult(
        () => lz[caller](table.input, scaled, { axis, method, keepDims: true }),
        expectation(REDUCTIONS, "quantile", resultDType("quantile", table.dtype), (reduction) =>
          reduceAlong(table, axis, reduction, { q, method, skipNaN, keepDims: true }),
        ),
      );
    },
    25,
  );
});
