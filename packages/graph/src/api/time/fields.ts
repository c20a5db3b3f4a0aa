// The fields of dates, as element-wise steps that run natively and fuse with what follows.

import { checkChoice } from "#kernels";
import {
  CALENDARS,
  type Calendar,
  type CalendarName,
  GREGORIAN_REFORM,
  type TimeScale,
} from "#kernels/time";
import type { Node } from "../../ir/node.js";
import { apply, mapNode } from "../../ops/map/index.js";
import { floorDiv, remainder, splitSeconds } from "./seconds.js";
import { inTimeZone } from "./zones.js";

/** A numeric field of a date. Monday is day 0 of the week, and weeks are ISO 8601's. */
export type TimeField =
  | "year"
  | "quarter"
  | "month"
  | "week"
  | "day"
  | "dayOfYear"
  | "dayOfWeek"
  | "daysInMonth"
  | "hour"
  | "minute"
  | "second"
  | "decimalYear";

/** The years after which each calendar repeats. */
const CYCLE_YEARS = { proleptic_gregorian: 400, julian: 4, noleap: 1, all_leap: 1, "360_day": 1 };

/** October 1582, in which the standard calendar leaves out ten days. */
const REFORM_MONTH = 1582 * 12 + 9;

/** Months count from January of the year 0, and days as the calendar numbers them. */
interface Months {
  monthOf(day: Node): Node;
  firstDayOf(month: Node): Node;
}

/** Looks a day or a month up in a table of the first days of one cycle's months. */
function cyclicMonths(name: keyof typeof CYCLE_YEARS): Months {
  const calendar = CALENDARS.get(name) as Calendar;
  const count = 12 * CYCLE_YEARS[name];
  const dayOf = (month: number) =>
    calendar.dayNumber({ year: Math.floor(month / 12), month: (month % 12) + 1, day: 1 });
  const origin = dayOf(0);
  const starts = Float64Array.from({ length: count + 1 }, (_, month) => dayOf(month) - origin);
  const days = starts[count];
  return {
    monthOf(day) {
      const since = apply("sub", day, origin);
      const within = mapNode(
        { name: "bin", edges: starts, closed: "left" },
        remainder(since, days),
      );
      return apply("add", apply("mul", floorDiv(since, days), count), within);
    },
    firstDayOf(month) {
      const index = apply("where", apply("isNaN", month), 0, remainder(month, count));
      const within = mapNode(
        { name: "pick", table: starts },
        mapNode({ name: "astype", dtype: "int32" }, index),
      );
      return apply("add", apply("add", apply("mul", floorDiv(month, count), days), origin), within);
    },
  };
}

const known = new Map<CalendarName, Months>();

function monthsOf(name: CalendarName): Months {
  if (name !== "standard") {
    if (!known.has(name)) known.set(name, cyclicMonths(name));
    return known.get(name) as Months;
  }
  const [later, earlier] = [monthsOf("proleptic_gregorian"), monthsOf("julian")];
  return {
    monthOf: (day) =>
      apply("where", apply("ge", day, GREGORIAN_REFORM), later.monthOf(day), earlier.monthOf(day)),
    firstDayOf: (month) =>
      apply(
        "where",
        apply("gt", month, REFORM_MONTH),
        later.firstDayOf(month),
        earlier.firstDayOf(month),
      ),
  };
}

/** The weekday of each calendar's day 0. Those of the model calendars are cftime's. */
const FIRST_WEEKDAY: Partial<Record<CalendarName, number>> = { all_leap: 6, "360_day": 2 };

export const weekdayOfDayZero = (calendar: CalendarName) => FIRST_WEEKDAY[calendar] ?? 3;

/** The parts of dates that their fields are made from. */
class Dates {
  readonly seconds: Node;
  readonly nanoseconds: Node;
  readonly day: Node;
  readonly months: Months;
  readonly calendar: CalendarName;

  constructor(node: Node, scale: TimeScale, timeZone: string | undefined) {
    const { seconds, nanoseconds } = splitSeconds(node, scale);
    this.seconds = timeZone === undefined ? seconds : inTimeZone(seconds, scale, timeZone);
    this.nanoseconds = nanoseconds;
    this.day = floorDiv(this.seconds, 86_400);
    this.calendar = scale.calendar;
    this.months = monthsOf(scale.calendar);
  }

  get month(): Node {
    return this.months.monthOf(this.day);
  }

  get dayOfWeek(): Node {
    return remainder(apply("add", this.day, weekdayOfDayZero(this.calendar)), 7);
  }

  /** The first day of the year that holds `day`, or of a later one. */
  newYear(day: Node, yearsLater = 0): Node {
    const year = apply("add", floorDiv(this.months.monthOf(day), 12), yearsLater);
    return this.months.firstDayOf(apply("mul", year, 12));
  }
}

function dayOfMonth({ day, month, months, calendar }: Dates): Node {
  const own = apply("add", apply("sub", day, months.firstDayOf(month)), 1);
  if (calendar !== "standard") return own;
  const followsGap = apply(
    "and",
    apply("eq", month, REFORM_MONTH),
    apply("ge", day, GREGORIAN_REFORM),
  );
  return apply("where", followsGap, apply("add", own, 10), own);
}

/** An ISO week belongs to the year of its Thursday. */
function isoWeek(dates: Dates): Node {
  const thursday = apply("add", apply("sub", dates.day, dates.dayOfWeek), 3);
  return apply("add", floorDiv(apply("sub", thursday, dates.newYear(thursday)), 7), 1);
}

function decimalYear(dates: Dates): Node {
  const [start, end] = [0, 1].map((later) => apply("mul", dates.newYear(dates.day, later), 86_400));
  const elapsed = apply(
    "add",
    apply("sub", dates.seconds, start),
    apply("div", dates.nanoseconds, 1e9),
  );
  return apply("add", floorDiv(dates.month, 12), apply("div", elapsed, apply("sub", end, start)));
}

const FIELDS: Readonly<Record<TimeField, (dates: Dates) => Node>> = {
  year: ({ month }) => floorDiv(month, 12),
  quarter: ({ month }) => apply("add", floorDiv(remainder(month, 12), 3), 1),
  month: ({ month }) => apply("add", remainder(month, 12), 1),
  week: isoWeek,
  day: dayOfMonth,
  dayOfYear: (dates) => apply("add", apply("sub", dates.day, dates.newYear(dates.day)), 1),
  dayOfWeek: ({ dayOfWeek }) => dayOfWeek,
  daysInMonth: ({ month, months }) =>
    apply("sub", months.firstDayOf(apply("add", month, 1)), months.firstDayOf(month)),
  hour: ({ seconds }) => floorDiv(remainder(seconds, 86_400), 3600),
  minute: ({ seconds }) => floorDiv(remainder(seconds, 3600), 60),
  second: ({ seconds }) => remainder(seconds, 60),
  decimalYear,
};

/** "season" is a field too, but is text, and so serves only to group by. */
export const checkField = (field: unknown) =>
  checkChoice(field, [...(Object.keys(FIELDS) as TimeField[]), "season" as const], "time field");

/** A field of each date, as float64, with NaN for a missing date. */
export const fieldNode = (
  node: Node,
  scale: TimeScale,
  field: TimeField,
  timeZone?: string,
): Node => FIELDS[field](new Dates(node, scale, timeZone));
