// Stores labels that are dates or durations so that other readers get the same instants.
import { type Coordinate, mergeAttrs, NDArray } from "#kernels";
import { hasUsualSpelling, NOT_A_TIME, timeUnitsOf, UNIT_NAMES } from "#kernels/time";

/** Whether a float64 holds the product of two whole numbers exactly: `value`, and one whose odd part is `oddFactor`. */
function multipliesExactly(value: number, oddFactor: number): boolean {
  let odd = value;
  while (!Number.isSafeInteger(odd * oddFactor) && odd % 2 === 0) odd /= 2;
  return Number.isSafeInteger(odd * oddFactor);
}

/** xarray turns a float into nanoseconds as a float, and so would read .457 s as .456999936 s. */
function needsIntegers(data: Float64Array, unit: bigint): boolean {
  let oddFactor = unit;
  while (oddFactor % 2n === 0n) oddFactor /= 2n;
  const factor = Number(oddFactor);
  let isRounded = false;
  for (const value of data) {
    if (Number.isNaN(value)) continue;
    if (!Number.isSafeInteger(value)) return false;
    isRounded ||= !multipliesExactly(value, factor);
  }
  return isRounded;
}

/** The same labels: as int64 where floats would be rounded, and with their units spelt as CF does. */
export function forOtherReaders(coordinate: Coordinate): Coordinate {
  const units = timeUnitsOf(coordinate);
  if (units === undefined || !(coordinate instanceof NDArray)) return coordinate;
  const { data, dtype, shape, dims } = coordinate;
  const respells =
    units.kind === "date" && !hasUsualSpelling(coordinate.attrs) && UNIT_NAMES.has(units.unit);
  const attrs = respells ? mergeAttrs(coordinate.attrs, units.toAttrs()) : coordinate.attrs;
  if (!(data instanceof Float64Array && needsIntegers(data, units.unit))) {
    return new NDArray(data, dtype, shape, { dims, attrs });
  }
  const whole = new BigInt64Array(data.length);
  for (let at = 0; at < data.length; at++) {
    whole[at] = Number.isNaN(data[at]) ? NOT_A_TIME : BigInt(data[at]);
  }
  return new NDArray(whole, "int64", shape, { dims, attrs });
}
