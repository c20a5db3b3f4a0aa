// Dates and durations, as labels and as data.
import fc from "fast-check";
import * as lz from "lazarr";
import { describe, expect, test } from "vitest";
import { requireTimeScale } from "#kernels/time";
import { invalid } from "../graph/samples.js";
import { lazarrError } from "../support/errors.js";
import { datesOf, listOf, NAT, newStore, rawOf, series, times } from "./support.js";

const DAYS = "days since 2020-01-01";
const NANOS = "nanoseconds since 1970-01-01";
const withUnits = async (x) => [await listOf(x), x.attrs.units];

describe("units are converted", () => {
  const start = times([0, 2], DAYS);
  const end = times([12n, 24n], "hours since 2020-01-11");
  const wait = times([6, 36], "hours");

  test.each([
    ["a date less a date", end.sub(start), [252, 216], "hours"],
    ["in the left one's unit", start.sub(end), [-10.5, -9], "days"],
    ["integers too", times([0n, 2n], DAYS).sub(end), [-10.5, -9], "days"],
    ["a date and a duration", start.add(wait), [0.25, 3.5], DAYS],
    ["a duration and a date", wait.add(start), [0.25, 3.5], DAYS],
    [
      "integers take a finer unit",
      times([0n, 2n], DAYS).add("6h"),
      [6, 54],
      "hours since 2020-01-01 00:00:00",
    ],
    ["durations", wait.sub(times([1, 1], "days")), [-18, 12], "hours"],
    ["a ratio", wait.div("1D"), [0.25, 1.5], undefined],
    ["a scaled difference", end.sub(start).div(2), [126, 108], "hours"],
    ["other values in hours", wait.div(24), [0.25, 1.5], undefined],
    ["a comparison", start.add("10D").lt(end), [1, 0], undefined],
    ["with a Date", end.ge(new Date("2020-01-12")), [0, 1], undefined],
    [
      "hours as fractions of days",
      times([7305 + 1 / 24], "days since 2000-01-01").eq(times([1n], "hours since 2020-01-01")),
      [1],
      undefined,
    ],
    ["an extremum", start.add("10D").maximum(end), [10.5, 12], DAYS],
    ["a fill", start.where(start.gt(1)).fillNaN(end), [10.5, 2], DAYS],
    ["where", lz.where([1, 0], start, end), [0, 11], DAYS],
    ["clip", end.clip("2020-01-11T18:00", null), [18, 24], "hours since 2020-01-11"],
    ["a join", lz.concat([start, end]), [0, 48, 252, 264], "hours since 2020-01-01 00:00:00"],
    ["diff", start.diff(), [2], "days"],
    ["std", start.std(), 1, "days"],
    ["a product", times([2n], "h").mul(times([1800n], "s")), [3600], undefined],
    ["a negative", wait.neg(), [-6, -36], "hours"],
    [
      "unsigned dates",
      times(Uint32Array.of(5), DAYS).sub(times(Uint32Array.of(7), DAYS)),
      [-2],
      "days",
    ],
    ["their diff", times(Uint16Array.of(7, 5), DAYS).diff(), [-2], "days"],
    [
      "int32 past 2038",
      times(Int32Array.of(2e9), "s since 1970-01-01").add(times(Int32Array.of(3e8), "s")),
      [2.3e9],
      "s since 1970-01-01",
    ],
    [
      "float32 dates",
      times(Float32Array.of(20000 + 5 / 24, 20000 + 7 / 144), "days since 1950-01-01")
        .le("2004-10-04T01:10")
        .add(times(Float32Array.of(5 / 24, 0), DAYS).ge("2020-01-01T05:00")),
      [1, 1],
      undefined,
    ],
    ["float32 durations", times(Float32Array.of(0.1), "s").le("100ms"), [1], undefined],
    ["where, with a Date", lz.where([1, 0], start, new Date("2020-01-06")), [0, 5], DAYS],
    [
      "a midpoint",
      times([0n, NAT], DAYS)
        .add(times([4n, 2n], DAYS))
        .div(2),
      [2, NaN],
      undefined,
    ],
    ["diff in months", times([1, 4], "months since 2000-01").diff(), [3], "months"],
    ["a sum of dates", start.sum(), 2, undefined],
  ])("%s", async (_, x, values, units) => {
    expect(await withUnits(x)).toEqual([values, units]);
  });

  test("a result keeps them as an operand", async () => {
    expect(await listOf(start.sub(await end.compute()))).toEqual([-10.5, -9]);
  });

  test.each([
    [() => start.sub(start.assignAttrs({ calendar: "noleap" })), "calendars standard and noleap"],
    [() => start.lt(wait), "a date and a duration"],
    [() => lz.concat([start, wait]), "both dates and durations"],
    [
      () => times([1], "months since 2000-01").sub(times([1], "months since 2001-01")),
      "cannot be converted",
    ],
    [() => start.add("1M"), "months and years differ"],
    [() => wait.dt("year"), "does not hold times"],
    [() => start.dt("hour", { timeZone: "Mars/Olympus" }), "unknown time zone"],
  ])("mistake %# is refused", (build, text) => expect(build).toThrow(invalid(text)));

  test("a time that a finer unit cannot count is an error, not another time", async () => {
    await expect(
      times([-400_000n], DAYS)
        .lt(times([1n], NANOS))
        .compute(),
    ).rejects.toThrow(lazarrError("OVERFLOW", "int64"));
  });
});

