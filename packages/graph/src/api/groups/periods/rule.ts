// Checks a period together with the options that place it, and fills in their defaults.
import { checkChoice, invalid, LazarrError, quote } from "#kernels";
import { type Instant, NANOSECONDS, parseDuration, type TimeUnits } from "#kernels/time";
import type { Node } from "../../../ir/node.js";
import { UTC, type Zone, zoneOf } from "../../time/zones.js";
import { type Period, parsePeriod } from "./names.js";

/** The options that say where periods lie, and how they are labelled. */
export interface PeriodOptions {
  /** Moves the edges of the periods by a duration, such as "6h" or "-30min". Not for months or longer. */
  offset?: string;
  /** Which edge a period includes. "left" by default, but "right" for "ME", "QE", "YE" and "W-SUN" and the like. */
  closed?: "left" | "right";
  /** Which edge labels a period. It has the same default as `closed`. */
  label?: "left" | "right";
  /** The zone whose days count: a name such as "Europe/Oslo", or an offset such as "+05:30". UTC by default. */
  timeZone?: string;
}

/** How to cut time into periods. */
export interface Rule {
  /** The period as the user wrote it, in quotes. */
  readonly name: string;
  readonly period: Period;
  /** In nanoseconds. */
  readonly offset: bigint;
  readonly closed: "left" | "right";
  readonly label: "left" | "right";
  readonly zone: Zone;
}

/** The consecutive periods that a rule makes of a range of times. */
export interface Periods {
  readonly count: number;
  /** The label of each period, in order. */
  labels(): Iterable<Instant>;
  /** The index of each time's period as int32, which is -1 for a missing time. */
  codesOf(times: Node): Node;
}

/** Periods are limited in number because each has a label in memory. */
const MOST_PERIODS = 10_000_000;

export function checkPeriodCount(count: number, { name }: Rule): number {
  if (count <= MOST_PERIODS) return count;
  throw new LazarrError(
    "UNSUPPORTED",
    `the times span more than ${MOST_PERIODS} periods of ${name}`,
  );
}

function checkOffset(given: unknown, period: Period, zone: Zone, name: string): bigint {
  if (given === undefined) return 0n;
  const offset = typeof given === "string" ? parseDuration(given) : undefined;
  if (offset === undefined)
    throw invalid(`offset must be a duration such as "6h" or "-30min", not ${quote(given)}`);
  if (offset === 0n || period.kind === "elapsed") return offset;
  // pandas ignores an offset on these, so to apply it would give another answer than pandas does.
  if (period.kind === "months" || period.isByEnd) {
    throw invalid(
      `offset does not apply to the period ${name}. To start its days at 06:00 UTC, for example, give timeZone: "-06:00"`,
    );
  }
  if (!zone.isFixed && offset % NANOSECONDS.second !== 0n)
    throw invalid(`the offset of days in a named zone must be whole seconds, not ${quote(given)}`);
  return offset;
}

function checkZone(timeZone: unknown, units: TimeUnits): Zone {
  if (timeZone === undefined) return UTC;
  if (units.kind === "date") return zoneOf(timeZone, units);
  throw invalid("timeZone applies to dates, but the axis holds durations");
}

export function ruleOf(given: unknown, options: PeriodOptions, units: TimeUnits): Rule {
  const [period, name] = [parsePeriod(given, units.kind), quote(given)];
  const zone = checkZone(options.timeZone, units);
  const usual = period.kind !== "elapsed" && period.isByEnd ? "right" : "left";
  const side = (option: "closed" | "label") =>
    checkChoice(options[option] ?? usual, ["left", "right"], `value of ${option}`);
  const offset = checkOffset(options.offset, period, zone, name);
  return { name, period, offset, closed: side("closed"), label: side("label"), zone };
}
