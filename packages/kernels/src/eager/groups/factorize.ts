import type { TypedArray } from "#native";
import { cloneView } from "../../array/allocate.js";
import { arrayType, asComparedWith, isBigInt } from "../../array/dtype.js";
import { type ArrayInput, toView } from "../../array/input.js";
import type { StringCoordinate } from "../../array/labelled.js";
import { formatShape, isContiguous, type Shape, sizeOf, type View } from "../../array/view.js";
import { invalid, quote } from "../../check/errors.js";
import { isRecord } from "../../check/values.js";
import { type Coordinate, NDArray } from "../../ndarray/ndarray.js";
import { type DenseLabels, denseLabels } from "./dense-labels.js";

/** Numbers or strings. NaN, and null among strings, belong to no group. */
export type LabelInput = ArrayInput | readonly (string | null)[] | StringCoordinate;

type Label = number | bigint | string | null;

/** Labels, turned into the numbers of their groups. */
export interface Factors {
  readonly shape: Shape;
  /** The group of each label, in C order, or -1. */
  readonly codes: Int32Array;
  readonly groups: Coordinate;
}

interface ParsedLabels {
  readonly values: ArrayLike<Label> & Iterable<Label>;
  readonly shape: Shape;
  /** Absent for strings. */
  readonly view?: View;
}

const GROUP_DIMS = Object.freeze(["group"]);

/** The groups are `listed`, or else the distinct labels in ascending order. */
export function factorize(input: unknown, listed: unknown): Factors {
  const all = readLabels(input, "the labels");
  const dense = all.view && denseLabels(all.view);
  const many = listed === undefined && all.view && ofManyGroups(all.view, dense);
  if (many) return many;
  const labels = dense ? { ...all, values: dense.distinct } : all;
  const groups = listed === undefined ? distinct(labels) : readLabels(listed, "groups");
  if (groups.shape.length !== 1) {
    throw invalid(`groups must be a list, but has shape ${formatShape(groups.shape)}`);
  }
  const isMixed = (labels.view === undefined) !== (groups.view === undefined);
  if (isMixed && labels.values.length > 0 && groups.values.length > 0) {
    throw invalid("the labels and groups must both be numbers, or both be strings");
  }

  const numbers = new Map<Label, number>();
  for (const group of groups.values) {
    // 0.1 among float32 labels means the float32 that is nearest.
    const dtype = all.view?.dtype;
    const key = keyOf(dtype && typeof group === "number" ? asComparedWith(group, dtype) : group);
    if (key === null || Number.isNaN(key)) throw invalid(`${quote(group)} cannot be a group`);
    if (numbers.has(key)) throw invalid(`the group ${quote(group)} is listed twice`);
    numbers.set(key, numbers.size);
  }
  const codes = encode(labels.values, numbers);
  return {
    shape: labels.shape,
    codes: dense?.spread(codes) ?? codes,
    groups: coordinateOf(groups),
  };
}

/** A map of more groups than this would take many times the memory of their labels. */
const MOST_MAPPED_GROUPS = 1 << 16;

function hasManyGroups(labels: TypedArray): boolean {
  const seen = new Set<Label>();
  for (let at = 0; at < labels.length && seen.size <= MOST_MAPPED_GROUPS; at++)
    seen.add(labels[at]);
  return seen.size > MOST_MAPPED_GROUPS;
}

/** The distinct labels in ascending order, and each label's place among them by bisection. */
function bySorting(labels: TypedArray): { codes: Int32Array; groups: TypedArray } {
  const sorted = labels.slice().sort();
  let count = 0;
  for (const label of sorted) {
    if (!Number.isNaN(label) && (count === 0 || label > sorted[count - 1])) sorted[count++] = label;
  }
  const codes = new Int32Array(labels.length);
  for (let at = 0; at < labels.length; at++) {
    let low = 0;
    for (let high = count - 1; low < high; ) {
      const middle = (low + high) >>> 1;
      if (sorted[middle] < labels[at]) low = middle + 1;
      else high = middle;
    }
    codes[at] = Number.isNaN(labels[at]) ? -1 : low;
  }
  return { codes, groups: count === sorted.length ? sorted : sorted.slice(0, count) };
}

function ofManyGroups(
  { data, dtype, shape }: View,
  dense: DenseLabels | undefined,
): Factors | undefined {
  if (
    dense
      ? dense.distinct.length <= MOST_MAPPED_GROUPS
      : data.length <= MOST_MAPPED_GROUPS || !hasManyGroups(data)
  ) {
    return undefined;
  }
  const { codes, groups } = dense
    ? {
        codes: dense.spread(new Int32Array(dense.distinct.length).map((_, code) => code)),
        groups: dense.distinct,
      }
    : bySorting(data);
  return {
    shape,
    codes,
    groups: new NDArray(groups, dtype, [groups.length], { dims: GROUP_DIMS }),
  };
}

/** Makes a bigint and a number of the same value the same key. */
const keyOf = (label: Label): Label =>
  typeof label === "bigint" && BigInt(Number(label)) === label ? Number(label) : label;

function readLabels(input: unknown, what: string): ParsedLabels {
  const list = isRecord(input) ? input.data : input;
  if (Array.isArray(list) && list.some((label) => typeof label === "string")) {
    for (const label of list) {
      if (typeof label === "string" || label === null) continue;
      throw invalid(`${what} mix strings with ${quote(label)}`);
    }
    return { values: list, shape: [list.length] };
  }
  const given = toView(input, what);
  const isWhole = isContiguous(given) && sizeOf(given.shape) === given.data.length;
  const view = isWhole ? given : cloneView(given);
  return { values: view.data, shape: view.shape, view };
}

function distinct({ values, view }: ParsedLabels): ParsedLabels {
  const seen = new Set<Label>(values);
  seen.delete(null);
  seen.delete(Number.NaN);
  const shape = [seen.size];
  if (view === undefined) return { values: [...seen].sort(), shape };

  const data = new (arrayType(view.dtype))(seen.size);
  let at = 0;
  for (const label of seen) data[at++] = isBigInt(view.dtype) ? (label as bigint) : Number(label);
  return { values: data.sort(), shape, view: { ...view, data } };
}

function encode(values: ParsedLabels["values"], numbers: ReadonlyMap<Label, number>): Int32Array {
  const codes = new Int32Array(values.length);
  for (let at = 0; at < values.length; at++) codes[at] = numbers.get(keyOf(values[at])) ?? -1;
  return codes;
}

function coordinateOf({ values, shape, view }: ParsedLabels): Coordinate {
  if (view === undefined) return { data: [...values] as string[], dims: GROUP_DIMS, attrs: {} };
  return new NDArray((values as TypedArray).slice(), view.dtype, shape, { dims: GROUP_DIMS });
}
