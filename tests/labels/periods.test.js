// The periods of `resample`, and `timeZone` in `groupBy`.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import * as lz from "lazarr";
import { describe, expect, test } from "vitest";
import { root } from "../../scripts/shell.js";
import { DAY, minutesOf, slowPeriods } from "../reference/periods.js";
import { checkProperty, seeds } from "../support/arrays.js";
import { lazarrError } from "../support/errors.js";
import { randomSource } from "../support/values.js";
import { datesOf, listOf, NAT, series } from "./support.js";

const invalid = (text) => lazarrError("INVALID_ARGUMENT", text);

/** Ones at each hour from `start`, which is in UTC. */
const hourly = (start, length, attrs = {}) =>
  series(Array(length).fill(1), "time", [...Array(length).keys()], {
    units: `hours since ${start}`,
    ...attrs,
  });

/** The sum of each period, by its label down to minutes. */
async function sumsOf(groups) {
  const sums = groups.sum();
  const [labels, values] = [await datesOf(sums), await listOf(sums)];
  return Object.fromEntries(labels.map((label, at) => [label.slice(0, 16), values[at]]));
}

const ALL_MONTHS = [...Array(12).keys()];
const PERIODS = {
  "1h": { minutes: 60 },
  "150min": { minutes: 150 },
  "24h": { minutes: DAY },
  "1.5D": { minutes: 1.5 * DAY },
  D: { count: 1 },
  "1D": { count: 1 },
  "3D": { count: 3 },
  "1W": { count: 1, weekday: 0 },
  "2W": { count: 2, weekday: 0 },
  "W-SUN": { count: 1, weekday: 6, byEnd: true },
  "2W-FRI": { count: 2, weekday: 4, byEnd: true },
  MS: { count: 1, months: ALL_MONTHS },
  "5M": { count: 5, months: ALL_MONTHS },
  "2ME": { count: 2, months: ALL_MONTHS, byEnd: true },
  QS: { count: 1, months: [0, 3, 6, 9] },
  "2QS-FEB": { count: 2, months: [1, 4, 7, 10] },
  "QE-NOV": { count: 1, months: [1, 4, 7, 10], byEnd: true },
  "YS-OCT": { count: 1, months: [9] },
  "2Y": { count: 2, months: [0] },
  YE: { count: 1, months: [11], byEnd: true },
};

/** Zones, each with an instant near which to take times. */
const PLACES = [
  [undefined, "2012-03-01T00:00"],
  ["+05:30", "2012-01-01T00:00"],
  ["-06:00", "2012-10-01T00:00"],
  ["Europe/Oslo", "2021-03-28T01:00"],
  ["Europe/Oslo", "2021-10-31T01:00"],
  // Midnight is skipped, and then comes twice on the first of a month.
  ["America/Havana", "2020-03-08T05:00"],
  ["America/Havana", "2020-11-01T05:00"],
  // A minute after midnight the clocks go back into the month before.
  ["America/St_Johns", "2009-11-01T02:30"],
  // 30 December is skipped.
  ["Pacific/Apia", "2011-12-30T10:00"],
];

function randomCase(random) {
  const [text, period] = random.pick(Object.entries(PERIODS));
  const [timeZone, near] = random.pick(PLACES);
  const isGregorian = timeZone?.includes("/") || "weekday" in period;
  const calendar = isGregorian
    ? "standard"
    : random.pick(["standard", "noleap", "all_leap", "360_day"]);
  const strides = period.months ? [30, DAY, 60 * DAY] : period.minutes ? [30, 180] : [30, 180, DAY];
  const stride = random.pick(strides);
  const times = Array.from(
    { length: 1 + random.below(20) },
    () =>
      minutesOf(near) + (random.below(17) - 8) * stride + random.pick([0, 0, 1 / 256, -1 / 256]),
  );
  if (random.chance(0.5)) times.sort((a, b) => a - b);
  if (random.chance(0.3)) times.splice(random.below(times.length), 0, Number.NaN);
  const offsets = period.months || period.byEnd ? [] : [360, -30, 150, 4 * DAY + 180];
  const offset = random.pick([undefined, undefined, ...offsets]);
  const [closed, label] = [0, 1].map(() => random.pick([undefined, "left", "right"]));
  return { text, period, times, calendar, offset, options: { closed, label, timeZone } };
}

