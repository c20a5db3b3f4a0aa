// The fields of a time coordinate, as labels.
import {
  type Coordinate,
  checkChoice,
  invalid,
  isStringCoordinate,
  quote,
  requireTimeScale,
  type TimeFields,
  type TimeScale,
} from "#kernels";

const FIELDS = ["year", "month", "day", "dayOfYear", "hour", "minute", "second", "season"] as const;
const SEASONS = ["DJF", "MAM", "JJA", "SON"];

export function timesOf(coordinate: Coordinate, name: string) {
  const what = `the coordinate ${quote(name)}`;
  if (isStringCoordinate(coordinate)) throw invalid(`${what} holds strings, not times`);
  const times = Array.from<number | bigint, number | bigint | undefined>(coordinate.data, (time) =>
    Number.isNaN(time) ? undefined : time,
  );
  return { scale: requireTimeScale(coordinate.attrs, what), times };
}

/** Most times are in the same year and month as the last, which spares working out their dates. */
function fieldReader(scale: TimeScale, field: keyof TimeFields): (time: number | bigint) => number {
  if (field !== "year" && field !== "month") return (time) => scale.toFields(time)[field];
  let span = { start: 0n, stop: 0n, value: 0 };
  return (time) => {
    const instant = scale.toInstant(time);
    if (instant < span.start || instant >= span.stop) {
      const start = scale.startOf(instant, field);
      span = { start, stop: scale.advance(start, 1, field), value: scale.toFields(time)[field] };
    }
    return span.value;
  };
}

/** A field of each time. One that is missing gives NaN, or null among names. */
export function timeField(
  coordinate: Coordinate,
  name: string,
  given: string,
): Float64Array | (string | null)[] {
  const field = checkChoice(given, FIELDS, "time field");
  const { scale, times } = timesOf(coordinate, name);
  const each = (own: keyof TimeFields) => {
    const fieldOf = fieldReader(scale, own);
    return times.map((time) => (time === undefined ? Number.NaN : fieldOf(time)));
  };
  if (field !== "season") return new Float64Array(each(field));
  return each("month").map((month) => SEASONS[Math.floor((month % 12) / 3)] ?? null);
}
