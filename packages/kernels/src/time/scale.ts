// What the numbers of CF dates and durations mean.
import { types } from "node:util";
import type { DType } from "../array/dtype.js";
import { invalid, quote } from "../check/errors.js";
import { type Calendar, type CalendarName, GREGORIAN_REFORM } from "./calendars.js";
import { formatDuration, parseDuration } from "./durations.js";
import {
  advance,
  fieldsOfInstant,
  floorDivide,
  type Instant,
  NANOSECONDS,
  startOf,
  type TimeFields,
  type TimeStep,
} from "./instants.js";
import { formatTimeFields, parseTimeSpan, type TimeSpan } from "./iso.js";

const MILLISECOND = 1_000_000n;
const { day: DAY, hour: HOUR, minute: MINUTE, second: SECOND } = NANOSECONDS;

/** The int64 that stands for a missing date or duration, as in NumPy and xarray. */
export const NOT_A_TIME = -(2n ** 63n);

/** Whether a date or a duration is missing. */
export const isMissingTime = (value: number | bigint) =>
  value === NOT_A_TIME || Number.isNaN(value);

/** About 2.7 billion years. It keeps day numbers exact, and stops an unmasked fill value. */
export const MAX_NANOSECONDS = 1e12 * Number(DAY);

/** How far from a whole minute, in units, a value may have been left by printing 7 digits. */
export const PRINTING_ERROR = 2e-7;

/** The units that every CF reader knows, from the longest down, in nanoseconds. */
export const UNIT_NAMES: ReadonlyMap<bigint, string> = new Map([
  [DAY, "days"],
  [HOUR, "hours"],
  [MINUTE, "minutes"],
  [SECOND, "seconds"],
  [MILLISECOND, "milliseconds"],
  [1000n, "microseconds"],
  [1n, "nanoseconds"],
]);

const FINE_STEPS = [MINUTE, SECOND, MILLISECOND, 1000n];
const COARSE_STEPS = [DAY, HOUR, 30n * MINUTE, 15n * MINUTE, 5n * MINUTE];

/**
 * Numbers that count units from an epoch. To compare or step through times, turn values into
 * instants: they are exact, and agree with the fields of a date where a float was rounded.
 */
abstract class Scale {
  /** The instant of the value 0. */
  readonly epoch: Instant;
  /** In nanoseconds. */
  readonly unit: bigint;
  readonly isFloat32: boolean;

  constructor(epoch: Instant, unit: bigint, dtype: DType | undefined) {
    this.epoch = epoch;
    this.unit = unit;
    this.isFloat32 = dtype === "float32";
  }

  /** What a float may be rounded to a multiple of, from the roundest down. */
  get roundingSteps(): readonly bigint[] {
    return this.isFloat32 ? [...COARSE_STEPS, ...FINE_STEPS] : FINE_STEPS;
  }

  /** Whole floats up to this size are taken as they are. */
  get greatestExact(): number {
    return this.isFloat32 ? 2 ** 24 : Number.MAX_SAFE_INTEGER;
  }

  /** Integers are exact. A float goes to the roundest time within its own error. NaN throws. */
  toInstant(value: number | bigint): Instant {
    const unit = Number(this.unit);
    if (!(Math.abs(Number(value)) * unit < MAX_NANOSECONDS)) {
      throw invalid(`the value ${value} is not a time that a calendar can hold`);
    }
    const whole = typeof value === "bigint" ? value : Math.floor(value);
    const start = this.epoch + BigInt(whole) * this.unit;
    if (typeof value === "bigint") return start;
    if (value === whole && Math.abs(value) <= this.greatestExact) return start;
    const instant = start + BigInt(Math.round((value - Number(whole)) * unit));
    const error = Math.abs(value) * Number.EPSILON * unit;
    for (const step of this.roundingSteps) {
      const rounded = floorDivide(instant + step / 2n, step) * step;
      const distance = Number(rounded - instant);
      const slack = step === MINUTE ? PRINTING_ERROR * unit : 0;
      if (Math.abs(distance) <= error + slack) return rounded;
      if (this.isFloat32 && Math.fround(value + distance / unit) === value) return rounded;
    }
    return instant;
  }

  /** The value, in the scale's units. */
  fromInstant(instant: Instant): number {
    const elapsed = instant - this.epoch;
    return Number(elapsed / this.unit) + Number(elapsed % this.unit) / Number(this.unit);
  }

  /** Whether equal numbers stand for equal times in both. */
  countsLike(other: Scale): boolean {
    return this.unit === other.unit && this.epoch === other.epoch;
  }
}

/** Of lengths of time. The instant of a duration is its length in nanoseconds. */
export class DurationScale extends Scale {
  readonly kind = "duration";
  readonly calendar = undefined;