describe("the least int64 is missing", () => {
  const T = 1_700_000_000_000_000_001n;
  const x = times([NAT, T + 2n, NAT, T, NAT], NANOS);

  test.each([
    ["count", x.count(), [2n]],
    ["min", x.min(), [T]],
    ["max", x.max(), [T + 2n]],
    ["max that skips nothing", x.max({ skipNaN: false }), [NAT]],
    ["first", x.first(), [T + 2n]],
    ["argmin", x.argmin(), [3n]],
    ["groups", x.groupBy([0, 1, 1, 1, 2]).min(), [NAT, T, NAT]],
    ["rank", x.rank(), [NaN, 2, NaN, 1, NaN]],
    ["isNaN", x.isNaN(), [1, 0, 1, 0, 1]],
    ["lt", x.lt("2030"), [0, 1, 0, 1, 0]],
    ["ne", x.ne(x), [1, 0, 1, 0, 1]],
    ["ffill", x.ffill(), [NAT, T + 2n, T + 2n, T, T]],
    ["bfill", x.bfill({ limit: 1 }), [T + 2n, T + 2n, T, T, NAT]],
    ["cummin", x.cummin(), [NAT, T + 2n, T + 2n, T, T]],
    ["fillNaN", x.fillNaN(0n), [0n, T + 2n, 0n, T, 0n]],
    ["where", x.where([1, 0, 1, 1, 1]), [NAT, NAT, NAT, T, NAT]],
    ["diff", x.ffill().diff(), [NAT, 0n, -2n, 0n]],
    ["sub", x.sub(x.min()), [NAT, 2n, NAT, 0n, NAT]],
    ["sum", x.sub(x.min()).sum(), [2n]],
    ["cumsum", x.sub(x.min()).cumsum(), [0n, 2n, 2n, 2n, 2n]],
    ["dt", x.dt("year"), [NaN, 2023, NaN, 2023, NaN]],
    ["mean", times([0n, NAT, 4n], DAYS).mean(), [2]],
    ["median", times([0n, NAT, 4n], DAYS).median(), [2]],
    ["a window", times([0n, NAT, 4n], DAYS).rolling(2, { minCount: 1 }).mean(), [0, 0, 4]],
    ["astype", times([0n, NAT], DAYS).astype("float32"), [0, NaN]],
    ["beside floats", lz.concat([times([NAT], DAYS), times([1], DAYS)]), [NaN, 1]],
    ["plain numbers keep it", lz.fromArray([NAT]).count(), [1n]],
  ])("%s", async (_, array, wanted) => expect(await rawOf(array)).toEqual(wanted));

  test("in results, and where an integer cannot say so", async () => {
    expect(await listOf(times([1n, NAT], DAYS))).toEqual([1, NaN]);
    expect([...(await x.unique()).data]).toEqual([T, T + 2n]);
    await expect(x.mod(7n).compute()).rejects.toThrow(lazarrError("OVERFLOW", "fillNaN"));
  });

  test("as a label", async () => {
    const y = series([1, 10, 100], "time", BigInt64Array.of(0n, NAT, 35n), { units: DAYS });
    for (const groups of [y.groupBy("time.month"), y.resample("1M"), y.groupBy("time")]) {
      expect(await listOf(groups.sum())).toEqual([1, 100]);
    }
    expect((await y.compute()).toRecords()[1]).toEqual({ time: null, value: 10 });
  });
});

