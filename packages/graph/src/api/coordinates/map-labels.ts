// Relabels a coordinate by a function of the user's.
import { type Coordinate, isBigInt, isStringCoordinate, NDArray } from "#kernels";
import { isMissingTime, NOT_A_TIME, timeUnitsOf } from "#kernels/time";
import { remadeAttrs } from "./attributes.js";
import { toCoordinate } from "./input.js";

type LabelFunction = (label: never) => unknown;

const isSafe = (label: number | bigint) =>
  label === NOT_A_TIME || Number.isSafeInteger(Number(label));

/** The function's result for each position in turn, and null for a missing label. */
function* results(labels: NDArray, map: LabelFunction): Generator<unknown> {
  const isMissing = timeUnitsOf(labels) ? isMissingTime : Number.isNaN;
  // `map` gets numbers in place of bigints if every label is a safe integer, as in `toRecords`.
  const asNumbers = isBigInt(labels.dtype) && labels.data.every(isSafe);
  for (const label of labels.data)
    yield isMissing(label) ? null : map((asNumbers ? Number(label) : label) as never);
}

/** Maps numeric labels. Numeric results keep the attributes, and also the dtype if it can hold them. */
function mapNumbers(name: string, labels: NDArray, map: LabelFunction): Coordinate {
  const {
    dtype,
    data: { length },
  } = labels;
  const isTime = timeUnitsOf(labels) !== undefined;
  const floats = new (dtype === "float32" ? Float32Array : Float64Array)(length);
  let integers = isBigInt(dtype) ? new BigInt64Array(length) : undefined;
  const each = results(labels, map);
  let at = 0;
  for (let { done, value } = each.next(); !done; { done, value } = each.next(), at++) {
    if (value !== null && typeof value !== "number" && typeof value !== "bigint") {
      const before = Array.from(floats.subarray(0, at), (own) => (Number.isNaN(own) ? null : own));
      return toCoordinate(name, [...before, value, ...each]);
    }
    const isWhole =
      typeof value === "bigint" ? BigInt.asIntN(64, value) === value : Number.isSafeInteger(value);
    if (!isWhole && !(isTime && value === null)) integers = undefined;
    if (integers) integers[at] = BigInt(value ?? NOT_A_TIME);
    floats[at] = Number(value ?? Number.NaN);
  }
  const own = integers ? "int64" : dtype === "float32" ? dtype : "float64";
  return new NDArray(integers ?? floats, own, [length], {
    dims: [name],
    attrs: remadeAttrs(labels.attrs),
  });
}

export function mapLabels(name: string, labels: Coordinate, map: LabelFunction): Coordinate {
  if (!isStringCoordinate(labels)) return mapNumbers(name, labels, map);
  const data = labels.data.map((label) => map(label as never));
  return toCoordinate(name, { data, attrs: typeof data[0] === "string" ? labels.attrs : {} });
}
