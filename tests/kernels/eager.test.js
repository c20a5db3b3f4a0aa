// What the eager functions take and give, beside their values.
import * as lz from "lazarr/kernels";
import { describe, expect, test } from "vitest";
import { NDArray } from "#kernels";
import { lazarrError } from "../support/errors.js";

const matrix = () => ({ data: Float64Array.of(1, Number.NaN, 3, 4, 5, 9), shape: [2, 3] });
const invalid = (text) => lazarrError("INVALID_ARGUMENT", text);

test("the entry point exports what the reference lists, and no more", () => {
  const names = `
    nansum nanprod nanmean nanvar nanstd nanmin nanmax nanargmin nanargmax nancount median nanmedian
    ss anynan allnan quantile nanquantile percentile nanpercentile rankdata nanrankdata partition
    argpartition partsort argpartsort replace nn push ffill bfill moveSum moveMean moveVar moveStd
    moveMin moveMax moveArgmin moveArgmax moveMedian moveRank moveCount moveQuantile moveCov moveCorr
    moveNansum moveNanmean moveNanstd moveNanmin moveNanmax moveExpCount moveExpSum moveExpMean
    moveExpVar moveExpStd moveExpCov moveExpCorr groupReduce groupScan medfilt Pipeline lowPass highPass
    nancovmatrix nancorrmatrix moveCovMatrix moveCorrMatrix moveExpCovMatrix moveExpCorrMatrix
    nanskew nankurtosis moveSkew moveKurtosis sort argsort histogram interp interpolateNaN polyfit runLength`;
  expect(Object.keys(lz).sort()).toEqual(names.trim().split(/\s+/).sort());
});

describe("a reduction over all axes", () => {
  test.each([
    ["nansum", [1, null, 2], 3],
    ["nansum", Int8Array.of(100, 100), 200n],
    ["nansum", [true, true, false], 2n],
    ["nansum", [2n ** 62n, 2n ** 62n, -(2n ** 62n), 1n], 2n ** 62n + 1n],
    ["nansum", [], 0],
    ["nanprod", Uint8Array.of(200, 200), 40000n],
    ["ss", Int16Array.of(-300, 400), 250000n],
    ["nanmax", Int32Array.of(1, 7), 7],
    ["nanmax", [2n ** 64n - 1n, 5n], 2n ** 64n - 1n],
    ["nanmin", [true, false], false],
    ["nanargmax", matrix(), 5],
    ["nanargmin", [null, null], -1],
    ["nancount", matrix(), 5],
    ["nanmean", 7, 7],
    ["anynan", matrix(), true],
    ["allnan", [], true],
  ])("%s of %o is %o", (name, a, expected) => expect(lz[name](a)).toBe(expected));

  test("is a scalar however the axes are given, unless they are kept", () => {
    expect(lz.nansum([1, 2], { axis: 0 })).toBe(3);
    expect(lz.nansum(matrix(), { axis: [-1, 0] })).toBe(22);
    expect(lz.nanquantile(matrix(), 0.5)).toBe(4);
    expect(lz.nanquantile(matrix(), [0.5]).shape).toEqual([1]);
    expect(lz.nansum(matrix(), { keepDims: true }).toArray()).toEqual([[22]]);
  });
});

describe("dtype", () => {
  test("keeps the digits that float32 would round away", () => {
    const a = Float32Array.of(2 ** 24, 1);
    expect(lz.nansum(a)).toBe(2 ** 24);
    expect(lz.nansum(a, { dtype: "float64" })).toBe(2 ** 24 + 1);
  });

  test("lets integers overflow and have holes as floats", () => {
    const a = [2n ** 62n, 2n ** 62n];
    expect(() => lz.nansum(a)).toThrow(lazarrError("OVERFLOW"));
    expect(lz.nansum(a, { dtype: "float64" })).toBe(2 ** 63);
    expect(() => lz.nanmax(a, { where: false })).toThrow(invalid("too few values"));
    expect(lz.nanmax(a, { where: false, dtype: "float32" })).toBeNaN();
  });

  test("narrows an integer only if it fits", () => {
    expect(lz.nansum(Int8Array.of(100, 27), { dtype: "int8" })).toBe(127);
    expect(() => lz.nansum(Int8Array.of(100, 28), { dtype: "int8" })).toThrow(
      lazarrError("OVERFLOW"),
    );
    expect(lz.nanargmax(matrix(), { axis: 1, dtype: "int32" }).data).toEqual(Int32Array.of(2, 2));
    expect(() => lz.nanmean([1, 2], { dtype: "int32" })).toThrow(invalid("gives floats"));
  });
});

