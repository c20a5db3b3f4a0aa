// Groups by the calendar.
import {
  type Coordinate,
  checkChoice,
  invalid,
  isStringCoordinate,
  LazarrError,
  quote,
  requireTimeScale,
  type TimeFields,
  type TimeStep,
} from "#kernels";
import { numberCoordinate } from "./coordinates.js";

const FIELDS = ["year", "month", "day", "dayOfYear", "hour", "minute", "second", "season"] as const;
const SEASONS = ["DJF", "MAM", "JJA", "SON"];

/** Each has a label, which is kept in memory. */
const MOST_PERIODS = 10_000_000;

const STEPS: Readonly<Record<string, TimeStep>> = {
  s: "second",
  min: "minute",
  h: "hour",
  H: "hour",
  D: "day",
  d: "day",
  M: "month",
  MS: "month",
  Y: "year",
  YS: "year",
};

function timesOf(coordinate: Coordinate, name: string) {
  const what = `the coordinate ${quote(name)}`;
  if (isStringCoordinate(coordinate)) throw invalid(`${what} holds strings, not times`);
  const times = Array.from<number | bigint, number | bigint | undefined>(coordinate.data, (time) =>
    Number.isNaN(time) ? undefined : time,
  );
  return { scale: requireTimeScale(coordinate.attrs, what), times };
}

/** A field of each time. One that is missing gives null. */
export function timeField(
  coordinate: Coordinate,
  name: string,
  given: string,
): (number | null)[] | (string | null)[] {
  const field = checkChoice(given, FIELDS, "time field");
  const { scale, times } = timesOf(coordinate, name);
  const each = <T>(read: (fields: TimeFields) => T) =>
    times.map((time) => (time === undefined ? null : read(scale.toFields(time))));
  if (field === "season") return each(({ month }) => SEASONS[Math.floor((month % 12) / 3)]);
  return each((fields) => fields[field]);
}

function parsePeriod(period: unknown): { count: number; step: TimeStep } {
  const [, digits, unit = ""] =
    (typeof period === "string" && /^([1-9]\d{0,8})?([A-Za-z]+)$/.exec(period)) || [];
  if (Object.hasOwn(STEPS, unit)) return { count: Number(digits ?? 1), step: STEPS[unit] };
  throw invalid(
    `a period is a count and one of s, min, h, D, M and Y, such as "6h" or "1M", not ${quote(period)}`,
  );
}

/** The period of each time, from the first that has one to the last, and the start of each. */
export function periodsOf(coordinate: Coordinate, name: string, period: unknown) {
  const { count, step } = parsePeriod(period);
  const { scale, times } = timesOf(coordinate, name);
  const instants = times.map((time) => (time === undefined ? undefined : scale.toInstant(time)));
  const known = instants.filter((instant) => instant !== undefined).sort((a, b) => Number(a - b));
  const starts: bigint[] = [];
  if (known.length > 0) {
    const [first, last] = [known[0], known[known.length - 1]];
    const isEven = step !== "month" && step !== "year";
    const anchor = scale.startOf(first, isEven ? "day" : step);
    const length = scale.advance(anchor, count, step) - anchor;
    if ((last - first) / length >= MOST_PERIODS) {
      throw new LazarrError(
        "UNSUPPORTED",
        `the times span more than ${MOST_PERIODS} periods of ${quote(period)}`,
      );
    }
    for (
      let start = isEven ? first - ((first - anchor) % length) : anchor;
      start <= last;
      start = scale.advance(start, count, step)
    ) {
      starts.push(start);
    }
  }
  const periodAt = (instant: bigint) => {
    let low = 0;
    for (let high = starts.length - 1; low < high; ) {
      const middle = Math.ceil((low + high) / 2);
      if (starts[middle] <= instant) low = middle;
      else high = middle - 1;
    }
    return low;
  };
  return {
    codes: Int32Array.from(instants, (instant) => (instant === undefined ? -1 : periodAt(instant))),
    starts: numberCoordinate(
      name,
      starts.map((start) => scale.fromInstant(start)),
      coordinate.attrs,
    ),
  };
}
