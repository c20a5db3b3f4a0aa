import { type Calendar, type CalendarDate, hasDate } from "./calendars.js";

/** Nanoseconds since the start of a calendar's day 0. Exact, so instants compare safely. */
export type Instant = bigint;

export interface TimeOfDay {
  readonly hour: number;
  readonly minute: number;
  readonly second: number;
  readonly nanosecond: number;
}

export interface TimeFields extends CalendarDate, TimeOfDay {
  readonly dayOfYear: number;
}

/** Fields that are left out take their least value. */
export type PartialFields = { readonly year: number } & Partial<CalendarDate & TimeOfDay>;

export type TimeStep = "year" | "month" | "day" | "hour" | "minute" | "second";

export const NANOSECONDS = {
  second: 1_000_000_000n,
  minute: 60_000_000_000n,
  hour: 3_600_000_000_000n,
  day: 86_400_000_000_000n,
} as const;

export function floorDivide(value: bigint, divisor: bigint): bigint {
  return value / divisor - (value % divisor < 0n ? 1n : 0n);
}

export function instantOfFields(calendar: Calendar, fields: PartialFields): Instant {
  const { year, month = 1, day = 1, hour = 0, minute = 0, second = 0, nanosecond = 0 } = fields;
  const seconds = (hour * 60 + minute) * 60 + second;
  const midnight = BigInt(calendar.dayNumber({ year, month, day })) * NANOSECONDS.day;
  return midnight + BigInt(seconds) * NANOSECONDS.second + BigInt(nanosecond);
}

export function fieldsOfInstant(calendar: Calendar, instant: Instant): TimeFields {
  const days = floorDivide(instant, NANOSECONDS.day);
  const sinceMidnight = Number(instant - days * NANOSECONDS.day);
  const seconds = Math.floor(sinceMidnight / 1e9);
  const { year, month, day } = calendar.dateOf(Number(days));
  return {
    year,
    month,
    day,
    hour: Math.floor(seconds / 3600),
    minute: Math.floor(seconds / 60) % 60,
    second: seconds % 60,
    nanosecond: sinceMidnight % 1e9,
    dayOfYear: Number(days) - calendar.dayNumber({ year, month: 1, day: 1 }) + 1,
  };
}

/** The start of the year, month, day and so on that holds `instant`. */
export function startOf(calendar: Calendar, instant: Instant, step: TimeStep): Instant {
  if (step !== "year" && step !== "month") {
    return floorDivide(instant, NANOSECONDS[step]) * NANOSECONDS[step];
  }
  const { year, month } = fieldsOfInstant(calendar, instant);
  return instantOfFields(calendar, { year, month: step === "year" ? 1 : month });
}

/** `count` steps later. A day that the new month lacks becomes the last one before it. */
export function advance(calendar: Calendar, from: Instant, count: number, step: TimeStep): Instant {
  if (step !== "year" && step !== "month") return from + BigInt(count) * NANOSECONDS[step];
  const fields = fieldsOfInstant(calendar, from);
  const months = fields.year * 12 + fields.month - 1 + (step === "year" ? 12 * count : count);
  const year = Math.floor(months / 12);
  const moved = { ...fields, year, month: months - 12 * year + 1 };
  while (!hasDate(calendar, moved)) moved.day--;
  return instantOfFields(calendar, moved);
}
