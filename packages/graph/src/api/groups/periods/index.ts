// Cuts a range of times into the periods that `resample` groups by.
import {
  floorDivide,
  type Instant,
  NANOSECONDS,
  type TimeScale,
  type TimeUnits,
} from "#kernels/time";
import { evenPeriods } from "./even.js";
import type { Periods, Rule } from "./rule.js";
import { stepsOf } from "./steps.js";
import { unevenPeriods } from "./uneven.js";

export { type PeriodOptions, type Rule, ruleOf } from "./rule.js";

const DAY = NANOSECONDS.day;

/**
 * Returns the periods that cover `range`, which is the earliest and the latest time. Periods of dates count from
 * the start of the local day, week, month, quarter or year of the earliest time. Periods of durations count from
 * the earliest time itself.
 */
export function periodsOver(
  range: readonly [Instant, Instant],
  rule: Rule,
  units: TimeUnits,
): Periods {
  const { period, zone } = rule;
  const firstDay = floorDivide(zone.clockAt(range[0]), DAY);
  if (period.kind === "elapsed") {
    const anchor = units.kind === "date" ? zone.firstAt(firstDay * DAY) : range[0];
    return evenPeriods(rule, units, range, anchor, period.length);
  }
  // `parsePeriod` gives steps of the calendar only for dates.
  const scale = units as TimeScale;
  if (period.kind === "months" || period.isByEnd || !zone.isFixed)
    return unevenPeriods(rule, period, scale, range);
  const steps = stepsOf(period, scale);
  const anchor = zone.firstAt(BigInt(steps.markedDay(steps.lastMarkedBy(Number(firstDay)))) * DAY);
  return evenPeriods(rule, units, range, anchor, BigInt(period.count) * BigInt(period.step) * DAY);
}