describe("out", () => {
  test("may be a typed array, which the result then holds", () => {
    const out = new Float64Array(6);
    const result = lz.ffill(matrix(), { out });
    expect(result.data).toBe(out);
    expect(result.toArray()).toEqual([
      [1, 1, 3],
      [4, 5, 9],
    ]);
    expect(lz.bfill(matrix(), { out: result })).toBe(result);
    expect(out[1]).toBe(3);
  });

  test("may be strided, and the elements between are left alone", () => {
    const data = new Float64Array(7).fill(-1);
    const out = { data, shape: [3], stride: [-2], offset: 5 };
    expect(lz.nansum(matrix(), { axis: 0, out }).toArray()).toEqual([5, 5, 12]);
    expect([...data]).toEqual([-1, 12, -1, 5, -1, 5, -1]);
    lz.moveNansum([1, 2, 4], 2, { out });
    expect([...data]).toEqual([-1, 6, -1, 3, -1, Number.NaN, -1]);
  });

  test("takes a scalar result too", () => {
    const out = new Uint8Array(1);
    expect(lz.anynan(matrix(), { out })).toBe(true);
    expect(out[0]).toBe(1);
  });

  test.each([0, 1, 4000])("may overlap the input, %i elements on", (shift) => {
    const data = Float64Array.from({ length: 14_000 }, (_, at) => Math.sin(at));
    const a = data.subarray(0, 10_000);
    const expected = lz.moveMean(a, 5, { center: true }).data;
    const out = data.subarray(shift, shift + 10_000);
    expect(lz.moveMean(a, 5, { center: true, out }).data).toBe(out);
    expect(out).toEqual(expected);
  });

  test("leaves the input of replace as it is", () => {
    const a = matrix();
    expect(lz.replace(a, Number.NaN, 0, { out: new Float64Array(6) }).data[1]).toBe(0);
    expect(a.data[1]).toBeNaN();
  });

  test.each([
    [new Float32Array(6), "out is float32, but the result is float64"],
    [new Float64Array(5), "out has shape (5)"],
    [{ data: new Float64Array(6), shape: [3, 2] }, "out has shape (3, 2)"],
    [{ data: new Float64Array(6), shape: [2, 3], stride: [0, 1] }, "not distinct"],
    [{ data: new Float64Array(6), shape: [2, 3], stride: [1, 1] }, "not distinct"],
    [[0, 0, 0, 0, 0, 0], "out must be a typed array"],
  ])("is refused if it is %o", (out, message) => {
    expect(() => lz.ffill(matrix(), { out })).toThrow(invalid(message));
  });
});

test("dimension names select axes, and follow into the result with their coordinates", () => {
  const x = new NDArray(Float64Array.of(10, 20, 30), "float64", [3], { dims: ["x"] });
  const a = new NDArray(matrix().data, "float64", [2, 3], { dims: ["time", "x"], coords: { x } });
  expect(lz.nansum(a, { axis: "time" })).toMatchObject({ dims: ["x"], coords: { x } });
  expect(lz.nansum(a, { axis: "x" }).coords).toEqual({});
  expect(lz.nanquantile(a, [0, 1], { axis: "x" }).dims).toEqual(["quantile", "time"]);
  expect(lz.moveSum(a, 2, { axis: "time" })).toMatchObject({ dims: a.dims, coords: { x } });
  const { values, groups } = lz.groupReduce(a, [7, 7], "nansum", { axis: "time" });
  expect(values).toMatchObject({ dims: ["group", "x"], coords: { group: groups, x } });
});

describe("groups", () => {
  const a = [1, 2, 4, 8];
  const sums = (labels, options) => {
    const { values, groups } = lz.groupReduce(a, labels, "sum", options);
    return [[...groups.data], values.toArray()];
  };

  test("are the sorted labels, of any kind", () => {
    expect(sums([10, 9, null, -0.5])).toEqual([
      [-0.5, 9, 10],
      [8, 2, 1],
    ]);
    expect(sums([0, -0, 1, 0])).toEqual([
      [0, 1],
      [11, 4],
    ]);
    expect(sums(["b", "a", null, "b"])).toEqual([
      ["a", "b"],
      [2, 9],
    ]);
    const big = 2n ** 60n;
    expect(sums([big + 1n, big, big, 3n])).toEqual([
      [3n, big, big + 1n],
      [8, 6, 1],
    ]);
    expect(sums([null, null, null, null])).toEqual([[], []]);
  });

  test("may be listed, in any order", () => {
    expect(sums([1n, 2n, 3n, 1n], { groups: [3, 7, 1] })).toEqual([
      [3, 7, 1],
      [4, 0, 9],
    ]);
    expect(sums(["a", "b", "a", "c"], { groups: ["z", "a"], fillValue: -1 })[1]).toEqual([-1, 5]);
  });

  test.each([
    [Int8Array, [-3, 0, 4]],
    [Float64Array, [-3, 0, 4]],
    [Float64Array, [1, 1.5, 2]],
    [Float32Array, [-Infinity, 0, Infinity]],
    [BigInt64Array, [-3n, 0n, 4n]],
    [BigUint64Array, [2n ** 60n, 2n ** 60n + 1n, 2n ** 60n + 2n]],
  ])("are found among many labels in a %o of %o", (Type, distinct) => {
    const labels = Type.from({ length: 600 }, (_, at) => distinct[[2, 0, 2, 1, 2, 0][at % 6]]);
    const ones = new Float64Array(600).fill(1);
    const { values, groups } = lz.groupReduce(ones, labels, "sum");
    expect(groups.data).toEqual(Type.from(distinct));
    expect(values.toArray()).toEqual([200, 100, 300]);
    const listed = Type.of(distinct[2], distinct[0]);
    expect(lz.groupReduce(ones, labels, "sum", { groups: listed }).values.toArray()).toEqual([
      300, 200,
    ]);
  });

  test("may span several axes, in the order given", () => {
    const labels = [
      [0, 1],
      [0, 1],
      [1, 1],
    ];
    const { values } = lz.groupReduce(matrix(), labels, "nansum", { axis: [1, 0] });
    expect(values.toArray()).toEqual([1, 21]);
  });
});