describe("resample", () => {
  test("gives the periods of its slow twin", async () => {
    const check = async (seed) => {
      const random = randomSource(seed);
      const own = randomCase(random);
      const { text, period, times, calendar, offset, options } = own;
      const [unit, data] = random.pick([
        ["minutes", times],
        [
          "microseconds",
          BigInt64Array.from(times, (t) => (Number.isNaN(t) ? NAT : BigInt(t * 6e7))),
        ],
      ]);
      const attrs = { units: `${unit} since 2000-01-01`, calendar };
      const bits = times.map((_, position) => 2 ** position);
      const sums = series(bits, "time", data, attrs)
        .rechunk(1 + random.below(20))
        .resample(text, { ...options, offset: offset && `${offset}min` })
        .sum();
      const expected = slowPeriods(times, period, { ...options, offset, calendar });
      const labels = [...sums.coords.time.data].map((t) => Number(t) / (data === times ? 1 : 6e7));
      expect([labels, await listOf(sums)], JSON.stringify(own)).toEqual([
        expected.map(({ label }) => label),
        expected.map(({ members }) => members.reduce((sum, position) => sum + bits[position], 0)),
      ]);
    };
    await checkProperty(seeds, check, 40);
  });

  test.each([
    ["Europe/Oslo", "2021-03-27 23:00", { "2021-03-27T23:00": 23, "2021-03-28T22:00": 7 }],
    ["America/Havana", "2020-11-01 04:00", { "2020-11-01T04:00": 25, "2020-11-02T05:00": 5 }],
    ["America/Havana", "2020-03-08 05:00", { "2020-03-08T05:00": 23, "2020-03-09T04:00": 7 }],
    ["Pacific/Apia", "2011-12-29 10:00", { "2011-12-29T10:00": 24, "2011-12-30T10:00": 6 }],
    // The first time reads 23:15 on the day before, but midnight has come once already.
    ["America/St_Johns", "2009-11-01 02:45", { "2009-11-01T02:30": 25, "2009-11-02T03:30": 5 }],
    // The table of the zone's changes ends before this year.
    ["Europe/Oslo", "2821-10-30 22:00", { "2821-10-30T22:00": 25, "2821-10-31T23:00": 5 }],
  ])("has the true days of %s from %s", async (timeZone, start, expected) => {
    expect(await sumsOf(hourly(start, 30).resample("1D", { timeZone }))).toEqual(expected);
  });

  test("tells a time on an edge from one a nanosecond after it", async () => {
    const labels = BigInt64Array.of(-1n, 0n, 1n);
    const x = series([1, 2, 4], "time", labels, { units: "nanoseconds since 2021-02-01" });
    for (const period of ["1s", "1D", "1W", "MS"]) {
      const sums = (closed) => listOf(x.resample(period, { closed }).sum());
      expect([await sums("left"), await sums("right")], period).toEqual([
        [1, 6],
        [3, 4],
      ]);
    }
  });

  test("moves and closes the periods of durations", async () => {
    const x = series([1, 2, 4, 8], "step", [6, 12, 18, 24], { units: "hours" });
    const sums = x.resample("12h", { offset: "6h", closed: "right", label: "right" }).sum();
    expect([...sums.coords.step.data]).toEqual([12, 24]);
    expect(await listOf(sums)).toEqual([3, 12]);
    expect(() => x.resample("1D", { timeZone: "UTC" })).toThrow(invalid("holds durations"));
    expect(() => x.resample("1W")).toThrow(invalid('min, h and D, such as "6h", not "1W"'));
  });

  test("makes no periods of times that are all missing", async () => {
    const x = series([1], "time", [Number.NaN], { units: "days since 2000-01-01" });
    for (const period of ["1W", "QS", "ME"])
      expect(await listOf(x.resample(period, { closed: "right" }).sum())).toEqual([]);
  });

  test.each([
    ["W", {}, 'give "1W" to label them by the Monday, or "W-SUN"'],
    ["1Q", {}, 'Give "1QS" to go by first days, or "1QE"'],
    ["A-JUN", {}, 'Give "YS-JUN" to go by first days, or "YE-JUN"'],
    ["Y-JUN", {}, 'Give "YS-JUN" to go by first days, or "YE-JUN"'],
    ["AS-OCT", {}, 'is written "YS-OCT"'],
    ["15T", {}, 'is written "15min"'],
    ["QS-MON", {}, "must end in one of JAN"],
    ["W-JAN", {}, "must end in one of MON"],
    ["MS-JAN", {}, 'not "MS-JAN"'],
    ["0W", {}, 'not "0W"'],
    ["BMS", {}, 'not "BMS"'],
    ["1D", { offset: 6 }, "offset must be a duration"],
    ["1D", { offset: "1M" }, "offset must be a duration"],
    ["MS", { offset: "6h" }, 'offset does not apply to the period "MS"'],
    ["W-SUN", { offset: "6h" }, 'offset does not apply to the period "W-SUN"'],
    ["1D", { offset: "1ms", timeZone: "Europe/Oslo" }, "whole seconds"],
    ["1D", { closed: "both" }, 'value of closed "both"'],
    ["1D", { label: "middle" }, 'value of label "middle"'],
    ["1D", { timeZone: "Europe/Olso" }, 'unknown time zone "Europe/Olso"'],
    ["1D", { timeZone: 1 }, "timeZone must be"],
    ["1D", { origin: "epoch" }, 'no option "origin"'],
  ])("refuses %s with %j", (period, options, message) => {
    expect(() => hourly("2021-01-01", 2).resample(period, options)).toThrow(invalid(message));
  });

  test("refuses a named zone in a model's calendar, and too many months", () => {
    const x = hourly("2021-01-01", 2, { calendar: "noleap" });
    expect(() => x.resample("1D", { timeZone: "Europe/Oslo" })).toThrow(invalid("noleap"));
    const ages = series([1, 2], "time", [0, 4e8], { units: "days since 2000-01-01" });
    expect(() => ages.resample("MS")).toThrow(lazarrError("UNSUPPORTED", 'periods of "MS"'));
  });
});

