// The options `--sel` and `--isel`, which choose a part of an array or a dataset.
import { type Dataset, type LazyArray, slice } from "#graph";
import {
  asComparedWith,
  type Coordinate,
  geographicAngleOf,
  invalid,
  isStringCoordinate,
  type NDArray,
  orderOf,
  quote,
} from "#kernels";
import { formatLabel } from "#kernels/display";
import { timeUnitsOf } from "#kernels/time";
import { complain } from "./failure.js";

/** A dimension's name, and the text after its "=". */
export type Choice = readonly [name: string, text: string];

export interface SelectionOptions {
  readonly sel?: readonly Choice[];
  readonly isel?: readonly Choice[];
}

/** The ends of a range, or undefined for one value. The colons of a time of day do not make a range. */
function endsOf(text: string): (string | undefined)[] | undefined {
  const isClock = /(^|[T ])\d\d:\d\d:\d\d|[T ]\d\d:\d\d/.test(text);
  const ends = text.split(text.includes("..") || isClock ? ".." : ":");
  if (ends.length > 2 || text.includes("..."))
    throw invalid(
      `${quote(text)} is not a range. Write a start, two dots and an end, with no step`,
    );
  return ends.length === 2 ? ends.map((end) => end.trim() || undefined) : undefined;
}

function numberIn(text: string, name: string): number {
  const number = Number(text);
  if (Number.isFinite(number)) return number;
  throw invalid(`${quote(name)} is selected by a number, not by ${quote(text)}`);
}

/** `--sel` goes by index too where there are no labels, but its ranges include their end. */
function byIndex<X extends LazyArray | Dataset>(
  x: X,
  [name, text]: Choice,
  includesEnd = false,
): X {
  const ends = endsOf(text)?.map((end) => (end === undefined ? end : numberIn(end, name)));
  if (!ends) return x.slice({ [name]: numberIn(text, name) }) as X;
  const [start, end] = ends;
  return x.slice({
    [name]: slice(start, includesEnd && end !== undefined ? end + 1 || undefined : end),
  }) as X;
}

/**
 * The number to look for among `labels`. A longitude is moved by whole turns into their range. One that
 * is still more than a step outside is refused, since the nearest label would be somewhere else.
 */
function nearby(wanted: number, labels: NDArray, name: string): number {
  const sorted = Float64Array.from<number | bigint>(labels.data, Number)
    .filter(Number.isFinite)
    .sort();
  const [low, high] = [sorted[0], sorted[sorted.length - 1]];
  const step = (high - low) / (sorted.length - 1) || 1e-6 * Math.abs(low);
  const turns = holdsLongitudes(labels, name) ? Math.round(((low + high) / 2 - wanted) / 360) : 0;
  const moved = wanted >= low && wanted <= high ? wanted : wanted + 360 * turns;
  if (moved >= low - step && moved <= high + step) return moved;
  throw invalid(`${name}=${wanted} lies outside its labels, which run from ${low} to ${high}`);
}

const holdsLongitudes = ({ attrs }: NDArray, name: string) =>
  geographicAngleOf({ name, attrs }) === "longitude";

type Label = number | bigint | string;

/** Refuses a range that would leave out longitudes which the labels have in the other convention. */
function checkLongitudes(
  ends: readonly (Label | undefined)[],
  labels: NDArray,
  name: string,
): void {
  const all = Array.from<number | bigint, number>(labels.data, Number);
  const [west, east] = [Number(ends[0] ?? -Infinity), Number(ends[1] ?? Infinity)];
  const isWithin = (degrees: number) => degrees >= west && degrees <= east;
  const isMissed = (own: number) => !isWithin(own) && (isWithin(own - 360) || isWithin(own + 360));
  const liesAmong = (end: number) => all.some((own) => own <= end) && all.some((own) => own >= end);
  const isMisplaced = (end: number) =>
    !liesAmong(end) && (liesAmong(end - 360) || liesAmong(end + 360));
  const isRight = ends.includes(undefined)
    ? ![west, east].some(isMisplaced)
    : west <= east && !all.some(isMissed);
  if (isRight) return;
  throw invalid(
    `a range of ${name} must run from west to east within its labels, ${all[0]} to ${all.at(-1)}`,
  );
}

