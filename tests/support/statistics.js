// What to expect of each statistic, by its name in tests/reference: its dtype and its accuracy.
import { expect } from "vitest";
import { REDUCTIONS, SCANS, WINDOWS } from "../reference/index.js";
import { errorsFor, expectClose } from "./compare.js";
import { isFloat } from "./values.js";

const among = (names) => (name) => names.split(" ").includes(name);

const isIndex = among("count argmin argmax runLength");
const isTest = among("any all");
const picksAValue = among("min max first last mode topk cummin cummax fill");
const accumulates = among("sum prod sumOfSquares cumsum cumprod");

export const floatFor = (dtype) => (dtype === "float32" ? "float32" : "float64");

/** The dtype of a reduction or a scan of `dtype`. That of a window is always `floatFor(dtype)`. */
export function resultDType(name, dtype) {
  if (isIndex(name)) return "int64";
  if (isTest(name)) return "bool";
  if (picksAValue(name)) return dtype;
  if (accumulates(name) && !isFloat(dtype)) return dtype.startsWith("u") ? "uint64" : "int64";
  return floatFor(dtype);
}

/** Whether no rounding at all is allowed. */
export const isExact = (name) => isIndex(name) || isTest(name) || picksAValue(name);

/** The table as the reference should see it: integers as bigints, so that their sums are exact. */
export const exactly = (table) =>
  isFloat(table.dtype) ? table : { ...table, values: table.values.map(BigInt) };

const sizes = (values) =>
  values.map((value) => (Math.abs(Number(value)) === Infinity ? 0 : Math.abs(Number(value))));

const ofSizes = (statistic) => (values, options) => statistic(sizes(values), options);

/** A covariance may cancel down from the product of the two spreads. */
const ofSpreads = (covariance) => (values, options) => {
  const first = covariance(values, { ...options, other: maskedBy(values, options.other) });
  const other = maskedBy(options.other, values);
  const second = covariance(other, { ...options, other });
  const product = (a, b) => Math.sqrt(a) * Math.sqrt(b);
  return Array.isArray(first)
    ? first.map((a, at) => product(a, second[at]))
    : product(first, second);
};

const maskedBy = (values, gaps) => values.map((x, at) => (Number.isNaN(gaps[at]) ? Number.NaN : x));

const one = (statistic) => (values, options) => {
  const result = statistic(values, options);
  return Array.isArray(result) ? result.map(() => 1) : 1;
};

function scalesOf(table) {
  const rules = [
    ["sum mean median quantile cumsum ewmSum ewmMean", ofSizes],
    ["cov ewmCov", ofSpreads],
    ["corr ewmCorr rank skew kurtosis", one],
  ];
  const entries = rules.flatMap(([names, rule]) =>
    names.split(" ").flatMap((name) => (name in table ? [[name, rule(table[name])]] : [])),
  );
  return Object.fromEntries(entries);
}

const SCALES = new Map([REDUCTIONS, SCANS, WINDOWS].map((table) => [table, scalesOf(table)]));

/**
 * What the reference `family[name]` gives, and how close lazarr must come to it. `apply` is given
 * a function of one lane, and returns the table of its results.
 */
export function expectation(family, name, dtype, apply) {
  const scaleOf = isFloat(dtype) ? SCALES.get(family)?.[name] : undefined;
  const scale = scaleOf ? apply(scaleOf).values.map((size) => Number(size) || 0) : 0;
  return { ...apply(family[name]), dtype, scale, exact: isExact(name) };
}

/** Expects `compute` to give the NDArray that is `expected`, or the error that it calls for. */
export function expectResult(compute, expected) {
  const codes = errorsFor(expected, expected.dtype);
  if (codes.length > 0) {
    expect(compute).toThrow(expect.objectContaining({ code: expect.toBeOneOf(codes) }));
    return;
  }
  const actual = compute();
  expect(actual.dtype).toBe(expected.dtype);
  expectClose(actual, expected, expected);
}
