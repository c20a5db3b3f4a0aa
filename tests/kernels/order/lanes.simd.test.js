import fc from "fast-check";
import * as lz from "lazarr/kernels";
import { expect, test } from "vitest";
import { input, Program, rankInLane } from "#kernels";
import { mapAlong, nanranks, nearest, ranks, sizeOf, sorted } from "../../reference/index.js";
import {
  axisOf,
  checkProperty,
  makeTable,
  seeds,
  shapes,
  smallShapes,
  tables,
} from "../../support/arrays.js";
import { expectClose } from "../../support/compare.js";
import { lazarrError } from "../../support/errors.js";

const cases = tables({ shape: shapes(1) }).chain((table) =>
  fc.record({ table: fc.constant(table), axis: fc.option(axisOf(table)), seed: seeds }),
);

/** The table and its axis, or for no axis the table as one lane. */
const along = (table, axis) =>
  axis === null ? [{ ...table, shape: [sizeOf(table.shape)] }, 0] : [table, axis];

test.each([
  ["rankdata", ranks],
  ["nanrankdata", nanranks],
])("%s matches its reference", (name, reference) => {
  checkProperty(cases, ({ table, axis }) => {
    const result = lz[name](table.input, { axis: axis ?? undefined });
    expect(result.dtype).toBe("float64");
    expectClose(result, mapAlong(...along(table, axis), reference), { exact: true });
  });
});

test("integers that differ only beyond 53 bits rank apart, and both zeros tie", () => {
  const big = BigUint64Array.of(2n ** 64n - 1n, 0n, 2n ** 64n - 2n, 2n ** 64n - 1n);
  expect(lz.rankdata(big).toArray()).toEqual([3.5, 1, 2, 3.5]);
  expect(lz.rankdata([0, 5e-324, -0, -5e-324]).toArray()).toEqual([2.5, 4, 2.5, 1]);
});

test.each(["int64", "float32"])("a rank of %s leaves out what `where` does", (dtype) => {
  for (const shape of [
    [70, 9],
    [200, 1],
    [5, 20],
  ]) {
    const table = makeTable({ shape, dtype, seed: 2 });
    const where = makeTable({ shape, dtype: "bool", seed: 3, pattern: "noise" });
    const outputs = [rankInLane({ x: input(0, dtype), where: input(1, "bool") })];
    const result = { ...table.input, data: new Float64Array(sizeOf(shape)), dtype: "float64" };
    new Program({ outputs }).run({
      shape,
      axes: [0],
      inputs: [table.input, where.input],
      outputs: [result],
    });
    const values = table.values.map((value, at) => (where.values[at] ? value : Number.NaN));
    expectClose(result, mapAlong({ values, shape }, 0, nanranks), { exact: true });
  }
});

/** Sorting each side of `kth` by itself sorts a partitioned lane. */
const sortSides = (kth) => (lane) => [
  ...sorted(lane.slice(0, kth)),
  lane[kth],
  ...sorted(lane.slice(kth + 1)),
];

test("partition and argpartition put the kth value in its place, and lose none", () => {
  checkProperty(cases, ({ table, axis, seed }) => {
    const [lanes, at] = along(table, axis);
    const { shape, dtype } = lanes;
    fc.pre(shape[at] > 0);
    const kth = seed % shape[at];
    const expected = mapAlong(lanes, at, sorted);
    const expectPartitioned = (values) => {
      const data = mapAlong({ values, shape }, at, sortSides(kth)).values;
      expectClose({ data, shape, dtype }, expected, { exact: true });
    };

    const result = lz.partition(table.input, kth, { axis });
    expect([result.dtype, result.shape]).toEqual([dtype, shape]);
    expectPartitioned([...result.data]);

    const indices = lz.argpartition(table.input, kth, { axis });
    expect([indices.dtype, indices.shape]).toEqual(["int64", shape]);
    const order = { values: Array.from(indices.data, Number), shape };
    expect(
      mapAlong(order, at, (lane) => sorted(lane).map((index, place) => index - place)).values.some(
        Boolean,
      ),
    ).toBe(false);
    expectPartitioned(
      mapAlong(order, at, (lane, { other }) => lane.map((index) => other[index]), { other: lanes })
        .values,
    );
  });
});

test("partition keeps the sign of each zero", () => {
  for (const length of [2, 7, 30, 100, 1000]) {
    const values = Float64Array.from({ length }, (_, at) => [0, -0, 1, -0, 0, -1, -0][at % 7]);
    expect(lz.partition(values, length >> 1).data.sort()).toEqual(values.sort());
  }
});

test("partsort counts the values that come first", () => {
  const values = [9, Number.NaN, 1, 7, 3];
  expect(lz.partsort(values, 2).toArray().slice(0, 2)).toEqual([1, 3]);
  expect(lz.argpartsort(values, 2).toArray().slice(0, 2)).toEqual([2, 4]);
  expect(lz.argpartsort(values, 5).toArray()[4]).toBe(1);
});

test("out may be the input, or have strides of its own", () => {
  const data = Float64Array.of(4, 1, 3, 2);
  lz.rankdata({ data, shape: [2, 2] }, { axis: 0, out: data });
  expect([...data]).toEqual([2, 1, 1, 2]);
  lz.rankdata(
    [
      [5, 8],
      [7, 6],
    ],
    { out: { data, shape: [4], stride: [-1], offset: 3 } },
  );
  expect([...data]).toEqual([2, 3, 4, 1]);
  expect(lz.rankdata(7).toArray()).toEqual([1]);
});

test("nn matches its reference", () => {
  const matrices = tables({ shape: smallShapes(1).map(([a, b = 3]) => [a, b]) });
  checkProperty(fc.tuple(matrices, fc.nat(1), seeds), ([table, axis, seed]) => {
    const { shape, values } = table;
    const point = makeTable({
      shape: [shape[axis]],
      dtype: "float32",
      layout: "mixed",
      seed,
      nan: false,
    });
    const points = Array.from({ length: shape[1 - axis] }, (_, index) =>
      point.values.map(
        (_, at) => values[axis === 1 ? index * shape[1] + at : at * shape[1] + index],
      ),
    );
    const { distance, distances } = nearest(points, point.values);
    const found = lz.nn(table.input, point.input, { axis });
    const data = [found.distance, distances[found.index] ?? Number.NaN];
    expectClose(
      { data, shape: [2], dtype: "float64" },
      { values: [distance, distance], shape: [2] },
    );
    expect(found.index < 0).toBe(Number.isNaN(distance));
  });
  expect(
    lz.nn(
      [
        [9, 9],
        [3, 4],
        [4, 3],
      ],
      [0, 0],
    ),
  ).toEqual({ distance: 5, index: 1 });
});

test.each([
  [() => lz.partition([1, 2], 2), "kth 2 is out of range for 2 values"],
  [() => lz.argpartition([1, 2], -1), "kth must be an integer of at least 0"],
  [() => lz.partsort([1, 2], 0), "n must be an integer of at least 1"],
  [() => lz.partition([], 0), "out of range for 0 values"],
  [() => lz.rankdata([1], { axis: 1 }), "axis 1 is out of range"],
  [() => lz.nanrankdata([1], { axes: 0 }), 'Did you mean "axis"'],
  [() => lz.nn([1, 2], [1]), "needs a matrix"],
  [() => lz.nn([[1, 2]], [1]), "have 2 coordinates"],
])("bad argument %# is refused", (call, message) => {
  expect(call).toThrow(lazarrError("INVALID_ARGUMENT", message));
});