test("a function keeps its answers apart over more settings than it caches", () => {
  const a = Float64Array.from({ length: 50 }, () => 1);
  for (const window of [...a.keys(), ...a.keys()]) {
    expect(lz.moveSum(a, window + 1).data[49]).toBe(window + 1);
  }
});

test.each([
  [() => lz.nanmean([1], { min_count: 1 }), 'Did you mean "minCount"?'],
  [() => lz.nanmean([1], 0), "takes its options as an object"],
  [() => lz.nanmean("text"), "the array must be"],
  [() => lz.nanmean([[1], [1, 2]]), "not a regular array"],
  [() => lz.nanmean(matrix(), { axis: 2 }), "axis 2 is out of range"],
  [() => lz.nanmean(matrix(), { axis: [0, -2] }), "an axis repeats"],
  [() => lz.nanmean(matrix(), { where: [true, false] }), "does not broadcast to (2, 3)"],
  [() => lz.nanmean(matrix(), { keepDims: 1 }), "keepDims must be true or false"],
  [() => lz.nanvar([1], { ddof: -1 }), "ddof must be a number of at least 0"],
  [() => lz.quantile([1], 1.5), "a quantile must be a number from 0 to 1"],
  [() => lz.percentile([1], [50, Number.NaN]), "a percentile must be a number from 0 to 100"],
  [() => lz.quantile([1], 0.5, { method: "linaer" }), 'Did you mean "linear"?'],
  [() => lz.ffill(5), "out of range for an array of 0 dimensions"],
  [() => lz.ffill([1], { limit: -1 }), "limit must be an integer of at least 0"],
  [() => lz.moveMean([1], 0), "the window must be an integer of at least 1"],
  [() => lz.moveMean([1], 2, { minCount: 3 }), "exceeds the window"],
  [() => lz.moveRank([1], 2, { center: true }), "cannot be centred"],
  [() => lz.moveCov([1, 2], [1, 2, 3], 2), "the second array has shape (3)"],
  [() => lz.moveCov([1, 2], undefined, 2), "the second array must be"],
  [() => lz.moveExpMean([1], 0), "alpha must be a number above 0"],
  [() => lz.replace([1], 1, 2), "works in place"],
  [() => lz.replace(Int8Array.of(1), 1, 200), "the new value 200 does not fit int8"],
  [() => lz.replace(Int8Array.of(1), 0.5, 1), "the old value 0.5 does not fit int8"],
  [() => lz.groupReduce([1], [0, 1], "sum"), "the labels have shape (2)"],
  [() => lz.groupReduce([1], [0], "nanmaen"), 'Did you mean "nanmean"?'],
  [() => lz.groupReduce([1], [0], "quantile"), "needs the option q"],
  [() => lz.groupReduce([1], [0], "topk", { k: 0 }), "k must not be 0"],
  [() => lz.groupReduce([1], [0], "sum", { groups: [1, 1] }), "listed twice"],
  [() => lz.groupReduce([1], [0], "sum", { groups: ["0"] }), "both be numbers"],
  [() => lz.groupReduce([1, 2], ["a", 1], "sum"), "mix strings with 1"],
  [() => lz.groupReduce([1n], [0], "max", { groups: [0, 1] }), "give fillValue"],
  [() => lz.groupScan([1], [0], "cumsum", { limit: 1 }), "does not take a limit"],
])("bad input %#: %s", (call, message) => expect(call).toThrow(invalid(message)));

test("a result that cannot be allocated is an error", () => {
  const huge = { data: new Float64Array(1), shape: [2 ** 25, 2 ** 25], stride: [0, 0] };
  expect(() => lz.ffill(huge)).toThrow(lazarrError("MEMORY_LIMIT"));
});
