// How far a label may be from the one that is asked for.
import {
  type Coordinate,
  checkNumber,
  checkOptions,
  invalid,
  isPlainObject,
  type Ordered,
  quote,
} from "#kernels";
import { parseDuration, timeUnitsOf } from "#kernels/time";
import { distanceBetween, type Search } from "./search.js";

/** A distance in the labels' own units, or for times a duration such as "6h". */
export type Tolerance = number | string;

/** A tolerance for each coordinate, by the coordinate's name. */
export type Tolerances = Readonly<Record<string, Tolerance | undefined>>;

/**
 * Returns the tolerance for each of `coords`. What a number means for dates depends on their units. So where dates
 * come with other labels, a single number applies only to the others, and a single duration only to the times. A
 * coordinate that the tolerance does not apply to must match exactly.
 */
export function tolerancesFor(
  given: Tolerance | Tolerances | undefined,
  coords: readonly (readonly [string, Coordinate])[],
): Tolerances | undefined {
  if (given === undefined) return undefined;
  if (isPlainObject(given)) {
    checkOptions(
      given,
      coords.map(([name]) => name),
      "tolerance",
    );
    return given as Tolerances;
  }
  const suits = ([, labels]: (typeof coords)[number]) => {
    const kind = timeUnitsOf(labels)?.kind;
    return typeof given === "string"
      ? kind !== undefined
      : kind !== "date" && !Array.isArray(labels.data);
  };
  const suitsNone = !coords.some(suits);
  return Object.fromEntries(
    coords.map((own) => [own[0], suitsNone || suits(own) ? (given as Tolerance) : 0]),
  );
}

export const toleranceOf = (all: Tolerances | undefined, name: string | null) =>
  all && name !== null && Object.hasOwn(all, name) ? all[name] : undefined;

/** Returns a function that says whether a position's label is near enough to the one that is searched for. */
export function withinTolerance(
  tolerance: Tolerance | undefined,
  labels: Coordinate,
  where: string,
) {
  if (tolerance === undefined) return () => true;
  const unit = Number(timeUnitsOf(labels)?.unit);
  const duration = typeof tolerance === "string" ? parseDuration(tolerance) : undefined;
  if (typeof tolerance === "string" && (duration === undefined || duration < 0n))
    throw invalid(
      `tolerance must be a number, or a duration such as "6h", not ${quote(tolerance)}`,
    );
  if (duration !== undefined && Number.isNaN(unit))
    throw invalid(`${where} holds no times, so its tolerance cannot be ${quote(tolerance)}`);
  const inUnits =
    duration === undefined ? checkNumber(tolerance, "tolerance", 0) : Number(duration) / unit;
  const inNanoseconds = duration === undefined ? inUnits * unit : Number(duration);
  return ({ at, first, isByTime }: Search, position: number) => {
    const label = at(position) as Ordered;
    if (typeof label === "string") return label === first;
    return distanceBetween(label, first) <= (isByTime ? inNanoseconds : inUnits);
  };
}