/** Selects the labels between two ends, whatever the order of the ends and of the labels. */
function byRange<X extends LazyArray | Dataset>(
  x: X,
  name: string,
  labels: NDArray,
  [first, last]: readonly (Label | undefined)[],
): X {
  if (holdsLongitudes(labels, name)) checkLongitudes([first, last], labels, name);
  const { direction } = orderOf(labels);
  if (direction === 0 && typeof first !== "string" && typeof last !== "string") {
    const isReversed = first !== undefined && last !== undefined && first > last;
    const [low = -Infinity, high = Infinity] = isReversed ? [last, first] : [first, last];
    const places = x.coord(name);
    return x.sel({ [labels.dims[0] as string]: places.ge(low).and(places.le(high)) }) as X;
  }
  // A range of `sel` follows its coordinate, and is empty if its ends are the other way round.
  const [start, stop] = direction < 0 ? [last, first] : [first, last];
  const part = x.sel({ [name]: slice(start, stop) }) as X;
  const isEmpty = part.coord(name).shape.includes(0);
  const hasBothEnds = first !== undefined && last !== undefined;
  return isEmpty && hasBothEnds ? (x.sel({ [name]: slice(stop, start) }) as X) : part;
}

/** Selects every position of the nearest label, and says which that is unless it is the one asked for. */
function byNearest<X extends LazyArray | Dataset>(
  x: X,
  name: string,
  labels: NDArray,
  wanted: number,
): X {
  const place = nearby(wanted, labels, name);
  const { coords, auxCoords } = x.sel({ [name]: [place] }, { nearest: true });
  const taken = { ...auxCoords, ...coords }[name] as NDArray;
  if (Number(taken.data[0]) !== asComparedWith(place, labels.dtype))
    complain(`the nearest label to ${name}=${wanted} is ${formatLabel(taken, 0)}`);
  return x.sel({ [name]: taken.data[0] }) as X;
}

function byNumbers<X extends LazyArray | Dataset>(x: X, [name, text]: Choice, labels: NDArray): X {
  const kind = timeUnitsOf(labels)?.kind;
  const labelOf = (end: string): Label => {
    if (kind === "date" || (kind && Number.isNaN(Number(end)))) return end;
    const isHuge = /^-?\d+$/.test(end) && !Number.isSafeInteger(Number(end));
    return isHuge && labels.is("bigint") ? BigInt(end) : numberIn(end, name);
  };
  const isClock = kind === "duration" && !text.includes("..");
  const ends = isClock ? undefined : endsOf(text);
  if (ends)
    return byRange(
      x,
      name,
      labels,
      ends.map((end) => (end === undefined ? end : labelOf(end))),
    );
  const label = labelOf(text);
  if (!kind && typeof label === "number") return byNearest(x, name, labels, label);
  return x.sel({ [name]: label }) as X;
}

function byLabel<X extends LazyArray | Dataset>(x: X, choice: Choice): X {
  const [name, text] = choice;
  const named: Record<string, Coordinate | LazyArray> = { ...x.auxCoords, ...x.coords };
  if (!Object.hasOwn(named, name)) return byIndex(x, choice, true);
  const labels = named[name];
  if (!("data" in labels)) return x.sel({ [name]: text }) as X;
  if (labels.dims.length === 0) {
    throw invalid(
      `${quote(name)} has only the label ${formatLabel(labels, 0)} here, so there is nothing to select. Choices apply in turn, and a single label drops its dimension`,
    );
  }
  if (!isStringCoordinate(labels)) return byNumbers(x, choice, labels);
  const ends = labels.data.includes(text) ? undefined : endsOf(text);
  return x.sel({ [name]: ends ? slice(ends[0], ends[1]) : text }) as X;
}

export function selected<X extends LazyArray | Dataset>(x: X, options: SelectionOptions): X {
  const { isel = [], sel = [] } = options;
  return sel.reduce(
    byLabel,
    isel.reduce((own, choice) => byIndex(own, choice), x),
  );
}
