// The options `--sel` and `--isel`, which choose a part of an array or a dataset.
import { type Dataset, type LazyArray, slice } from "#graph";
import {
  type Coordinate,
  geographicAngleOf,
  invalid,
  isStringCoordinate,
  type NDArray,
  quote,
} from "#kernels";
import { timeUnitsOf } from "#kernels/time";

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
  if (ends.length > 2) throw invalid(`${quote(text)} is no range, which has two ends`);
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

/** Refuses a range that would leave out longitudes which the labels have in the other convention. */
function checkLongitudes(west: unknown, east: unknown, labels: NDArray, name: string): void {
  if (typeof west !== "number" || typeof east !== "number") return;
  const all = Array.from<number | bigint, number>(labels.data, Number);
  const isWithin = (degrees: number) => degrees >= west && degrees <= east;
  const isMissed = (own: number) => !isWithin(own) && (isWithin(own - 360) || isWithin(own + 360));
  if (west <= east && !all.some(isMissed)) return;
  const ends = `${all[0]} to ${all.at(-1)}`;
  throw invalid(`a range of ${name} must run from west to east within its labels, ${ends}`);
}

function byNumbers<X extends LazyArray | Dataset>(x: X, [name, text]: Choice, labels: NDArray): X {
  const kind = timeUnitsOf(labels)?.kind;
  const labelOf = (end: string) => {
    if (kind === "date" || (kind && Number.isNaN(Number(end)))) return end;
    const isHuge = /^-?\d+$/.test(end) && !Number.isSafeInteger(Number(end));
    return isHuge && labels.is("bigint") ? BigInt(end) : numberIn(end, name);
  };
  const isClock = kind === "duration" && !text.includes("..");
  const ends = isClock
    ? undefined
    : endsOf(text)?.map((end) => (end === undefined ? end : labelOf(end)));
  if (!ends) {
    const label = labelOf(text);
    const isNearest = !kind && typeof label === "number";
    return x.sel(
      { [name]: isNearest ? nearby(label, labels, name) : label },
      { nearest: isNearest },
    ) as X;
  }
  // A range of `sel` follows its coordinate, but here it may be given in either direction.
  const [first, last] = ends;
  const isReversed = typeof first === "number" && typeof last === "number" && first > last;
  if (holdsLongitudes(labels, name)) checkLongitudes(first, last, labels, name);
  const descends = labels.data[0] > labels.data[labels.data.length - 1];
  return x.sel({ [name]: descends === isReversed ? slice(first, last) : slice(last, first) }) as X;
}

function byLabel<X extends LazyArray | Dataset>(x: X, choice: Choice): X {
  const [name, text] = choice;
  const named: Record<string, Coordinate | LazyArray> = { ...x.auxCoords, ...x.coords };
  if (!Object.hasOwn(named, name)) return byIndex(x, choice, true);
  const labels = named[name];
  if (!("data" in labels)) return x.sel({ [name]: text }) as X;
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
