// The kinds of labels, and the groups that they make.
import * as lz from "lazarr";
import { expect, test } from "vitest";
import { requireTimeScale } from "#kernels/time";
import { DAYS, invalid, labelsAlong, listOf, range } from "./samples.js";

const days = lz.arange(400, {
  chunks: 33,
  dims: ["time"],
  coords: { time: { data: range(400), attrs: DAYS } },
});
const field = lz.fromArray(range(12), {
  shape: [2, 3, 2],
  chunks: 1,
  dims: ["t", "y", "x"],
  coords: { y: [5, 15, 25] },
});

test("by a field of the calendar", async () => {
  const seasons = days.groupBy("time.season").count();
  expect([seasons.dims, labelsAlong(seasons, "season"), await listOf(seasons)]).toEqual([
    ["season"],
    ["DJF", "JJA", "MAM", "SON"],
    [125, 92, 92, 91],
  ]);
  expect(await listOf(days.groupBy("time.year").first())).toEqual([0, 366]);
  expect(() => days.groupBy("time.moth")).toThrow(invalid('Did you mean "month"?'));
});

test("by several keys, each with a dimension", async () => {
  const groups = days.groupBy(
    { year: "time.year", month: "time.month" },
    { groups: { month: [2, 1, 6] } },
  );
  expect([groups.count().dims, await listOf(groups.count())]).toEqual([
    ["year", "month"],
    [
      [29, 31, 30],
      [3, 31, 0],
    ],
  ]);
  expect(await listOf(groups.expand(groups.min()).slice([lz.slice(58, 62)]))).toEqual([
    31,
    31,
    NaN,
    NaN,
  ]);
});

test("by labels over several axes, matched by name", async () => {
  const regions = lz.fromArray(
    [
      [1, 1, 2],
      [null, 2, 2],
    ],
    { dims: ["x", "y"] },
  );
  const wanted = [
    [2, 12],
    [14, 30],
  ];
  expect(await listOf(field.groupBy(await regions.compute()).sum())).toEqual(wanted);
  expect(await listOf(field.groupBy(regions, { groups: await regions.unique() }).sum())).toEqual(
    wanted,
  );
  expect(() => field.groupBy(regions)).toThrow(invalid("unique()"));
});

test("in bins, of a coordinate or of lazy values", async () => {
  const byLatitude = field.groupBy("y", { bins: [5, 15, 25] }).count();
  expect([byLatitude.dims, labelsAlong(byLatitude, "y"), byLatitude.coords.y.attrs.edges]).toEqual([
    ["t", "y", "x"],
    [10, 20],
    [5, 15, 25],
  ]);
  const histogram = (closed) =>
    listOf(field.groupBy(field, { bins: [-Infinity, 3, 4, 11], closed }).count());
  expect([await histogram("right"), await histogram("left")]).toEqual([
    [4, 1, 7],
    [3, 1, 7],
  ]);
});

test("by lazy 64-bit labels, exactly", async () => {
  const big = 2n ** 63n;
  const ids = lz.fromArray([big + 1n, big, 3n, big + 1n]);
  expect(
    await listOf(
      lz
        .arange(4)
        .groupBy(ids, { groups: [big + 1n, 3n, big] })
        .sum(),
    ),
  ).toEqual([3, 2, 1]);
});

test("expand keeps dimensions that only the statistic has", async () => {
  const groups = field.groupBy(["b", "a", "b"], { axis: "y" });
  const ends = groups.expand(groups.quantile([0, 1]));
  expect([ends.dims, await listOf(ends.slice({ t: 0, x: 0 }))]).toEqual([
    ["quantile", "t", "y", "x"],
    [
      [0, 2, 0],
      [4, 2, 4],
    ],
  ]);
});

test("resample anchors at the first day, month or year, and keeps empty periods", async () => {
  const at = (hours) =>
    lz.arange(hours.length, {
      dims: ["time"],
      coords: { time: { data: hours, attrs: { units: "hours since 2001-01-31" } } },
    });
  const sixHourly = at([7, 11, 12, 25]).resample("6h").count();
  expect([labelsAlong(sixHourly, "time"), await listOf(sixHourly)]).toEqual([
    [6, 12, 18, 24],
    [2, 1, 0, 1],
  ]);
  const monthly = await at([7, 24 * 40])
    .resample("1M")
    .mean()
    .compute();
  expect(
    monthly.toRecords().map(({ time, value }) => [time.toISOString().slice(0, 10), value]),
  ).toEqual([
    ["2001-01-01", 0],
    ["2001-02-01", NaN],
    ["2001-03-01", 1],
  ]);
  expect(await listOf(days.resample("1Y").count())).toEqual([366, 34]);
  expect(() => days.resample("fortnight")).toThrow(invalid('such as "6h"'));
});

test("a grouped fill's limit counts members of the group", async () => {
  const x = lz.fromArray([1, 2, null, null, null, null], { chunks: 1 });
  expect(await listOf(x.groupBy([0, 1, 1, 1, 0, 0]).ffill({ limit: 1 }))).toEqual([
    1,
    2,
    2,
    NaN,
    1,
    NaN,
  ]);
});

test.each([
  [() => field.groupBy([1, 2, 3]), "the option axis"],
  [() => field.groupBy("y", { bins: [2, 1] }), "rising order"],
  [() => field.groupBy("t"), "no coordinate"],
  [() => field.groupBy({ x: "y" }), 'named "x"'],
  [() => field.groupBy("y", { method: "cohort" }), 'Did you mean "cohorts"?'],
])("bad grouping %# is refused", (build, text) => expect(build).toThrow(invalid(text)));

test("a statistic of groups may name their axes, and no others", async () => {
  const groups = field.groupBy([0, 0, 1], { axis: "y" });
  for (const name of ["mean", "cumsum"]) {
    expect(await listOf(groups[name]({ axis: "y" }))).toEqual(await listOf(groups[name]()));
    expect(() => groups[name]({ axis: ["y", "x"] })).toThrow(invalid('runs over dimension "y"'));
  }
});

test.each(["standard", "360_day", "noleap"])(
  "years and months of the %s calendar are right at their edges, in any order",
  async (calendar) => {
    const attrs = { units: "hours since 1581-12-01", calendar };
    const hours = range(900, 12).flatMap((hour) => [hour - 1 / 3600, hour]);
    const data = [...hours, ...hours.toReversed(), ...range(97, 1).map((at) => (at * 4001) % 9999)];
    const coords = { time: { data, attrs } };
    const x = lz.fromArray(new Float64Array(data.length), { dims: ["time"], coords });
    const scale = requireTimeScale(attrs, "time");
    for (const field of ["year", "month"]) {
      const groups = x.groupBy(`time.${field}`);
      const labels = lz.fromArray(groups.count().coords[field]);
      expect(await listOf(groups.expand(labels))).toEqual(
        data.map((time) => scale.toFields(time)[field]),
      );
    }
  },
);
