// Reads and writes the CF attributes `units` and `calendar` of dates and durations.
import type { DType } from "../array/dtype.js";
import { invalid, quote } from "../check/errors.js";
import { suggest } from "../check/suggest.js";
import { CALENDARS, type Calendar, calendarNamed } from "./calendars.js";
import { advance, NANOSECONDS } from "./instants.js";
import { parseTimeSpan } from "./iso.js";
import { DurationScale, TimeScale } from "./scale.js";

type TimeAttrs = { readonly units?: unknown; readonly calendar?: unknown };

/** Numbers with their attributes, such as a coordinate. Text has no dtype. */
export interface WithUnits {
  readonly attrs: TimeAttrs;
  readonly dtype?: DType;
}

/** What the numbers of dates or of durations mean. */
export type TimeUnits = TimeScale | DurationScale;

const UNITS: readonly [RegExp, bigint][] = [
  [/^weeks?$/, 7n * NANOSECONDS.day],
  [/^(days?|d)$/, NANOSECONDS.day],
  [/^(hours?|hrs?|h)$/, NANOSECONDS.hour],
  [/^(minutes?|mins?)$/, NANOSECONDS.minute],
  [/^(seconds?|secs?|s)$/, NANOSECONDS.second],
  [/^(millisec(ond)?s?|msecs?|ms)$/, 1_000_000n],
  [/^(microsec(ond)?s?|usecs?|us)$/, 1000n],
  [/^(nanosec(ond)?s?|nsecs?|ns)$/, 1n],
];

const fixedUnit = (unit: string) => UNITS.find(([pattern]) => pattern.test(unit))?.[1];

/** Months and years are units only where all are equally long. */
function nanosecondsIn(unit: string, calendar: Calendar): bigint | undefined {
  if (calendar.name === "360_day" && /^months?$/.test(unit)) return 30n * NANOSECONDS.day;
  if (calendar.name === "noleap" && /^common_years?$/.test(unit)) return 365n * NANOSECONDS.day;
  return fixedUnit(unit);
}

const MONTH_NAMES = "jan feb mar apr may jun jul aug sep oct nov dec".split(" ");
const DAY_AND_MONTH_NAME = /^(\d\d?)[-\s]([a-z]{3})[-\s](\d{4})(?!\d)/i;
const YEAR_LAST = /^\d\d?[-/.]\d\d?[-/.]\d{4}(?!\d)/;

/** Rewrites the spellings of an epoch that Ferret, WRF and Go use as ISO 8601. */
const asIso = (date: string) =>
  date
    .replace(DAY_AND_MONTH_NAME, (whole, day, name, year) => {
      const month = MONTH_NAMES.indexOf(name.toLowerCase()) + 1;
      return month === 0 ? whole : `${year}-${month}-${day}`;
    })
    .replace(/^(\d{3,6})\/(\d\d?)\/(\d\d?)/, "$1-$2-$3")
    .replace(/(?<=^\d+-\d+-\d+)_/, " ")
    .replace(/(?<=[+-]\d\d:?\d\d) [A-Z]{3,5}$/, "");

/** The scale, or why there is none. */
function readScale({ units, calendar: given }: TimeAttrs, dtype?: DType): TimeScale | string {
  const match = typeof units === "string" ? /^(\w+)\s+since\s(.+)$/i.exec(units.trim()) : null;
  if (match === null) return `its units are ${quote(units)}, not "<unit> since <date>"`;
  const [name = "standard"] = [given ?? []].flat();
  const spelling = typeof name === "string" ? name : quote(name);
  const calendar = calendarNamed(spelling);
  if (calendar === undefined) {
    return `its calendar ${quote(name)} is unknown. ${suggest(spelling, [...CALENDARS.keys()])}`;
  }
  const unit = nanosecondsIn(match[1].toLowerCase(), calendar);
  if (unit === undefined) {
    return `${quote(match[1])} is not a fixed length of time in the ${calendar.name} calendar`;
  }
  const date = match[2].trim();
  if (YEAR_LAST.test(date)) {
    return `${quote(date)} is ambiguous, since either the day or the month may come first. Write the year first`;
  }
  const epoch = parseTimeSpan(calendar, asIso(date))?.start;
  if (epoch === undefined) return `${quote(date)} is not a date of the ${calendar.name} calendar`;
  // In these two calendars CF has no year 0, so its year -1 is ISO's year 0.
  const skipsZero = date.startsWith("-") && ["standard", "julian"].includes(calendar.name);
  const origin = skipsZero ? advance(calendar, epoch, 1, "year") : epoch;
  return new TimeScale(calendar, origin, unit, dtype);
}

/** The scale of dates that CF `units` and `calendar` describe, or undefined if they describe none. */
export function timeScaleOf(attrs: TimeAttrs, dtype?: DType): TimeScale | undefined {
  const scale = typeof attrs.units === "string" ? readScale(attrs, dtype) : "";
  return typeof scale === "string" ? undefined : scale;
}

/** As `timeScaleOf`, but throws an error that says why `what` does not hold times. */
export function requireTimeScale(attrs: TimeAttrs, what: string, dtype?: DType): TimeScale {
  const scale = readScale(attrs, dtype);
  if (typeof scale === "string") throw invalid(`${what} does not hold times: ${scale}`);
  return scale;
}

/** The scale of dates or of durations, or undefined for any other values. */
export function timeUnitsOf({ attrs, dtype }: WithUnits): TimeUnits | undefined {
  if (typeof attrs.units !== "string" || dtype === undefined || dtype === "bool") return undefined;
  // A short symbol keeps its case, since "S" is the siemens and "H" the henry.
  const name = attrs.units.trim();
  const unit = fixedUnit(name.length > 2 ? name.toLowerCase() : name);
  return unit === undefined ? timeScaleOf(attrs, dtype) : new DurationScale(unit, dtype);
}

/** Whether the units have an epoch. That includes units such as "months since 2000-01", which give no `TimeScale`. */
export const hasEpoch = ({ units }: TimeAttrs) =>
  typeof units === "string" && /\ssince\s/i.test(units);

/** Whether the epoch and the calendar of dates are spelt in the way that every CF reader knows. */
export function hasUsualSpelling({ units, calendar = "standard" }: TimeAttrs): boolean {
  const date = String(units).replace(/^.*?\ssince\s+/i, "");
  return asIso(date) === date && CALENDARS.has(String(calendar).trim().toLowerCase());
}
