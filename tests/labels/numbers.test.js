// Thresholds on float32, weights, and expand by label.
import * as lz from "lazarr";
import { replace } from "lazarr/kernels";
import { expect, test } from "vitest";
import { invalid } from "../graph/samples.js";
import { listOf, series } from "./support.js";

const rain = lz.fromArray(Float32Array.of(0, 0.2, 0.3, 0.4, Infinity));

test.each([
  ["gt", 0.3, [0, 0, 0, 1, 1]],
  ["le", 0.3, [1, 1, 1, 0, 0]],
  ["eq", 0.2, [0, 1, 0, 0, 0]],
  ["lt", 1e-60, [1, 0, 0, 0, 0]],
  ["gt", 1e60, [0, 0, 0, 0, 1]],
])("float32 %s %s", async (name, threshold, wanted) => {
  expect(await listOf(rain[name](threshold))).toEqual(wanted);
});

test("bins, groups and replace round as comparisons do", async () => {
  const labelled = lz.fromArray([1, 2, 4, 8, 16]);
  for (const labels of [rain, await rain.compute()]) {
    expect(await listOf(labelled.groupBy(labels, { bins: [0.2, 0.3, 0.4] }).sum())).toEqual([4, 8]);
    expect(await listOf(labelled.groupBy(labels, { groups: [0.3, 1e-60] }).sum())).toEqual([4, 0]);
  }
  expect(await listOf(rain.replace(0.3, 7).replace(1e-60, 7).replace(1e60, 7).eq(7))).toEqual([
    0, 0, 1, 0, 0,
  ]);
  expect([...replace(Float32Array.of(0), 1e-60, 7).data]).toEqual([0]);
});

test("a weight just below 0 is 0, and one that is masked is not checked", async () => {
  const x = series([1, 2, 3, 4, 50], "lat", Float32Array.of(90, 45, 0, -45, -90));
  expect(
    await listOf(
      x.mean({
        weights: x
          .coord("lat")
          .mul(Math.PI / 180)
          .cos(),
      }),
    ),
  ).toBeCloseTo(3, 6);
  expect(await listOf(x.mean({ weights: [1, 1, NaN, -5, -1e-7], where: [1, 1, 0, 0, 1] }))).toBe(
    1.5,
  );
  expect(() => x.mean({ weights: [1, 1, 1, 1, -1e-5] })).toThrow(invalid("negative"));
  await expect(x.mean({ weights: [1, 1, NaN, 1, 1], where: true }).compute()).rejects.toThrow(
    invalid("negative or NaN"),
  );
});

const year = lz.arange(12, {
  dims: ["time"],
  chunks: 5,
  coords: { time: Array.from({ length: 12 }, (_, month) => new Date(Date.UTC(2000, month, 15))) },
});
const summer = year.sel({ time: lz.slice("2000-06", "2000-08") });

test("expand goes by label", async () => {
  const means = year.groupBy("time.month").mean();
  const backwards = means.slice({ month: lz.slice(null, null, -1) });
  for (const values of [means, backwards]) {
    expect(await listOf(summer.groupBy("time.month").expand(values))).toEqual([5, 6, 7]);
  }
  expect(await listOf(summer.resample("1M").expand(year.resample("1M").max()))).toEqual([5, 6, 7]);
  expect(
    await listOf(summer.groupBy("time.season").expand(year.groupBy("time.season").max())),
  ).toEqual([7, 7, 7]);
  const lazily = summer.groupBy({ month: summer.coord("time.month") }, { groups: [8, 6] });
  expect(await listOf(lazily.expand(backwards))).toEqual([5, NaN, 7]);
});

test.each([
  [series([1, 2, 3], "mon", [6, 7, 8]), 'rename({ mon: "month" })'],
  [series([1, 2, 3], "month", [5, 6, 7]), "no label 8"],
  [series([1, 2, 3, 4], "month", [6, 7, 8, 8]), "label 8 twice"],
])("values %# for expand are refused", (values, text) => {
  expect(() => summer.groupBy("time.month").expand(values)).toThrow(invalid(text));
});

test.each([
  ["whole", (at) => (at * 7) % 70_001],
  ["fractional", (at) => (at === 5 ? NaN : ((at * 7) % 70_001) / 3)],
])("very many groups of %s labels", async (_, labelAt) => {
  const labels = Float64Array.from({ length: 150_000 }, (_, at) => labelAt(at));
  const sums = new Map();
  for (const [at, label] of labels.entries())
    if (!Number.isNaN(label)) sums.set(label, (sums.get(label) ?? 0) + at);
  const sorted = [...sums].sort(([a], [b]) => a - b);
  const { data, coords } = await lz.arange(labels.length).groupBy(labels).sum().compute();
  expect([coords.group.data, data]).toEqual(
    [0, 1].map((part) => Float64Array.from(sorted, (entry) => entry[part])),
  );
});