describe("new labels are exact", () => {
  const labelsOf = ({ coords: { time } }) => [[...time.data], time.attrs.units];

  test("hours of an axis in days", async () => {
    const x = series(
      [1, 2, 3],
      "time",
      [0, 1, 2].map((hour) => 738841.25 + hour / 24),
      { units: "days since 1-1-1 00:00:0.0" },
    );
    expect(labelsOf(x.resample("1h").mean())).toEqual([
      [17732190, 17732191, 17732192],
      "hours since 0001-01-01 00:00:00",
    ]);
    expect(labelsOf(x.coarsen({ time: 2 }).mean())).toEqual([
      [1063931430, 1063931520],
      "minutes since 0001-01-01 00:00:00",
    ]);
  });

  test("nanoseconds from two epochs", () => {
    const part = (year) =>
      series([1, 2], "time", BigInt64Array.of(1n, 2n), {
        units: `nanoseconds since ${year}-01-01`,
      });
    const later = 366n * 86_400n * 10n ** 9n;
    expect(labelsOf(lz.concat([part(2020), part(2021)]))[0]).toEqual([
      1n,
      2n,
      later + 1n,
      later + 2n,
    ]);
  });

  test("Dates with milliseconds are stored as integers, and whole days stay floats", async () => {
    for (const [text, dtype] of [
      ["2023-05-06T07:08:09.457Z", "int64"],
      ["2023-05-06T00:00:00.000Z", "float64"],
    ]) {
      const path = `${newStore()}/v`;
      await series([1], "time", [new Date(text)]).toZarr(path);
      const stored = await lz.open(path);
      expect([stored.coords.time.dtype, await datesOf(stored)]).toEqual([dtype, [text]]);
    }
  });
});

describe("calendars", () => {
  const part = (day, calendar, epoch = "2020-01-01") =>
    series([day], "time", [day], { units: `days since ${epoch}`, calendar });

  test("the two Gregorian ones are one after 1582", async () => {
    expect(
      await listOf(
        lz.concat([part(0, "standard"), part(1, "proleptic_gregorian")]).sel({ time: "2020-01" }),
      ),
    ).toEqual([0, 1]);
    expect(() =>
      lz.concat([part(0, "standard", "1500-01-01"), part(1, "proleptic_gregorian")]),
    ).toThrow(invalid("differ before 1582"));
    expect(() => lz.concat([part(0, "standard"), part(1, "noleap")])).toThrow(
      /standard calendar and dates of the noleap/,
    );
    expect(() => part(59, "standard").add(part(59, "noleap"))).toThrow(
      invalid("2020-02-29 and 2020-03-01, in the calendars standard and noleap"),
    );
  });

  test("earlier standard dates are text", async () => {
    expect(await datesOf(part(29, "gregorian", "1200-01-01"))).toEqual(["1200-01-30T00:00:00"]);
  });
});

describe("axes of durations", () => {
  const lead = (labels, units) => series(labels.map(Number), "step", labels, { units });

  test("are selected, joined and resampled by their meaning", async () => {
    const x = lz.concat([lead([6n, 12n], "hours"), lead([1n, 2n], "days")]);
    expect([...x.coords.step.data]).toEqual([6, 12, 24, 48]);
    expect(await listOf(x.sel({ step: lz.slice("12:00:00", "1D") }))).toEqual([12, 1]);
    expect(await listOf(x.sel({ step: "700min" }, { nearest: true }))).toBe(12);
    const daily = x.resample("1D").sum();
    expect([await listOf(daily), [...daily.coords.step.data]]).toEqual([
      [19, 2],
      [6, 30],
    ]);
    expect(await listOf(lead([0, 0.4, 0.5, 1.2], "seconds").resample("500ms").count())).toEqual([
      2, 1, 1,
    ]);
    expect(() => x.sel({ step: "2020-01" })).toThrow(invalid("not a duration"));
    expect(() => lead([1], "days").add(lead([1], "hours"))).toThrow(invalid("1 days and 1 hours"));
  });
});

