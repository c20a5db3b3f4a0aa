import type { Attrs } from "#kernels";
import type { TimeType, TimeUnit } from "../metadata/data-type.js";

/** For each NumPy time unit: the CF unit that replaces it, and how many of those make one NumPy unit. */
const CF_UNITS: Record<Exclude<TimeUnit, "generic">, [string, number]> = {
  Y: ["years", 1],
  M: ["months", 1],
  W: ["days", 7],
  D: ["days", 1],
  h: ["hours", 1],
  m: ["minutes", 1],
  s: ["seconds", 1],
  ms: ["milliseconds", 1],
  us: ["microseconds", 1],
  μs: ["microseconds", 1],
  ns: ["nanoseconds", 1],
  ps: ["nanoseconds", 1e-3],
  fs: ["nanoseconds", 1e-6],
  as: ["nanoseconds", 1e-9],
};

/** For dates counted in months or years, which CF cannot do: the months in one count. */
export function monthsPerCount({ kind, unit, step }: TimeType): number | undefined {
  return kind === "datetime" && (unit === "Y" || unit === "M")
    ? step * (unit === "Y" ? 12 : 1)
    : undefined;
}

/**
 * The number of days in the first `months` months from 1970. Whole cycles of 400 years are counted separately, so that
 * the result may lie beyond the range of a `Date`.
 */
export const daysIn = (months: number) =>
  Math.trunc(months / 4800) * 146_097 + Date.UTC(1970, months % 4800) / 86_400_000;

/** The CF attributes of a NumPy time, and what its counts must be multiplied by to suit them. */
export function timeUnits(time: TimeType): { attrs: Attrs; scale?: number } {
  if (time.unit === "generic") return { attrs: {} };
  // The reader has turned counts of months into days.
  const [units, multiple] = monthsPerCount(time) ? ["days", 1] : CF_UNITS[time.unit];
  const scale = monthsPerCount(time) ? 1 : multiple * time.step;
  const attrs =
    time.kind === "datetime"
      ? { units: `${units} since 1970-01-01`, calendar: "proleptic_gregorian" }
      : { units };
  return { attrs, scale: scale === 1 ? undefined : scale };
}
