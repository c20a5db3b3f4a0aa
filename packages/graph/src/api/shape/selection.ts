// Selection by index.
import {
  type Coordinate,
  checkInteger,
  invalid,
  isRecord,
  type Lazy,
  type TypedArray,
} from "#kernels";
import { type Range, wholeRange } from "../../ir/ranges.js";
import { describeAxis, perAxis } from "../axes.js";
import { selectCoords } from "../coordinates/follow.js";
import { isListed } from "../coordinates/matching/wanted.js";
import { asPick, isList, type Pick, picked } from "../coordinates/values.js";
import { type Labelled, withLabels, withNode } from "../labelled.js";
import { indicesOf } from "./index-lists.js";

/** A value of a coordinate. For times, also a `Date` or an ISO string. */
export type Label = number | bigint | string | Date;

/** A range of indices or labels. Null leaves an end open. */
export interface Slice<Bound = number> {
  /** Where it begins. */
  readonly start: Bound | null;
  /** Where it ends. An index is exclusive, and a label inclusive. */
  readonly stop: Bound | null;
  /** The step, in positions. It is negative to go backwards, and null means 1. */
  readonly step: number | null;
}

/** Several indices or labels, or a mask. A lazy array must have its values in memory, as `coord` has. */
export type List<Bound = number> =
  readonly (Bound | bigint)[] | readonly boolean[] | TypedArray | Coordinate | Lazy;

type Entry<Bound> = Bound | Slice<Bound> | List<Bound> | null | undefined;

/** A list with an entry for each axis, or `{ name: entry }`. A single value drops its axis. */
export type Selection<Bound = number> =
  Slice<Bound> | readonly Entry<Bound>[] | Readonly<Record<string, Entry<Bound>>>;

/** A range for `slice`, which leaves `stop` out, or for `sel`, which includes it. */
export function slice<Bound extends Label = number>(
  start: Bound | null = null,
  stop: Bound | null = null,
  step: number | null = null,
): Slice<Bound> {
  if (step !== null && checkInteger(step, "a slice's step") === 0)
    throw invalid("a slice's step must not be 0");
  return Object.freeze({ start, stop, step });
}

export const isSlice = (entry: unknown): entry is Slice<unknown> =>
  isRecord(entry) && "start" in entry && "stop" in entry;

/** The entry of a selection for each axis. A slice by itself applies to the first axis. */
export const entriesOf = (selection: unknown, { dims }: Labelled) =>
  perAxis(
    isSlice(selection) && !dims.includes("start") ? [selection] : selection,
    dims,
    "the selection",
  );

/** Resolves a slice of indices by Python's rules. */
function rangeOf(given: Slice<unknown>, length: number): Range {
  const step = slice(null, null, given.step ?? null).step ?? 1;
  const [least, most] = step > 0 ? [0, length] : [-1, length - 1];
  const bound = (value: unknown, open: number) => {
    if (value === null || value === undefined) return open;
    const index =
      Math.abs(value as number) === Infinity
        ? (value as number)
        : checkInteger(value, "a slice's bound");
    return Math.min(Math.max(index < 0 ? index + length : index, least), most);
  };
  const [start, stop] =
    step > 0
      ? [bound(given.start, least), bound(given.stop, most)]
      : [bound(given.start, most), bound(given.stop, least)];
  return { start, step, count: Math.max(0, Math.ceil((stop - start) / step)) };
}

/** Applies a range, a list, or an index that drops the axis, to each axis. */
export function select(x: Labelled, picks: readonly Pick[]): Labelled {
  const isWhole = (pick: Pick, axis: number) =>
    typeof pick !== "number" &&
    !isList(pick) &&
    pick.step === 1 &&
    pick.count === x.node.shape[axis];
  const dims = x.dims.filter((_, axis) => typeof picks[axis] !== "number");
  // Of two axes that have one name, as those of a covariance may, the last one kept has the labels.
  const counts = (axis: number) =>
    !x.dims.some(
      (name, other) =>
        name !== null &&
        name === x.dims[axis] &&
        other !== axis &&
        typeof picks[other] !== "number" &&
        (other > axis || typeof picks[axis] === "number"),
    );
  const changed = picks.flatMap((pick, axis) =>
    isWhole(pick, axis) || !counts(axis) ? [] : [[x.dims[axis], pick] as const],
  );
  const own = picks.every(isWhole) ? x : withNode(x, x.node, "within");
  return withLabels(own, picked(x.node, picks), dims, selectCoords(x.coords, new Map(changed)));
}

export function pickByIndex(entry: unknown, x: Labelled, axis: number): Pick {
  const length = x.node.shape[axis];
  if (entry === null || entry === undefined) return wholeRange(length);
  if (isSlice(entry)) return rangeOf(entry, length);
  if (isListed(entry)) return asPick(indicesOf(entry, x, axis));
  const index = checkInteger(
    entry,
    `an index of ${describeAxis(x.dims, axis)}, unless it is a slice or null,`,
  );
  if (index >= -length && index < length) return index < 0 ? index + length : index + 0;
  throw invalid(
    `index ${index} is out of range for ${describeAxis(x.dims, axis)}, of length ${length}`,
  );
}

/** Applies `pick` along one axis, and keeps the other axes whole. */
export const selectAlong = (x: Labelled, axis: number, pick: Pick) =>
  select(x, x.node.shape.map<Pick>(wholeRange).with(axis, pick));

export const byIndex = (x: Labelled, selection: unknown) =>
  select(
    x,
    entriesOf(selection, x).map((entry, axis) => pickByIndex(entry, x, axis)),
  );
