import { expect } from "vitest";
import { isFloat, rangeOf } from "./values.js";

function isClose(actual, expected, dtype, tolerance, scale) {
  if (!isFloat(dtype)) return actual <= expected && actual >= expected;
  const wanted = dtype === "float32" ? Math.fround(Number(expected)) : Number(expected);
  if (!Number.isFinite(wanted)) return Object.is(actual, wanted);
  return actual === wanted || Math.abs(actual - wanted) <= tolerance * (Math.abs(wanted) + scale);
}

/**
 * Compares an NDArray with a table, { values, shape }. Integers, NaN and infinities must be equal,
 * and so must floats if `exact`. Otherwise a float may be off by 1e-10 (3e-7 for float32) of its own
 * size plus `scale`: the size of what cancels in it, as one number or one for each value.
 */
export function expectClose(actual, expected, { exact = false, scale = 0, tolerance } = {}) {
  expect(actual.shape).toEqual(expected.shape);
  expect(actual.data.length).toBe(expected.values.length);
  const allowed = exact ? 0 : (tolerance ?? (actual.dtype === "float32" ? 3e-7 : 1e-10));
  const wrong = expected.values.findIndex(
    (value, at) => !isClose(actual.data[at], value, actual.dtype, allowed, scale[at] ?? scale),
  );
  if (wrong < 0) return;
  expect.fail(
    `value ${wrong} of (${actual.shape}) ${actual.dtype} is ${actual.data[wrong]}, not ${expected.values[wrong]}`,
  );
}

/** The codes that lazarr may throw because `dtype` cannot hold the values. Empty if it can. */
export function errorsFor({ values }, dtype) {
  if (isFloat(dtype)) return [];
  const [least, greatest] = rangeOf(dtype);
  return [
    ...(values.some(Number.isNaN) ? ["INVALID_ARGUMENT"] : []),
    ...(values.some((value) => value < least || value > greatest) ? ["OVERFLOW"] : []),
  ];
}
