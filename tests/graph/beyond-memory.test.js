// Exact order statistics of arrays, and of single lanes, that are larger than the budget.
import * as lz from "lazarr";
import * as kernels from "lazarr/kernels";
import { describe, expect, test } from "vitest";
import {
  argsorted,
  mapAlong,
  REDUCTIONS,
  reduceAlong,
  reduceByGroup,
  sorted,
} from "../reference/index.js";
import { makeCodes, makeTable } from "../support/arrays.js";
import { expectClose } from "../support/compare.js";
import { lazarrError } from "../support/errors.js";
import { runChecked } from "./running.js";

const BUDGET = { memory: "400kB", threads: 2, streamed: true };
const SHAPE = [2, 60_000];

async function run(array, sign) {
  const { results, plan } = await runChecked([array], BUDGET);
  expect(String(plan)).toContain(sign);
  return results[0];
}

const BY_RADIX = "[radix]";
const BY_SORTING = "sorted runs are merged";

describe.each([
  ["float64", 1],
  ["float64", 2],
  ["float32", 3],
  ["int16", 4],
  ["int64", 5],
  ["uint64", 6],
])("%s, seed %i", (dtype, seed) => {
  const table = makeTable({ shape: SHAPE, dtype, seed, pattern: seed % 2 ? "noise" : "ties" });
  const x = lz.fromArray(table.input, { chunks: [1, 2500] });
  const codes = makeCodes(SHAPE[1], 3, seed);
  const groups = x.groupBy(Int32Array.from(codes), { groups: [0, 1, 2, 3], fillValue: 7 });

  test.each([[[0, 1]], [[1]]])("quantiles over axes %j", async (axis) => {
    const options = { q: [0, 0.37, 1], method: seed % 2 ? "linear" : "hazen" };
    const result = await run(x.quantile(options.q, { axis, method: options.method }), BY_RADIX);
    expectClose(result, reduceAlong(table, axis, REDUCTIONS.quantile, options));
  });

  test("the median of each group", async () => {
    const wanted = reduceByGroup(table, [1], codes, 4, REDUCTIONS.median, { fillValue: 7 });
    expectClose(await run(groups.median(), BY_RADIX), wanted);
  });

  test("the mode, plain and of each group", async () => {
    expectClose(await run(x.mode(), BY_SORTING), reduceAlong(table, [0, 1], REDUCTIONS.mode), {
      exact: true,
    });
    const wanted = reduceByGroup(table, [1], codes, 4, REDUCTIONS.mode, { fillValue: 7 });
    expectClose(await run(groups.mode(), BY_SORTING), wanted, { exact: true });
  });

  test.each([[undefined], [1]])("ranks along axis %s", async (axis) => {
    const { data } = kernels.nanrankdata(table.input, { axis });
    expectClose(
      await run(x.rank({ axis }), BY_SORTING),
      { values: [...data], shape: SHAPE },
      { exact: true },
    );
  });
});

describe("holes", () => {
  const counting = lz.arange(100_000, { chunks: 2000 });
  const x = counting.where(counting.ne(5));
  const value = async (array) => (await array.compute({ memory: "400kB" })).item();

  test("follow skipNaN, minCount and where", async () => {
    expect(await value(x.median())).toBe(50_000);
    expect(await value(x.median({ skipNaN: false }))).toBeNaN();
    expect(await value(x.mode({ minCount: 100_000 }))).toBeNaN();
    expect(await value(x.median({ where: counting.ge(99_997) }))).toBe(99_998);
  });

  test("are an error among integers", async () => {
    const mode = counting.astype("int32").mode({ where: false });
    await expect(value(mode)).rejects.toEqual(lazarrError("INVALID_ARGUMENT", "fillValue"));
  });
});

test.each(["float32", "int16", "uint64"])("sort and argsort of long lanes of %s", async (dtype) => {
  const table = makeTable({ shape: [30_000, 2], dtype, seed: 2, pattern: "noise" });
  const x = lz.fromArray(table.input, { chunks: [2500, 1] });
  for (const [name, reference] of [
    ["sort", sorted],
    ["argsort", argsorted],
  ]) {
    expectClose(await run(x[name]({ axis: 0 }), BY_SORTING), mapAlong(table, 0, reference), {
      exact: true,
    });
  }
});