describe("timeZone", () => {
  const timeZone = "Europe/Oslo";
  const autumn = hourly("2021-10-30 22:00", 5);

  test("applies to the fields that groupBy takes, and needs one", async () => {
    const hours = autumn.groupBy("time.hour", { timeZone }).sum();
    expect([...hours.coords.hour.data]).toEqual([0, 1, 2, 3]);
    expect(await listOf(hours)).toEqual([1, 1, 2, 1]);
    const keys = { season: "time.season", all: [0, 0, 0] };
    const seasons = hourly("2021-11-30 22:00", 3).groupBy(keys, { timeZone }).sum();
    expect(seasons.coords.season.data).toEqual(["DJF", "SON"]);
    expect(await listOf(seasons)).toEqual([[2], [1]]);
    for (const key of ["time", [0, 0, 1, 1, 1]])
      expect(() => autumn.groupBy(key, { timeZone })).toThrow(invalid("no key is one"));
  });

  test("applies to each variable of a dataset that has the axis", async () => {
    const ds = lz.dataset({ a: autumn, b: autumn.mul(2), fixed: series([7], "x", [0]) });
    const valuesOf = (groups) => Promise.all(Object.values(groups.sum().vars).map(listOf));
    const days = ds.resample("1D", { timeZone, offset: "3h", label: "right" });
    expect(await valuesOf(days)).toEqual([[4, 1], [8, 2], [7]]);
    expect(await datesOf(days.sum().get("b"))).toEqual([
      "2021-10-31T02:00:00.000Z",
      "2021-11-01T02:00:00.000Z",
    ]);
    expect(await valuesOf(ds.groupBy("time.day", { timeZone }))).toEqual([[5], [10], [7]]);
  });

  test("owes nothing to the machine's zone", () => {
    const program = `
      import * as lz from ${JSON.stringify(join(root, "dist/src/index.js"))};
      const time = { data: [0, 1, 2, 3], attrs: { units: "hours since 2021-03-31 21:00" } };
      const x = lz.fromArray([1, 2, 4, 8], { dims: ["time"], coords: { time } });
      const sums = [x.resample("QS").sum(), x.resample("1D", { timeZone: "Europe/Oslo" }).sum()];
      const results = (await lz.compute(sums)).map((own) => [own.toArray(), [...own.coords.time.data]]);
      console.log(JSON.stringify([new Date(0).getTimezoneOffset(), ...results.flat()]));`;
    const env = { ...process.env, TZ: "Asia/Kolkata" };
    const output = execFileSync(process.execPath, ["--input-type=module", "-e", program], { env });
    expect(JSON.parse(output)).toEqual([-330, [7, 8], [-2157, 3], [1, 14], [-23, 1]]);
  });
});