describe("fields", () => {
  test("float32 hours are whole", async () => {
    const labels = Float32Array.from({ length: 24 }, (_, hour) => 20000 + hour / 24);
    const x = series(new Array(24).fill(1), "time", labels, { units: "days since 1950-01-01" });
    expect(await listOf(x.groupBy("time.hour").count())).toEqual(new Array(24).fill(1));
    expect(x.sel({ time: "2004-10-04T01:00" }).shape).toEqual([]);
  });

  test("agree with the calendar's own, for any unit, epoch and dtype", async () => {
    const arbitrary = fc.record({
      calendar: fc.constantFrom(
        "standard",
        "proleptic_gregorian",
        "julian",
        "noleap",
        "all_leap",
        "360_day",
      ),
      unit: fc.constantFrom(
        ["days", 86400],
        ["hours", 3600],
        ["seconds", 1],
        ["milliseconds", 1e-3],
        ["nanoseconds", 1e-9],
      ),
      epoch: fc.constantFrom(
        "1582-10-01",
        "1970-01-01",
        "0001-01-01 00:00:07.5",
        "2000-02-28 23:59",
      ),
      Type: fc.constantFrom(Float64Array, Float32Array, BigInt64Array),
      seconds: fc.array(
        fc.oneof(
          fc.integer(),
          fc.integer({ min: -3e6, max: 3e6 }),
          fc.nat(9e5).map((own) => 3600 * own),
        ),
        { minLength: 20, maxLength: 20 },
      ),
    });
    await fc.assert(
      fc.asyncProperty(
        arbitrary,
        async ({ calendar, unit: [name, length], epoch, Type, seconds }) => {
          const data = Type.from(seconds, (own) =>
            Type === BigInt64Array ? BigInt(Math.round(own / length)) : own / length,
          );
          const x = times(data, `${name} since ${epoch}`, { calendar });
          const scale = requireTimeScale(x.attrs, "x", x.dtype);
          const fields = ["year", "month", "day", "dayOfYear", "hour", "minute", "second"];
          const results = await lz.compute(fields.map((field) => x.dt(field)));
          const wanted = Array.from(data, (value) => scale.toFields(value));
          expect(results.map((result) => result.toArray().map((own) => own + 0))).toEqual(
            fields.map((field) => wanted.map((own) => own[field])),
          );
        },
      ),
      {
        seed: Number(process.env.LAZARR_SEED ?? 1),
        numRuns: Number(process.env.LAZARR_RUNS ?? 60),
      },
    );
  });

  test.each([
    ["week", [53, 1, 9, 1]],
    ["dayOfWeek", [6, 0, 5, 0]],
    ["quarter", [1, 1, 1, 4]],
    ["daysInMonth", [31, 31, 29, 31]],
    ["decimalYear", [2021 + 2 / 365, 2021 + 3 / 365, 2020 + 59 / 366, 2024 + 364 / 366]],
  ])("%s", async (field, wanted) => {
    const dates = ["2021-01-03", "2021-01-04", "2020-02-29", "2024-12-30"].map(
      (text) => new Date(text),
    );
    expect(await listOf(lz.fromArray(dates).dt(field))).toEqual(wanted);
  });

  test.each(["Europe/Oslo", "America/Sao_Paulo", "Australia/Lord_Howe"])(
    "local time in %s is Intl's",
    async (timeZone) => {
      const starts = [1916, 2018, 2099, 2777].map((year) => Date.UTC(year));
      const dates = starts.flatMap((start) =>
        Array.from({ length: 2000 }, (_, at) => new Date(start + at * 263 * 60_000)),
      );
      const x = lz.fromArray(dates);
      const clock = x.dt("hour", { timeZone }).mul(100).add(x.dt("minute", { timeZone }));
      const { format } = new Intl.DateTimeFormat("en-GB", { timeZone, timeStyle: "short" });
      expect(await listOf(clock)).toEqual(
        dates.map((date) => Number(format(date).replace(":", ""))),
      );
    },
  );
});
