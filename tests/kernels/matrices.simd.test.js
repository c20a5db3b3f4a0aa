import fc from "fast-check";
import { fromArray } from "lazarr";
import * as lz from "lazarr/kernels";
import { describe, expect, test } from "vitest";
import { addon } from "#native";
import { forEachPair, REDUCTIONS, range, SCANS, WINDOWS } from "../reference/index.js";
import { checkProperty, makeTable, tables } from "../support/arrays.js";
import { expectClose } from "../support/compare.js";
import { lazarrError } from "../support/errors.js";
import { expectation, expectResult, floatFor } from "../support/statistics.js";

const invalid = (text) => lazarrError("INVALID_ARGUMENT", text);
const between = (min, max) => fc.noBias(fc.integer({ min, max }));
const asNumbers = (table) => ({ ...table, values: table.values.map(Number) });

/** Tables of up to `rows` observations, in a batch or not, with the observations along any axis. */
const tablesOf = (rows) =>
  fc
    .oneof(
      fc.tuple(fc.constant([]), between(0, rows), between(1, 3)),
      fc.tuple(fc.constant([]), between(0, Math.min(rows / 4, 12)), between(4, 10)),
      fc.tuple(fc.array(between(1, 2), { maxLength: 2 }), between(0, 6), between(0, 3)),
    )
    .chain(([batch, length, variables]) =>
      between(0, batch.length + 1).chain((axis) => {
        const shape = [...batch, variables].toSpliced(axis, 0, length);
        return fc.tuple(tables({ shape: fc.constant(shape) }), fc.constant(axis));
      }),
    );

function expectTwin(compute, family, name, table, axis, options) {
  const apply = (statistic) =>
    forEachPair(asNumbers(table), axis, statistic, options, family === REDUCTIONS);
  expectResult(compute, expectation(family, name, floatFor(table.dtype), apply));
}

describe.each(["Cov", "Corr"])("the %s matrices agree with their slow twins", (title) => {
  const name = title.toLowerCase();
  const ddofs = fc.constantFrom(0, 1, 2.5);

  test("over all observations", () => {
    const cases = fc.tuple(tablesOf(300), fc.constantFrom(0, 0, 4), ddofs);
    const check = ([[table, axis], minCount, ddof]) => {
      const compute = () => lz[`nan${name}matrix`](table.input, { axis, minCount, ddof });
      expectTwin(compute, REDUCTIONS, name, table, axis, { minCount, ddof });
    };
    checkProperty(cases, check, 10);
  });

  test("in moving windows", () => {
    const cases = fc.tuple(tablesOf(20), between(1, 8), fc.option(between(0, 3)), ddofs);
    const check = ([[table, axis], window, least, ddof]) => {
      const options = { ddof, ...(least !== null && { minCount: Math.min(least, window) }) };
      const compute = () => lz[`move${title}Matrix`](table.input, window, { axis, ...options });
      expectTwin(compute, WINDOWS, name, table, axis, { window, ...options });
    };
    checkProperty(cases, check, 8);
  });

  test("with decaying weights", () => {
    const cases = fc.tuple(tablesOf(16), fc.constantFrom(0.05, 0.4), fc.constantFrom(0, 0.33));
    const check = ([[table, axis], alpha, minWeight]) => {
      const compute = () => lz[`moveExp${title}Matrix`](table.input, alpha, { axis, minWeight });
      expectTwin(compute, SCANS, `ewm${title}`, table, axis, { alpha, minWeight });
    };
    checkProperty(cases, check, 8);
  });
});

test.each([
  ["moveCov", 7, { minCount: 2 }, [300, 3]],
  ["moveCorr", 130, { minCount: 2 }, [300, 3]],
  ["moveCov", 200, { minCount: 2 }, [300, 2]],
  ["moveCorr", 5, { minCount: 3 }, [140, 9]],
  ["moveExpCov", 0.02, {}, [2, 140, 4]],
  ["moveExpCorr", 0.02, {}, [300, 3]],
  ["moveExpCov", 1, {}, [5, 2]],
])("%s of %d carries over many rows in a matrix", (name, setting, options, shape) => {
  const recipe = { shape, dtype: "float64", seed: 4, pattern: "farFromZero", infinities: false };
  const { input } = makeTable({ ...recipe, spikes: false });
  const pairs = { ...input, shape: [...shape, shape.at(-1)] };
  const first = { ...pairs, stride: [...input.stride, 0] };
  const second = { ...pairs, stride: input.stride.toSpliced(-1, 0, 0) };
  const wanted = lz[name](first, second, setting, { ...options, axis: -3 });
  const expected = { values: [...wanted.data], shape: wanted.shape };
  expectClose(lz[`${name}Matrix`](input, setting, options), expected, { scale: 0.1 });
});

