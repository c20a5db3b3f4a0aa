// Finds the positions of a label, or of a range of labels. It keeps no list beside the labels.

import { types } from "node:util";
import {
  asComparedWith,
  type Coordinate,
  checkInteger,
  invalid,
  isStringCoordinate,
  type Ordered,
  orderOf,
  quote,
  rawReader,
  warnOnce,
} from "#kernels";
import {
  isMissingTime,
  NANOSECONDS,
  parseDuration,
  requireTimeScale,
  type TimeUnits,
  timeUnitsOf,
} from "#kernels/time";
import type { Range } from "../../../ir/ranges.js";
import { warnIfYear } from "../../time/warnings.js";
import { labelText } from "../merge.js";

/** The result of a search: one position, which drops its axis, or ranges of positions in the order wanted. */
export type Found = number | Range[];

/**
 * A search for one label. `at` reads the coordinate's labels in a form that compares with `first` and `last`, the
 * inclusive ends of what is wanted. The two differ for a time that covers a span, such as "2013-06".
 */
export interface Search {
  /** Undefined for a missing label. */
  at(index: number): Ordered | undefined;
  readonly first: Ordered;
  readonly last: Ordered;
  readonly isByTime: boolean;
}

/** As `rawReader`, but gives each time as an instant. */
export const instantReader =
  ({ data }: Coordinate, units: TimeUnits): Search["at"] =>
  (index) =>
    isMissingTime(data[index] as number) ? undefined : units.toInstant(data[index] as number);

/** Returns a function that makes the `Search` for one wanted label, and throws if it is of the wrong kind. */
export function searcherFor(labels: Coordinate, where: string): (wanted: unknown) => Search {
  const isText = isStringCoordinate(labels);
  const [raw, known] = [rawReader(labels), timeUnitsOf(labels)];
  const instants = known && instantReader(labels, known);
  return (wanted) => {
    if (!isText && (typeof wanted === "string" || types.isDate(wanted))) {
      const units = known ?? requireTimeScale(labels.attrs, where);
      if (
        units.kind === "date" &&
        typeof wanted === "string" &&
        parseDuration(wanted) !== undefined
      ) {
        throw invalid(`${where} holds dates, so it cannot select the duration ${quote(wanted)}`);
      }
      const { start, stop } = units.spanOf(wanted);
      const at = instants ?? instantReader(labels, units);
      return { at, first: start, last: stop - 1n, isByTime: true };
    }
    const isNumber =
      typeof wanted === "bigint" || (typeof wanted === "number" && !Number.isNaN(wanted));
    if (isText ? typeof wanted !== "string" : !isNumber) {
      throw invalid(
        `${where} has ${isText ? "strings" : "numbers"} as labels, so it cannot select ${quote(wanted)}`,
      );
    }
    warnIfYear(wanted, labels.attrs, where);
    const label =
      !isText && labels.dtype === "float32"
        ? asComparedWith(Number(wanted), "float32")
        : (wanted as Ordered);
    return { at: raw, first: label, last: label, isByTime: false };
  };
}

const searchFor = (wanted: unknown, labels: Coordinate, where: string) =>
  searcherFor(labels, where)(wanted);

