// The weights that take values from one set of places along an axis to another.

import { lowerBound } from "../../ir/ranges.js";

/** A sparse matrix. Its columns are the source's positions, and its rows the target's. */
export interface Matrix {
  readonly col: ArrayLike<number>;
  readonly row: ArrayLike<number>;
  readonly weight: ArrayLike<number>;
}

/** The places of an axis, in rising order. */
export interface SortedAxis {
  readonly places: Float64Array;
  /** Whether the axis itself has them in falling order. */
  readonly isReversed: boolean;
  /** The distance after which the places come round, if they do. */
  readonly period?: number;
}

const positionIn = ({ places, isReversed }: SortedAxis, rank: number) =>
  isReversed ? places.length - 1 - rank : rank;

/** Whether the axis goes all the way round, so that its last place is a neighbour of its first. */
function isClosed({ places, period }: SortedAxis): boolean {
  const widest = places.reduce(
    (most, place, at) => Math.max(most, place - (places[at - 1] ?? place)),
    0,
  );
  return period !== undefined && places[0] + period - places[places.length - 1] <= 1.5 * widest;
}

/** Two neighbouring positions, and how far from the first towards the second a place lies. */
export interface Bracket {
  readonly low: number;
  readonly high: number;
  readonly share: number;
}

/** Undefined for a place outside the axis. */
export function bracketsOf(source: SortedAxis, targets: Float64Array): (Bracket | undefined)[] {
  const { places, period } = source;
  const closed = isClosed(source);
  return Array.from(targets, (given) => {
    const place =
      period === undefined ? given : given - period * Math.floor((given - places[0]) / period);
    const rank = lowerBound(places, place);
    if (places[rank] === place)
      return { low: positionIn(source, rank), high: positionIn(source, rank), share: 0 };
    if (rank === 0 || (rank === places.length && !closed)) return undefined;
    const [start, end] = [places[rank - 1], places[rank] ?? places[0] + (period as number)];
    return {
      low: positionIn(source, rank - 1),
      high: positionIn(source, rank % places.length),
      share: (place - start) / (end - start),
    };
  });
}

export function linearWeights(brackets: readonly (Bracket | undefined)[]): Matrix {
  const [col, row, weight]: number[][] = [[], [], []];
  for (const [target, bracket] of brackets.entries()) {
    if (!bracket) continue;
    col.push(bracket.low, bracket.high);
    row.push(target, target);
    weight.push(1 - bracket.share, bracket.share);
  }
  return { col, row, weight };
}

/** Cells meet half way between their places, and those at the ends reach as far out as in. */
function edgesOf(axis: SortedAxis): Float64Array {
  const { places, period = 0 } = axis;
  const [first, last] = [places[0], places[places.length - 1]];
  const outer = isClosed(axis)
    ? [last - period, first + period]
    : [2 * first - places[1], 2 * last - places[places.length - 2]];
  return new Float64Array(places.length + 1).map(
    (_, at) => ((places[at - 1] ?? outer[0]) + (places[at] ?? outer[1])) / 2,
  );
}

const RADIANS = Math.PI / 180;

/** The area between two latitudes, up to a constant factor. Nothing cancels in it, even at a pole. */
function zoneBetween(south: number, north: number): number {
  const [low, high] = [Math.max(south, -90), Math.min(north, 90)];
  return high > low
    ? Math.cos(((low + high) / 2) * RADIANS) * Math.sin(((high - low) / 2) * RADIANS)
    : 0;
}

/**
 * How much of each source cell lies in each target cell. An overlap of up to `slack` comes from the
 * rounding of labels, and is left out: it would give a cell without values that of its neighbour.
 */
export function overlapWeights(
  source: SortedAxis,
  target: SortedAxis,
  isLatitude: boolean,
  slack: number,
): Matrix {
  const [from, to] = [edgesOf(source), edgesOf(target)];
  const [col, row, weight]: number[][] = [[], [], []];
  const { period } = source;
  for (let cell = 0; cell + 1 < to.length; cell++) {
    const shift = period === undefined ? 0 : period * Math.floor((to[cell] - from[0]) / period);
    for (const turn of period === undefined ? [0] : [shift, shift + period]) {
      const [start, end] = [to[cell] - turn, to[cell + 1] - turn];
      for (
        let own = Math.max(lowerBound(from, start) - 1, 0);
        own + 1 < from.length && from[own] < end;
        own++
      ) {
        const [low, high] = [Math.max(from[own], start), Math.min(from[own + 1], end)];
        const narrower = Math.min(from[own + 1] - from[own], end - start);
        if (high - low <= Math.min(slack, narrower / 100)) continue;
        col.push(positionIn(source, own));
        row.push(positionIn(target, cell));
        weight.push(isLatitude ? zoneBetween(low, high) : high - low);
      }
    }
  }
  return { col, row, weight };
}