test("a level far from zero costs no digits, even beside a spike that a pair leaves out", () => {
  const xs = range(300).map((at) => (at * 7) % 11);
  const ys = range(300).map((at) => (at === 0 ? Number.NaN : (at * 5) % 13));
  const far = [xs.map((x) => x + 1e12).with(0, -1e15), ys.map((y) => y - 1e12)];
  for (const name of ["cov", "corr"]) {
    const wanted = REDUCTIONS[name](xs, { other: ys });
    expect(lz[`nan${name}matrix`](far).data[1]).toBeCloseTo(wanted, 13);
  }
});

test("a variable's correlation with itself is exactly 1, or NaN if it is constant", () => {
  const rows = range(11).map((row) => range(9).map((at) => (row < 10 ? Math.sin(row + at) : 0.1)));
  const matrix = lz.nancorrmatrix(rows).toArray();
  expect(matrix.map((row, at) => row[at])).toEqual([...Array(10).fill(1), Number.NaN]);
});

describe("the arguments", () => {
  const a = [
    [1, 2, 6],
    [2, 0, 1],
  ];

  test("out may be strided, or be the input", () => {
    const out = { data: new Float64Array(7), shape: [2, 2], stride: [4, 2] };
    lz.nancovmatrix(a, { ddof: 1, out });
    expect([...out.data]).toEqual([7, 0, -0.5, 0, -0.5, 0, 1]);
    const data = Float64Array.of(1, 3, 4, 0);
    lz.nancovmatrix({ data, shape: [2, 2] }, { out: data });
    expect([...data]).toEqual([1, -2, -2, 4]);
  });

  test("names and labels follow, except to the last axis", async () => {
    const coords = { site: ["a", "b"], time: [1, 2, 3] };
    const named = await fromArray(a, { dims: ["site", "time"], coords }).compute();
    const whole = lz.nancorrmatrix(named);
    expect([whole.dims, Object.keys(whole.coords)]).toEqual([["site", null], ["site"]]);
    const moved = lz.moveCovMatrix(named, 2, { axis: "time" });
    expect([moved.dims, moved.coords]).toEqual([["time", "site", null], named.coords]);
    expect(lz.moveExpCovMatrix(a, 0.5).shape).toEqual([2, 3, 3]);
  });

  test.each([
    ["an axis of variables", () => lz.nancovmatrix([1, 2])],
    ["axis", () => lz.nancovmatrix(a, { axis: 2 })],
    ["ddof", () => lz.nancovmatrix(a, { ddof: -1 })],
    ["minCount", () => lz.nancorrmatrix(a, { minCount: 0.5 })],
    ["out has shape", () => lz.nancovmatrix(a, { out: new Float64Array(6) })],
    ["the window", () => lz.moveCovMatrix(a, 0)],
    ["exceeds the window", () => lz.moveCorrMatrix(a, 2, { minCount: 3 })],
    ["no option", () => lz.moveCovMatrix(a, 2, { center: true })],
    ["alpha", () => lz.moveExpCovMatrix(a, 0)],
    ["minWeight", () => lz.moveExpCorrMatrix(a, 0.5, { minWeight: -1 })],
  ])("are refused: %s", (text, call) => {
    expect(call).toThrow(invalid(text));
  });

  test("the addon refuses a layout that leaves its arrays", () => {
    const layout = Float64Array.of(1, 2, 3, 2, 0, 6, 2, 1, 0, 12, 4, 1);
    const arrays = [new Float64Array(12), new Float64Array(24)];
    const run = (numbers) => () =>
      addon.pairMatrices("moving", false, Float64Array.of(2, 0, 0, 0, 0), numbers, ...arrays);
    expect(run(layout)).not.toThrow();
    for (let at = 1; at < layout.length; at++) {
      expect(run(layout.with(at, layout[at] + 1))).toThrow(invalid("outside the data"));
      expect(run(layout.with(at, -1))).toThrow(invalid());
    }
  });
});
