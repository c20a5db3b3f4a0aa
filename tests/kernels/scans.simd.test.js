import fc from "fast-check";
import * as lz from "lazarr/kernels";
import { expect, test } from "vitest";
import { backwardFill, mapAlong, SCANS } from "../reference/index.js";
import {
  axisOf,
  checkProperty,
  makeTable,
  seeds,
  shapes,
  smallShapes,
  tables,
} from "../support/arrays.js";
import { expectClose } from "../support/compare.js";
import { expectation, expectResult, floatFor } from "../support/statistics.js";

const cases = (shape, options) =>
  tables({ shape }).chain((table) =>
    fc.record({ table: fc.constant(table), axis: axisOf(table), ...options }),
  );

test.each([
  ["ffill", SCANS.fill],
  ["push", SCANS.fill],
  ["bfill", backwardFill],
])("%s matches its reference", (caller, fill) => {
  const limits = { limit: fc.constantFrom(undefined, undefined, 0, 1, 2, 9, 300) };
  checkProperty(cases(shapes(1), limits), ({ table, axis, limit }) => {
    const expected = { ...mapAlong(table, axis, fill, { limit }), dtype: table.dtype, exact: true };
    expectResult(() => lz[caller](table.input, { axis, limit }), expected);
  });
});

const DECAYING = Object.keys(SCANS).filter((name) => name.startsWith("ewm"));

test.each(DECAYING)("%s matches its reference", (name) => {
  // The reference is quadratic, so the long lines are only just long enough to be cut up.
  const shape = fc.oneof(
    { weight: 12, arbitrary: smallShapes(1) },
    fc.tuple(fc.integer({ min: 250, max: 330 })),
    fc.constantFrom([5, 140], [140, 5]),
  );
  const options = {
    alpha: fc.constantFrom(0.01, 0.1, 0.3, 0.55, 1),
    minWeight: fc.constantFrom(0, 0, 0.2345),
    seed: seeds,
  };
  checkProperty(
    cases(shape, options),
    ({ table, axis, alpha, minWeight, seed }) => {
      const { shape: lengths, dtype } = table;
      const isPair = /Co[vr]/.test(name);
      const others = isPair ? [makeTable({ shape: lengths, dtype, layout: "mixed", seed })] : [];
      const arrays = [table, ...others].map(({ input }) => input);
      expectResult(
        () => lz[name.replace("ewm", "moveExp")](...arrays, alpha, { axis, minWeight }),
        expectation(SCANS, name, floatFor(dtype), (scan) =>
          mapAlong(table, axis, scan, { alpha, minWeight, other: others[0] }),
        ),
      );
    },
    25,
  );
});

test("replace changes the matching values in place, and nothing between them", () => {
  checkProperty(fc.tuple(tables(), seeds), ([{ values, shape, input }, seed]) => {
    const old = values[seed % values.length] ?? 0;
    const one = typeof values[0] === "bigint" ? 1n : 1;
    const matches = (value) => value === old || Object.is(value, old);
    const before = input.data.slice();
    const result = lz.replace(input, old, 1);

    const expected = { shape, values: values.map((value) => (matches(value) ? one : value)) };
    expectClose(result, expected, { exact: true });
    expectClose(lz.replace(input, 1, 1), expected, { exact: true });
    const changed = before.filter((value, at) => !Object.is(value, input.data[at]));
    expect(changed.length).toBe(old === one ? 0 : values.filter(matches).length);
  });
});
