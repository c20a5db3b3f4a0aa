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
  /** The position along the axis of the place at an index. */
  positionOf(index: number): number;
  /** The distance after which the places wrap around, such as 360 for longitudes. Undefined if they do not. */
  readonly period?: number;
  /** Whether the axis goes all the way round, so that its last place is a neighbour of its first. */
  readonly isClosed: boolean;
}

/**
 * On a circle, the index of the place that follows the one gap which is clearly wider than all others.
 * That gap is the outside of a regional grid. A grid without such a gap goes all the way round.
 */
function afterOutside(places: Float64Array, period: number): number | undefined {
  if (places.length < 2) return 0;
  const gaps = places.map((place, at) => place - (places.at(at - 1) as number));
  gaps[0] += period;
  // Places whose ends meet, or overlap as with a halo, cover the circle.
  if (gaps[0] <= 0) return undefined;
  const [second, widest] = gaps.toSorted().slice(-2);
  return widest > 1.5 * second ? gaps.indexOf(widest) : undefined;
}

/**
 * Sorts the places `given`, which rise or fall as `direction` says. On a periodic axis, a region that lies across
 * the point where the places wrap around is made contiguous.
 */
export function sortedAxis(given: Float64Array, direction: 1 | -1, period?: number): SortedAxis {
  const { length } = given;
  const rising = direction > 0 ? given : given.toReversed();
  const start = period === undefined ? 0 : afterOutside(rising, period);
  const rankOf = (index: number) => (index + (start ?? 0)) % length;
  const turned = (_: number, at: number) =>
    rising[rankOf(at)] + (rankOf(at) < at ? (period as number) : 0);
  return {
    places: start ? rising.map(turned) : rising,
    positionOf: (index) => (direction > 0 ? rankOf(index) : length - 1 - rankOf(index)),
    period,
    isClosed: start === undefined,
  };
}

/** Two neighbouring positions, and how far from the first towards the second a place lies. */
export interface Bracket {
  readonly low: number;
  readonly high: number;
  readonly share: number;
}

/**
 * The bracket of each target, or undefined for one outside the axis. A target within `slack` of one of the axis's
 * places counts as that place.
 */
export function bracketsOf(
  { places, positionOf, period, isClosed }: SortedAxis,
  targets: Float64Array,
  slack: number,
): (Bracket | undefined)[] {
  return Array.from(targets, (given) => {
    const place =
      period === undefined
        ? given
        : given - period * Math.floor((given + slack - places[0]) / period);
    const index = lowerBound(places, place - slack);
    if (Math.abs(places[index] - place) <= slack)
      return { low: positionOf(index), high: positionOf(index), share: 0 };
    if (index === 0 || (index === places.length && !isClosed)) return undefined;
    const [start, end] = [places[index - 1], places[index] ?? places[0] + (period as number)];
    return {
      low: positionOf(index - 1),
      high: positionOf(index % places.length),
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

/** The edges of the cells. They lie half way between places, and each end cell is symmetric about its place. */
function edgesOf({ places, period = 0, isClosed }: SortedAxis): Float64Array {
  const [first, last] = [places[0], places[places.length - 1]];
  const outer = isClosed
    ? [last - period, first + period]
    : [2 * first - places[1], 2 * last - places[places.length - 2]];
  return new Float64Array(places.length + 1).map(
    (_, at) => ((places[at - 1] ?? outer[0]) + (places[at] ?? outer[1])) / 2,
  );
}

const RADIANS = Math.PI / 180;

/** The area between two latitudes, up to a constant factor. The formula avoids cancellation, even at a pole. */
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
        col.push(source.positionOf(own));
        row.push(target.positionOf(cell));
        weight.push(isLatitude ? zoneBetween(low, high) : high - low);
      }
    }
  }
  return { col, row, weight };
}