  constructor(unit: bigint, dtype?: DType) {
    super(0n, unit, dtype);
  }

  /** Such as "36h". */
  toText(value: number | bigint): string {
    return formatDuration(this.toInstant(value));
  }

  /** The one instant that a text such as "6h" or "06:00:00" names. */
  spanOf(text: string | Date): TimeSpan {
    const start = typeof text === "string" ? parseDuration(text) : undefined;
    if (start !== undefined) return { start, stop: start + 1n };
    throw invalid(`${quote(text)} is not a duration such as "15min", "6h", "2D" or "HH:MM:SS"`);
  }

  /** The same kind of scale in one of `UNIT_NAMES`. */
  rescaled(unit: bigint): DurationScale {
    return new DurationScale(unit);
  }

  /** The attributes that state this scale. xarray reads durations as such only by `dtype`. */
  toAttrs(): { units: string; dtype: string } {
    const resolution = ["ns", "us", "ms"].find((_, power) => this.unit === 1000n ** BigInt(power));
    const units = UNIT_NAMES.get(this.unit) ?? "weeks";
    return { units, dtype: `timedelta64[${resolution ?? "s"}]` };
  }
}

/** Of dates in a calendar. */
export class TimeScale extends Scale {
  readonly kind = "date";
  readonly #calendar: Calendar;

  constructor(calendar: Calendar, epoch: Instant, unit: bigint, dtype?: DType) {
    super(epoch, unit, dtype);
    this.#calendar = calendar;
  }

  get calendar(): CalendarName {
    return this.#calendar.name;
  }

  /** Whether the calendar is today's, at least from 1582 on. */
  get isGregorian(): boolean {
    return this.calendar === "standard" || this.calendar === "proleptic_gregorian";
  }

  toFields(value: number | bigint): TimeFields {
    return fieldsOfInstant(this.#calendar, this.toInstant(value));
  }

  /** A `Date` where that shows the same day, which is in the Gregorian calendar. Else an ISO string. */
  toDate(value: number | bigint): Date | string {
    const instant = this.toInstant(value);
    const date = new Date(Number(floorDivide(instant, MILLISECOND)));
    return this.hasDateAt(instant) && !Number.isNaN(date.getTime()) ? date : this.toText(value);
  }

  /** An ISO string without a zone, in any calendar. */
  toText(value: number | bigint): string {
    return this.textOfInstant(this.toInstant(value));
  }

  textOfInstant(instant: Instant): string {
    return formatTimeFields(fieldsOfInstant(this.#calendar, instant));
  }

  /** The instants that a date covers: all of June for "2013-06", one millisecond for a `Date`. */
  spanOf(date: string | Date): TimeSpan {
    if (types.isDate(date) && Number.isNaN(date.getTime())) throw invalid("the Date is invalid");
    if (types.isDate(date) && this.isGregorian) {
      const start = BigInt(date.getTime()) * MILLISECOND;
      return { start, stop: start + MILLISECOND };
    }
    const text = types.isDate(date) ? date.toISOString() : date;
    const span = parseTimeSpan(this.#calendar, text);
    if (span !== undefined) return span;
    throw invalid(`${quote(text)} is not an ISO date of the ${this.calendar} calendar`);
  }

  /** The start of the year, month, day and so on that holds `instant`. */
  startOf(instant: Instant, step: TimeStep): Instant {
    return startOf(this.#calendar, instant, step);
  }

  /** `count` years, months, days and so on after `instant`. */
  advance(instant: Instant, count: number, step: TimeStep): Instant {
    return advance(this.#calendar, instant, count, step);
  }

  /** Whether this calendar and JavaScript's give `instant` the same date. */
  hasDateAt(instant: Instant): boolean {
    if (this.calendar !== "standard") return this.isGregorian;
    return instant >= BigInt(GREGORIAN_REFORM) * DAY;
  }

  /** The same calendar in one of `UNIT_NAMES`, and perhaps from another epoch. */
  rescaled(unit: bigint, epoch = this.epoch): TimeScale {
    return new TimeScale(this.#calendar, epoch, unit);
  }

  /** The attributes that state this scale, if its unit is one of `UNIT_NAMES`. */
  toAttrs(): { units: string; calendar: string } {
    const fields = fieldsOfInstant(this.#calendar, this.epoch);
    const skipsZero = fields.year <= 0 && ["standard", "julian"].includes(this.calendar);
    const epoch = formatTimeFields(skipsZero ? { ...fields, year: fields.year - 1 } : fields);
    const units = `${UNIT_NAMES.get(this.unit)} since ${epoch.replace("T", " ")}`;
    return { units, calendar: this.calendar };
  }
}
