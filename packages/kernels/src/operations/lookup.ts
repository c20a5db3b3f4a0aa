// Turns labels into the numbers of their groups, or -1.

import type { TypedArray } from "#native";
import { cloneView } from "../array/allocate.js";
import {
  asComparedWith,
  type DType,
  dtypeOfData,
  fits,
  isBigInt,
  isFloat,
} from "../array/dtype.js";
import { toView } from "../array/input.js";
import { invalid, quote } from "../check/errors.js";
import {
  cellKind,
  constant,
  constantTable,
  forbidding,
  type Scalar,
  type Term,
  term,
} from "../program/term.js";
import { asFloat, cast, choose, orderKey } from "./convert.js";
import { ELEMENTWISE, matchingDType } from "./elementwise.js";

/** The entry at each index; the last one for an index that is out of range. */
const entryAt = (entries: readonly Scalar[], dtype: DType, index: Term): Term => ({
  ...term("pick", dtype, index),
  table: constantTable(entries, dtype),
});

/** How many of the ascending `entries` are less than `key`. */
const countBelow = (entries: readonly Scalar[], key: Term): Term => ({
  ...term(`search.${cellKind(key.dtype)}`, "int64", key),
  table: constantTable(entries, key.dtype),
});

export const pickFrom = (table: TypedArray, index: Term): Term =>
  entryAt([...table], dtypeOfData(table) as DType, index);

/** Where each label is among `groups`, which are distinct. */
export function indexIn(groups: TypedArray, labels: Term): Term {
  const key = isBigInt(labels.dtype)
    ? orderKey(labels)
    : isFloat(labels.dtype)
      ? labels
      : asFloat(labels);
  const keyOf = (group: number | bigint) =>
    labels.dtype === "uint64" ? BigInt(group) - 2n ** 63n : group;
  const canMatch = (group: number | bigint) =>
    fits(group, labels.dtype) && matchingDType(group, labels.dtype) === labels.dtype;
  const entries = [...groups]
    .flatMap((group, index) => (canMatch(group) ? [{ key: keyOf(group), index }] : []))
    .sort((a, b) => (a.key < b.key ? -1 : 1));
  if (entries.length === 0) return constant(-1, "int32");
  const keys = entries.map((entry) => entry.key);
  const place = countBelow(keys, key);
  const isListed = term(`eq.${cellKind(key.dtype)}`, "bool", entryAt(keys, key.dtype, place), key);
  const indices = entries.map(({ index }) => index);
  return choose(isListed, entryAt(indices, "int32", place), constant(-1, "int32"));
}

/** The bin of each label, between ascending edges. Bins that are closed on the left are found by negating both. */
export function binOf(edges: Float64Array, closed: "left" | "right", labels: Term): Term {
  const bins = Array.from({ length: edges.length - 1 }, (_, bin) => bin);
  if (closed === "right")
    return entryAt([-1, ...bins, -1], "int32", countBelow([...edges], asFloat(labels)));
  const mirrored = [...edges].map((edge) => -edge).reverse();
  const above = countBelow(mirrored, term("neg.float", "float64", asFloat(labels)));
  return entryAt([-1, ...bins.reverse(), -1], "int32", above);
}

/** An index into `length` positions, as float64. It is -1 for -1 and NaN, and any other value fails. */
export function checkedIndex(value: Term, length: number): Term {
  const { lt, ge, ne, or, floor, isNaN: isMissing } = ELEMENTWISE;
  const number = (own: number) => constant(own, "float64");
  const given = cast(value, "float64");
  const index = choose(isMissing(given), number(-1), given);
  const fault = or(or(lt(index, number(-1)), ge(index, number(length))), ne(floor(index), index));
  const message = `an index for takeAlong must be a whole number below ${length}, or -1 for none`;
  return forbidding(fault, "INVALID_ARGUMENT", message, index);
}

export function checkEdges(bins: unknown, what = "bins"): Float64Array {
  const { data, shape } = cloneView(toView(bins, what));
  const edges = Float64Array.from<number | bigint>(data, Number);
  if (
    shape.length === 1 &&
    edges.length >= 2 &&
    edges.every((edge, at) => at === 0 || edges[at - 1] < edge)
  )
    return edges;
  throw invalid(`${what} must be two or more edges in rising order, not ${quote(bins)}`);
}

/** The edges as they are compared with labels of `dtype`. */
export function edgesFor(edges: Float64Array, dtype: DType): Float64Array {
  const own = edges.map((edge) => asComparedWith(edge, dtype));
  const at = own.findIndex((edge, index) => edge === own[index - 1]);
  if (at < 0) return own;
  throw invalid(
    `the edges ${edges[at - 1]} and ${edges[at]} are one number in float32, which the values are`,
  );
}
