import fc from "fast-check";
import { expect, test } from "vitest";
import { requireTimeScale } from "#kernels/time";
import { byteEdits, edited, fuzz, outcomeOf } from "../support/fuzz.js";

const MILLISECOND = 1_000_000n;
const calendars = fc.constantFrom(
  ...["standard", "proleptic_gregorian", "julian", "noleap", "all_leap", "360_day"],
);
const scaleOf = (units, calendar) => requireTimeScale({ units, calendar }, "time");
const unix = (calendar) => scaleOf("ns since 1970-01-01", calendar);
const editedText = (text, edits) => Buffer.from(edited(Buffer.from(text), edits)).toString();

const two = (least, most) =>
  fc.integer({ min: least, max: most }).map((value) => String(value).padStart(2, "0"));

/** In the one form that Date.parse must read, with fields up to just past their range. */
const timestamps = fc
  .tuple(
    fc.tuple(two(0, 99), two(0, 99), two(0, 13), two(0, 28)),
    fc.tuple(two(0, 23), two(0, 60), two(0, 60), fc.integer({ min: 100, max: 999 })),
    fc.option(fc.tuple(fc.constantFrom("+", "-"), two(0, 25), two(0, 61))),
  )
  .map(([[century, year, month, day], [hour, minute, second, fraction], zone]) => {
    const offset = zone ? `${zone[0]}${zone[1]}:${zone[2]}` : "Z";
    return `${century}${year}-${month}-${day}T${hour}:${minute}:${second}.${fraction}${offset}`;
  });

test("an ISO string means what it does to Date", async () => {
  const check = async (text) => {
    const span = await outcomeOf(() => unix("proleptic_gregorian").spanOf(text));
    const milliseconds = span instanceof Error ? NaN : Number(span.start / MILLISECOND);
    expect(milliseconds).toBe(Date.parse(text));
  };
  await fuzz(timestamps, check, 1000);
});

test("a time's text leads back to it, in every calendar", async () => {
  const nanoseconds = fc.bigInt(-(10n ** 22n), 10n ** 22n);
  const check = async ([calendar, value]) => {
    const scale = unix(calendar);
    expect(scale.spanOf(scale.toText(value)).start).toBe(scale.toInstant(value));
  };
  await fuzz(fc.tuple(calendars, nanoseconds), check, 1000);
});

const dates = fc.oneof(
  timestamps,
  fc.constantFrom("1-1-1 0:0:0.0", "1992-10-8 15:15:42.5 -6:00", "19700101T000000Z", "-4713-1"),
  fc.constantFrom("1582-10-04", "1582-10-15 UTC", "999999-12-31", "2000-02-30", "0"),
);

test("any text names a span of time, or is refused", async () => {
  const check = async ([calendar, date, edits]) => {
    const span = await outcomeOf(() => unix(calendar).spanOf(editedText(date, edits)));
    if (!(span instanceof Error)) expect(span.stop).toBeGreaterThan(span.start);
  };
  await fuzz(fc.tuple(calendars, dates, byteEdits), check, 1000);
});

test("any units and values give a valid date, or are refused", async () => {
  const names = fc.constantFrom("weeks", "days", "h", "s", "ns", "months", "common_years");
  const units = fc
    .tuple(names, dates, fc.option(byteEdits, { freq: 2 }))
    .map(([name, date, edits]) => editedText(`${name} since ${date}`, edits ?? []));
  const values = fc.oneof(fc.double(), fc.integer(), fc.bigInt(-(2n ** 63n), 2n ** 64n));
  const check = async ([text, calendar, value]) => {
    const date = await outcomeOf(() => scaleOf(text, calendar).toDate(value));
    if (date instanceof Date) expect(date.getTime()).not.toBeNaN();
    else if (typeof date === "string") expect(date).toMatch(/^-?\d{4,}-\d\d-\d\dT[\d:.]{8,18}$/);
  };
  await fuzz(fc.tuple(units, calendars, values), check, 1000);
});
