import * as lz from "lazarr";
import { expect, test } from "vitest";
import { invalid, listOf } from "./samples.js";

const x = lz.fromArray([1, 2, 3, 4, 5], { chunks: [[2, 0, 1, 2]] });
const digits = {
  chunk: async (values) => `${values.join("")}0`,
  combine: (left, right) => left + right,
  finalize: Number,
};

test("reduce sees each chunk's share, and combines in order", async () => {
  expect(await listOf(x.reduce(digits))).toBe(12_030_450);
  expect(
    await listOf(
      x.groupBy([0, 1, 0, 0, 1], { groups: [0, 1, 2] }).reduce({ ...digits, dtype: "int32" }),
    ),
  ).toEqual([103_040, 2050, 0]);
});

test.each(["sequential", "blelloch"])("scan combines in order, %s", async (method) => {
  const scanner = {
    total: (values) => values.join(""),
    combine: (left, right) => left + right,
    apply: (values, before = "") =>
      values.map((_, at) => Number(before + values.slice(0, at + 1).join(""))),
  };
  expect(await listOf(x.rechunk(1).scan(scanner, { method }))).toEqual([1, 12, 123, 1234, 12_345]);
});

test("a scan beneath a function goes on from the start of the axis, whatever is selected", async () => {
  const sums = lz.arange(7, { chunks: [[3, 4]] }).cumsum();
  expect(await listOf(sums.mapBlocks((block) => block).slice([3]))).toBe(6);
});

test("mapBlocks is told where each chunk lies, and its result is converted", async () => {
  const offsets = x.mapBlocks((block, { offset }) => block.data.map(() => offset[0]), {
    dtype: "int8",
  });
  expect(await listOf(offsets)).toEqual([0, 0, 2, 3, 3]);
  await expect(x.mapBlocks(() => [1, 2, 3]).compute()).rejects.toEqual(
    invalid("returned shape (3), not (2)"),
  );
});

test.each([
  ["none", "1234"],
  ["reflect", "2112345"],
  ["nearest", "1112345"],
  ["periodic", "4512345"],
  [9, "9912345"],
])("mapOverlap's boundary %s", async (boundary, seen) => {
  const blocks = [];
  const depth = [[2, boundary === "none" ? 2 : 3]];
  await x
    .mapOverlap((block) => blocks.push(block.data.join("")) && block, { depth, boundary })
    .slice([0])
    .compute();
  expect(blocks).toEqual([seen]);
});
