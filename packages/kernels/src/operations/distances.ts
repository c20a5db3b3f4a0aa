// Distances between places that are floats, and so may have been rounded.

import type { DType } from "../array/dtype.js";

/**
 * How far rounding may have moved a difference of two of these sorted `places` that is meant to equal
 * `distance`: 0.6 and 0.8 are meant to be 0.2 apart, though their difference is a little more. `dtype`
 * is the one that they were given in. Whole numbers are taken to be exact.
 */
export function distanceSlack(
  places: Float32Array | Float64Array,
  dtype: DType,
  distance: number,
): number {
  if (distance === Infinity || places.every(Number.isInteger)) return 0;
  const [first, last] = [places[0], places[places.length - 1]];
  const largest = Math.max(Math.abs(first), Math.abs(last));
  // The second term is for places near zero that were computed from larger numbers, such as -180 + 0.1 * i.
  const rounding = largest * (dtype === "float32" ? 2 ** -22 : 2 ** -50) + distance * 2 ** -36;
  const step = Math.abs(last - first) / (places.length - 1) || Infinity;
  return Math.min(rounding, step / 100, distance / 100);
}
