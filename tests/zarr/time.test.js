import { expect, test } from "vitest";
import { requireTimeScale, timeScaleOf } from "#kernels/time";
import { lazarrError } from "../support/errors.js";

const scale = (units, calendar) => requireTimeScale({ units, calendar }, "time");

test.each([
  ["hours since 1800-01-01", undefined, 1867128, "2013-01-01T00:00:00"],
  ["hours since 1-1-1 00:00:0.0", "standard", 17067072, "1948-01-01T00:00:00"],
  ["days since 1582-10-04", "gregorian", 1, "1582-10-15T00:00:00"],
  ["days since 1582-10-04", "proleptic_gregorian", 1, "1582-10-05T00:00:00"],
  ["days since -4713-01-01 12:00", "standard", 2451545, "2000-01-01T12:00:00"],
  ["day since 1900-02-28", "julian", 1, "1900-02-29T00:00:00"],
  ["days since 2000-02-28", "365_day", 1, "2000-03-01T00:00:00"],
  ["days since 2001-02-28", "all_leap", 1, "2001-02-29T00:00:00"],
  ["days since 2001-02-28", "360_day", 2.25, "2001-02-30T06:00:00"],
  ["months since 1960-01-01", "360_day", 13.5, "1961-02-16T00:00:00"],
  ["seconds since 1992-10-8 15:15:42.5 -6:00", "standard", 0, "1992-10-08T21:15:42.500"],
  ["Minutes since 2002-06-01T09:00:00Z", "Standard", -541, "2002-05-31T23:59:00"],
  ["seconds since 19700101T000000Z", "standard", 60, "1970-01-01T00:01:00"],
  ["days since 2000-01-01 1200", "standard", 0, "2000-01-01T12:00:00"],
  ["days since 2000-01-01T0630Z", "standard", 0, "2000-01-01T06:30:00"],
  ["days since 2000-01-01 12:00 0130", "standard", 0, "2000-01-01T10:30:00"],
  ["days since 1950-01-01 00:00:00.000000", "noleap", 0.9999999, "1950-01-02T00:00:00"],
  ["days since 1850-01-01", "noleap", 54750 + 1 / 24, "2000-01-01T01:00:00"],
  ["days since 2000/01/02", "standard", 0, "2000-01-02T00:00:00"],
  ["hours since 01-Feb-2000 06:00", "standard", 1, "2000-02-01T07:00:00"],
  ["minutes since 2000-01-01_06:00:00", "standard", 1, "2000-01-01T06:01:00"],
  ["seconds since 2000-01-01 00:00:00 +0000 UTC", "standard", 1, "2000-01-01T00:00:01"],
  ["seconds since 2000-01-01 00:00:00 +0100 CET", "standard", 0, "1999-12-31T23:00:00"],
  ["days since 2000-02-28", "no_leap", 1, "2000-03-01T00:00:00"],
  ["days since 2000-02-28", "365_days", 1, "2000-03-01T00:00:00"],
  ["days since 2000-02-28", "360-days", 2, "2000-02-30T00:00:00"],
  ["ns since 1970-01-01", "standard", 1700000000123456789n, "2023-11-14T22:13:20.123456789"],
])("%s (%s) at %s is %s", (units, calendar, value, text) => {
  expect(scale(units, calendar).toText(value)).toBe(text);
});

test("the proleptic calendar agrees with Date, and each day starts at its value", () => {
  const days = scale("days since 1970-01-01", "proleptic_gregorian");
  for (let value = -800_000; value < 200_000; value += 97) {
    const date = new Date(value * 86_400_000);
    const fields = days.toFields(value);
    expect([
      fields.year,
      fields.month,
      fields.day,
      days.fromInstant(days.startOf(days.toInstant(value + 0.5), "day")),
    ]).toEqual([date.getUTCFullYear(), date.getUTCMonth() + 1, date.getUTCDate(), value]);
  }
});

test("only Gregorian calendars give Dates", () => {
  expect(scale("hours since 2000-01-01").toDate(6)).toEqual(new Date("2000-01-01T06:00Z"));
  expect(scale("hours since 2000-01-01", "noleap").toDate(6)).toBe("2000-01-01T06:00:00");
  expect(scale("days since 999999-12-30").toDate(1)).toBe("999999-12-31T00:00:00");
});

test.each([
  ["standard", "2000", [0, 366]],
  ["standard", "2000-02", [31, 60]],
  ["noleap", "2000-02", [31, 59]],
  ["360_day", "2000-02-30", [59, 60]],
  ["standard", "2000-01-02T06", [1.25, 1 + 7 / 24]],
  ["noleap", new Date("2000-03-01"), [59, 59 + 1 / 86_400_000]],
])("in the %s calendar %s covers %s", (calendar, date, values) => {
  const days = scale("days since 2000-01-01", calendar);
  const { start, stop } = days.spanOf(date);
  expect([days.fromInstant(start), days.fromInstant(stop)]).toEqual(values);
});

test("stepping by months stays within each month", () => {
  const days = scale("days since 2000-01-31");
  const later = (count, step) =>
    days.toText(days.fromInstant(days.advance(days.toInstant(0), count, step))).slice(0, 10);
  expect([later(1, "month"), later(-2, "month"), later(1, "year"), later(30, "day")]).toEqual([
    "2000-02-29",
    "1999-11-30",
    "2001-01-31",
    "2000-03-01",
  ]);
  expect(days.fromInstant(days.startOf(days.toInstant(10.5), "month"))).toBe(1);
});

test("what is not a time says why", () => {
  expect(timeScaleOf({ units: "K" })).toBeUndefined();
  const refuses = (run, text) => expect(run).toThrow(lazarrError("INVALID_ARGUMENT", text));
  refuses(() => scale("months since 2000-01-01"), "not a fixed length");
  refuses(() => scale("days since 2000-01-01", "noleep"), 'Did you mean "noleap"');
  refuses(() => scale("days since 2000-01-01", { toString: 1 }), "is unknown");
  refuses(() => scale("days since 2000-01-01 00:00+00:60"), "not a date");
  refuses(() => scale("days since 2000-01-01 00:00+24"), "not a date");
  refuses(() => scale("days since 01-01-2000"), "ambiguous");
  refuses(() => scale("days since 1/2/2000 00:00"), "ambiguous");
  refuses(() => scale("days since 1582-10-10"), "not a date of the standard calendar");
  refuses(() => scale("days since 2000-01-01", "noleap").spanOf("2000-02-29"), "noleap");
  refuses(() => scale("days since 2000-01-01").toFields(9.97e36), "not a time");
});
