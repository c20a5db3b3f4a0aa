// Puts the stores of `openMany` in the order of their labels, and settles where they overlap.
import { type Coordinate, invalid, isStringCoordinate, orderOf, quote } from "#kernels";
import { isMissingTime } from "#kernels/time";
import type { Range } from "../../ir/ranges.js";
import { joinLabels } from "../coordinates/join.js";
import { labelText } from "../coordinates/merge.js";

/** Which of two stores that have a label gives its values: the one that starts earlier, or later. */
export type Overlap = "first" | "last";

export interface Piece {
  /** The name of the store, for error messages. */
  readonly label: string;
  readonly labels: Coordinate;
}

/** Neighbouring positions of one piece. */
export interface Stretch extends Range {
  readonly piece: number;
}

/**
 * Where one piece lies in the joined labels of all pieces, which are in common units. It has `count` labels from
 * `origin` on. `first` and `last` are the indices of those that sort first and last.
 */
interface Extent {
  readonly piece: number;
  readonly origin: number;
  readonly count: number;
  readonly first: number;
  readonly last: number;
}

type Compare = (a: number, b: number) => number;

/** `count` labels of a piece from `at` on, between which no other piece has any. */
interface Entry {
  readonly extent: Extent;
  readonly at: number;
  count: number;
}

/** An entry for each label within another piece's range, and one for each stretch of the others. */
function entriesOf(extent: Extent, extents: readonly Extent[], compare: Compare): Entry[] {
  const others = extents.filter(
    (other) =>
      other !== extent &&
      compare(other.first, extent.last) <= 0 &&
      compare(other.last, extent.first) >= 0,
  );
  const entries: Entry[] = [];
  for (let at = extent.origin; at < extent.origin + extent.count; at++) {
    const last = entries.at(-1);
    const isClear = ({ first, last: end }: Extent) =>
      compare(at, first) < 0 || compare(at - 1, end) > 0;
    if (last && compare(at - 1, at) <= 0 && others.every(isClear)) last.count++;
    else entries.push({ extent, at, count: 1 });
  }
  return entries;
}

/** Keeps each label of the pieces, from the winning piece alone where several have it. */
function interleaved(
  extents: readonly Extent[],
  compare: Compare,
  choose: (earlier: Extent, later: Extent, at: number) => Extent,
) {
  const entries = extents
    .flatMap((extent) => entriesOf(extent, extents, compare))
    .sort((a, b) => compare(a.at, b.at));
  const stretches: { piece: number; start: number; step: 1; count: number }[] = [];
  for (let low = 0, high = 1; low < entries.length; low = high++) {
    while (high < entries.length && compare(entries[low].at, entries[high].at) === 0) high++;
    const equal = entries.slice(low, high);
    const winner = equal.reduce(
      (best, { extent, at }) => (extent === best ? best : choose(best, extent, at)),
      equal[0].extent,
    );
    for (const { at, count } of equal.filter(({ extent }) => extent === winner)) {
      const [last, start] = [stretches.at(-1), at - winner.origin];
      if (last?.piece === winner.piece && last.start + last.count === start) last.count += count;
      else stretches.push({ piece: winner.piece, start, step: 1, count });
    }
  }
  return stretches;
}

export function inLabelOrder(
  axis: string,
  pieces: readonly Piece[],
  overlap: Overlap | undefined,
): Stretch[] {
  const all = joinLabels(
    axis,
    pieces.map(({ labels }) => labels),
  );
  const { data } = all;
  const directions = pieces
    .filter(({ labels }) => labels.data.length > 1)
    .map(({ labels }) => orderOf(labels).direction);
  const sign =
    directions.includes(-1) && !directions.includes(1) && !isStringCoordinate(all) ? -1 : 1;
  const compare: Compare = (a, b) => sign * (Number(data[a] > data[b]) - Number(data[a] < data[b]));
  const isMissing = (at: number) => isMissingTime(data[at] as number);

  const extents: Extent[] = [];
  let origin = 0;
  for (const [piece, { label, labels }] of pieces.entries()) {
    const count = labels.data.length;
    let [first, last] = [-1, -1];
    for (let at = origin; at < origin + count; at++) {
      if (isMissing(at)) continue;
      if (first < 0 || compare(at, first) < 0) first = at;
      if (last < 0 || compare(at, last) > 0) last = at;
    }
    if (count > 0 && first < 0)
      throw invalid(
        `${label} has only missing labels along ${quote(axis)}, so it has no place in the order`,
      );
    if (count > 0) extents.push({ piece, origin, count, first, last });
    origin += count;
  }
  extents.sort((a, b) => compare(a.first, b.first));

  const refuse = (a: Extent, b: Extent, at: number) =>
    invalid(
      `${pieces[a.piece].label} and ${pieces[b.piece].label} overlap along ${quote(axis)}, at ${labelText(all, at)}. To choose between them, pass overlap: "first" or "last"`,
    );
  // Names have no range, so only one that repeats is an overlap.
  const isText = isStringCoordinate(all);
  const clash = extents.findIndex(
    (extent, index) => index > 0 && compare(extent.first, extents[index - 1].last) <= 0,
  );
  if (clash < 0 || (isText && new Set(all.data).size === data.length)) {
    const whole = extents.map(({ piece, count }) => ({ piece, start: 0, step: 1, count }));
    return whole.length > 0 ? whole : [{ piece: 0, start: 0, step: 1, count: 0 }];
  }
  if (overlap === undefined && !isText)
    throw refuse(extents[clash - 1], extents[clash], extents[clash].first);
  if (orderOf(all).present < data.length) {
    throw invalid(
      `the stores overlap along ${quote(axis)} and have missing labels, which have no place in the order`,
    );
  }
  return interleaved(extents, compare, (earlier, later, at) => {
    if (overlap === undefined) throw refuse(earlier, later, at);
    return overlap === "first" ? earlier : later;
  });
}
