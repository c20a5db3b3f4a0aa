// Inputs that the generators do not reach: the ends of the floats' range, and very large arrays.
import * as lz from "lazarr/kernels";
import { describe, expect, test } from "vitest";
import { layOut } from "../support/arrays.js";
import { awkwardValues } from "../support/values.js";

test("a variance is right wherever its squares are", () => {
  const spread = (size) => Array.from({ length: 1000 }, (_, at) => (at % 2 === 0 ? size : -size));
  expect(lz.nanvar(spread(2 ** 504))).toBe(2 ** 1008);
  expect(lz.nanvar(spread(2 ** -500))).toBe(2 ** -1000);
  expect(lz.nanvar(spread(1e200))).toBe(Infinity);
  expect(lz.nanvar([1, 2, 3], { ddof: 1 })).toBe(1);
  expect(lz.nanvar([1, 2, 3], { ddof: 2.5 })).toBe(4);
});

test("a moving variance is right where the count times its squares overflows", () => {
  const sizes = [1, 2 ** 508, 3, 2 ** -500, 2 ** 508];
  const rows = Array.from({ length: 200 }, (_, at) => sizes.map((size) => (-1) ** at * size));
  const full = (move) => move(rows, 30, { axis: 0 }).toArray().slice(29);
  expect(full(lz.moveVar)).toEqual(Array(171).fill(sizes.map((size) => size * size)));
  expect(full(lz.moveStd)).toEqual(Array(171).fill(sizes));
});

test.each([
  ["moveArgmax", -Infinity],
  ["moveArgmin", Infinity],
])("%s finds the newest %d among NaN", (name, worst) => {
  const lane = Array.from({ length: 90 }, (_, at) => (at % 11 < 2 ? worst : Number.NaN));
  const ages = lane.map((_, at) => Math.max((at % 11) - 1, 0));
  expect(lz[name](lane, 7, { minCount: 1 }).toArray()).toEqual(
    ages.map((age) => (age < 7 ? age : Number.NaN)),
  );
});

test.each([[[1, Infinity]], [[Infinity, 1]], [[1, 2, -Infinity]]])("%j has no variance", (a) => {
  expect(lz.nanvar(a)).toBeNaN();
  expect(lz.moveCov(a, a, 3, { minCount: 1 }).data.at(-1)).toBeNaN();
  expect(lz.moveExpVar(a, 0.5).data.at(-1)).toBeNaN();
});

describe.each([1, 8])("exponential weights in %i lanes", (lanes) => {
  const last = (name, lane, alpha) =>
    lz[name](
      lane.map((value) => Array(lanes).fill(value)),
      alpha,
      { axis: 0 },
    ).data.at(-1);
  const gap = Array(5000).fill(Number.NaN);

  test("keep their mean and variance through a gap that outlasts the floats' range", () => {
    for (const name of ["moveExpMean", "moveExpVar"]) {
      expect(last(name, [3, 8, 4, ...gap], 0.3)).toBeCloseTo(last(name, [3, 8, 4], 0.3), 12);
    }
    expect(last("moveExpMean", [3, 8, 4, ...gap, 6], 0.3)).toBe(6);
  });

  test("forget an infinity only when alpha is 1", () => {
    const lane = [Infinity, ...Array(5000).fill(2)];
    expect(last("moveExpMean", lane, 0.9)).toBe(Infinity);
    expect(last("moveExpMean", lane, 1)).toBe(2);
  });
});

// Results this large bypass the cache. Their lanes, taken a few at a time, do not.
describe.each([
  ["float64", [701, 603]],
  ["float32", [1101, 803]],
])("a large %s result", (dtype, shape) => {
  const values = awkwardValues(shape[0] * shape[1], { dtype, seed: 3, pattern: "noise" });
  const a = layOut({ values, shape, dtype });
  const bytesOf = (data) => Buffer.from(data.buffer, data.byteOffset, data.byteLength);

  test.each([0, 1])("along axis %i equals its parts, at any alignment", (axis) => {
    const across = 1 - axis;
    for (const [shift, compute] of [
      (input, out) => lz.ffill(input, { axis, out }),
      (input, out) => lz.bfill(input, { axis, out }),
      (input, out) => lz.moveMax(input, 31, { axis, out, minCount: 1, center: true }),
    ].entries()) {
      const [whole, parts] = [0, 1].map(() => new a.data.constructor(values.length + 8).fill(7));
      compute(a, { data: whole, shape, offset: shift });
      for (let lane = 0; lane < shape[across]; lane += 100) {
        const part = { ...a, shape: shape.with(across, Math.min(100, shape[across] - lane)) };
        const offset = lane * a.stride[across];
        compute({ ...part, offset }, { ...part, data: parts, offset: offset + shift });
      }
      expect(bytesOf(whole).equals(bytesOf(parts))).toBe(true);
    }
  });

  test("of one line equals a plain loop", () => {
    let latest = Number.NaN;
    const expected = a.data.map((value) => {
      if (!Number.isNaN(value)) latest = value;
      return latest;
    });
    expect(bytesOf(lz.ffill(a.data).data).equals(bytesOf(expected))).toBe(true);
  });
});

test.each([
  [[200_003, 2], 0],
  [[80_003, 5], 0],
  [[20_003, 21], 0],
  [[80_003, 5], 1],
  [[20_003, 21], 1],
])("a large result of short rows, shape %j along axis %i, equals a plain loop", (shape, axis) => {
  const values = awkwardValues(shape[0] * shape[1], {
    dtype: "float64",
    seed: 3,
    pattern: "noise",
  });
  const data = Float64Array.from(values, (value, at) => (at % 3 === 1 ? Number.NaN : value));
  const expected = data.slice();
  const step = axis === 0 ? shape[1] : 1;
  for (let at = step; at < data.length; at++) {
    const isFirst = axis === 1 && at % shape[1] === 0;
    if (Number.isNaN(data[at]) && !isFirst) expected[at] = expected[at - step];
  }
  const filled = lz.ffill({ data, shape }, { axis }).data;
  expect(filled.findIndex((value, at) => !Object.is(value, expected[at]))).toBe(-1);
});