/** Counts by bisection the positions below `length` that pass a test. Those that pass must all come first. */
export function countPassing(length: number, passes: (index: number) => boolean): number {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (passes(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}

function runsWhere(low: number, high: number, isWanted: (index: number) => boolean): Range[] {
  const runs: { start: number; step: 1; count: number }[] = [];
  for (let index = low; index < high; index++) {
    if (!isWanted(index)) continue;
    const last = runs.at(-1);
    if (last && last.start + last.count === index) last.count++;
    else runs.push({ start: index, step: 1, count: 1 });
  }
  return runs;
}

/** The positions of the labels from `first` to `last`, either of which may be open. */
function between(labels: Coordinate, at: Search["at"], first?: Ordered, last?: Ordered): Range[] {
  const { length } = labels.data;
  const { direction, present } = orderOf(labels);
  const isBelow = (index: number) => first !== undefined && (at(index) as Ordered) < first;
  const isAbove = (index: number) => last !== undefined && (at(index) as Ordered) > last;
  if (direction === 0 || present < length) {
    return runsWhere(
      0,
      length,
      (index) => at(index) !== undefined && !isBelow(index) && !isAbove(index),
    );
  }
  const [isBefore, isAfter] = direction > 0 ? [isBelow, isAbove] : [isAbove, isBelow];
  const start = countPassing(length, isBefore);
  const count = countPassing(length, (index) => !isAfter(index)) - start;
  return count > 0 ? [{ start, step: 1, count }] : [];
}

export const distanceBetween = (a: Ordered, b: Ordered) =>
  Math.abs(typeof a === "bigint" && typeof b === "bigint" ? Number(a - b) : Number(a) - Number(b));

function nearestTo(labels: Coordinate, { at, first }: Search, where: string): number {
  if (typeof first === "string")
    throw invalid(`${where} has strings as labels, of which none is nearest`);
  const { length } = labels.data;
  const { direction, present } = orderOf(labels);
  let [low, high] = [0, length];
  if (direction !== 0 && present === length) {
    const comesBefore = (index: number) =>
      direction > 0 ? (at(index) as number) < first : (at(index) as number) > first;
    const next = countPassing(length, comesBefore);
    [low, high] = [Math.max(next - 1, 0), Math.min(next + 1, length)];
    while (low > 0 && at(low - 1) === at(low)) low--;
  }
  let [nearest, least] = [-1, Infinity];
  for (let index = low; index < high; index++) {
    const label = at(index);
    if (label === undefined) continue;
    const distance = distanceBetween(label, first);
    // If two labels are equally near, the greater one wins, as in xarray.
    if (distance < least || (distance === least && label > (at(nearest) as Ordered)))
      [nearest, least] = [index, distance];
  }
  return nearest;
}

/** Whether the wanted date is coarser than the labels, such as a month among days. It then keeps its axis. */
function isPeriod({ at, first, last }: Search, length: number): boolean {
  if (typeof first !== "bigint" || typeof last !== "bigint" || last === first) return false;
  const { day, second } = NANOSECONDS;
  const span = last - first + 1n;
  if (span >= 28n * day || span <= second) return span > second;
  for (let index = 0; index < length; index++) {
    const label = at(index);
    if (typeof label === "bigint" && (label - first) % (span < day ? span : day) !== 0n)
      return true;
  }
  return false;
}

function warnIfRepeated(labels: Coordinate, index: number, where: string): void {
  const at = rawReader(labels);
  const label = at(index) as Ordered;
  const runs = between(labels, at, label, label);
  if (runs.length === 1 && runs[0].count === 1) return;
  warnOnce(
    "LAZARR_REPEATED_LABEL",
    `${where} has ${labelText(labels, index)} more than once, and nearest takes only one position. Select that label without nearest to get them all`,
  );
}

export function findLabel(
  wanted: unknown,
  labels: Coordinate,
  nearest: boolean,
  where: string,
): Found {
  const search = searchFor(wanted, labels, where);
  const { at, first, last } = search;
  const index = nearest ? nearestTo(labels, search, where) : -1;
  if (index >= 0) {
    warnIfRepeated(labels, index, where);
    return index;
  }
  const runs = nearest ? [] : between(labels, at, first, last);
  if (runs.length === 0) {
    const advice = nearest || typeof first === "string" ? "" : "; try { nearest: true }";
    throw invalid(`${where} has no label ${quote(wanted)}${advice}`);
  }
  const isSingle = runs.length === 1 && runs[0].count === 1;
  return isSingle && !isPeriod(search, labels.data.length) ? runs[0].start : runs;
}

/** Finds a range in unsorted labels. It runs from the position of its first end to that of its second. */
function betweenPositions(
  labels: Coordinate,
  ends: readonly (Search | undefined)[],
  given: readonly unknown[],
  where: string,
): Range[] {
  const { length } = labels.data;
  const refuse = (reason: string) =>
    invalid(
      `${where}, whose labels are not sorted, ${reason}. Select by index with slice, or mask with where and x.coord(name)`,
    );
  const [low, high] = ends.map((end, side) => {
    if (end === undefined) return side * length;
    const runs = between(labels, end.at, end.first, end.last);
    if (runs.length === 1) return runs[0].start + side * runs[0].count;
    const problem = runs.length === 0 ? "no label" : "in several places the label";
    throw refuse(`has ${problem} ${quote(given[side])}, so a range cannot end there`);
  });
  const [from, to] = ends;
  const at = rawReader(labels);
  const runs = runsWhere(low, high, (index) => at(index) !== undefined);
  if (!from || !to || from.first > to.last || typeof from.first === "string") return runs;
  if (runs.length === 0)
    throw refuse(`has ${labelText(labels, low)} after ${labelText(labels, high - 1)}`);
  if (JSON.stringify(runs) !== JSON.stringify(between(labels, from.at, from.first, to.last))) {
    warnOnce(
      "LAZARR_UNSORTED_RANGE",
      `the labels of ${where} are not sorted, so a range takes the positions between its ends, and not the labels between them`,
    );
  }
  return runs;
}

/** Every `step`th of the positions, and from the last backwards if that is negative. */
function strided(runs: readonly Range[], step: number): Range[] {
  const stride = Math.abs(step);
  let skip = 0;
  return (step > 0 ? runs : runs.toReversed()).flatMap(({ start, count }) => {
    const taken = Math.max(Math.ceil((count - skip) / stride), 0);
    const first = step > 0 ? start + skip : start + count - 1 - skip;
    skip += taken * stride - count;
    return taken > 0 ? [{ start: first, step, count: taken }] : [];
  });
}

function inRange(labels: Coordinate, given: readonly unknown[], where: string): Range[] {
  const ends = given.map((end) =>
    end === null || end === undefined ? undefined : searchFor(end, labels, where),
  );
  const [from, to] = ends;
  const { direction: own, present } = orderOf(labels);
  const [any] = ends.filter((end) => end !== undefined);
  if (any === undefined) return [{ start: 0, step: 1, count: labels.data.length }];
  if (from && to && from.isByTime !== to.isByTime) {
    const [head, tail] = [
      inRange(labels, [given[0], null], where),
      inRange(labels, [null, given[1]], where),
    ];
    const holds = (runs: Range[], index: number) =>
      runs.some(({ start, count }) => index >= start && index < start + count);
    return runsWhere(0, labels.data.length, (index) => holds(head, index) && holds(tail, index));
  }
  const falls = from !== undefined && to !== undefined && from.first > to.last;
  // One label has no direction of its own, and so takes that of the bounds.
  const direction = present === 1 && falls ? -1 : own;
  const areDatesAsText =
    any.isByTime &&
    given.every((end) => !types.isDate(end)) &&
    timeUnitsOf(labels)?.kind === "date";
  if (direction === 0 && (falls || !areDatesAsText))
    return betweenPositions(labels, ends, given, where);
  return direction < 0
    ? between(labels, any.at, to?.first, from?.last)
    : between(labels, any.at, from?.first, to?.last);
}

/** Finds the positions of a range of labels. It includes both ends, and follows the direction of the labels. */
export function findRange(
  { start, stop, step }: { start: unknown; stop: unknown; step?: unknown },
  labels: Coordinate,
  where: string,
): Range[] {
  const stride = checkInteger(step ?? 1, "a slice's step");
  if (stride === 0) throw invalid("a slice's step must not be 0");
  const runs = strided(inRange(labels, stride < 0 ? [stop, start] : [start, stop], where), stride);
  return runs.length > 0 ? runs : [{ start: 0, step: stride, count: 0 }];
}
