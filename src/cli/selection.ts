// The options `--sel` and `--isel`, which choose a part of an array or a dataset.
import { type Dataset, type LazyArray, slice } from "#graph";
import { type Coordinate, invalid, isStringCoordinate, quote } from "#kernels";
import { timeUnitsOf } from "#kernels/time";

/** A dimension's name, and the text after its "=". */
export type Choice = readonly [name: string, text: string];

export interface SelectionOptions {
  readonly sel?: readonly Choice[];
  readonly isel?: readonly Choice[];
}

/** The ends of a range, or undefined for one value. A colon that is part of a time parts nothing. */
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

function byIndex<X extends LazyArray | Dataset>(x: X, [name, text]: Choice): X {
  const ends = endsOf(text)?.map((end) => (end === undefined ? end : numberIn(end, name)));
  return x.slice({ [name]: ends ? slice(ends[0], ends[1]) : numberIn(text, name) }) as X;
}

function byLabel<X extends LazyArray | Dataset>(x: X, choice: Choice): X {
  const [name, text] = choice;
  const named: Record<string, Coordinate | LazyArray> = { ...x.auxCoords, ...x.coords };
  if (!Object.hasOwn(named, name)) return byIndex(x, choice);
  const labels = named[name];
  if (!("data" in labels)) return x.sel({ [name]: text }) as X;
  if (isStringCoordinate(labels)) {
    const ends = labels.data.includes(text) ? undefined : endsOf(text);
    return x.sel({ [name]: ends ? slice(ends[0], ends[1]) : text }) as X;
  }

  const kind = timeUnitsOf(labels)?.kind;
  const labelOf = (end: string) =>
    kind === "date" || (kind && Number.isNaN(Number(end))) ? end : numberIn(end, name);
  const ends = endsOf(text)?.map((end) => (end === undefined ? end : labelOf(end)));
  if (!ends) return x.sel({ [name]: labelOf(text) }, { nearest: !kind }) as X;
  // A range of `sel` follows its coordinate, but here it may be given in either direction.
  const [low, high] = ends.every((end) => typeof end === "number")
    ? ends.toSorted((a, b) => a - b)
    : ends;
  const descends = labels.data[0] > labels.data[labels.data.length - 1];
  return x.sel({ [name]: descends ? slice(high, low) : slice(low, high) }) as X;
}

export function selected<X extends LazyArray | Dataset>(x: X, options: SelectionOptions): X {
  const { isel = [], sel = [] } = options;
  return sel.reduce(byLabel, isel.reduce(byIndex, x));
}
