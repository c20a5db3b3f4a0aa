// Which values each window of an array in memory holds.

import type { TypedArray } from "#native";
import { cloneView } from "../../array/allocate.js";
import { type ArrayInput, toView } from "../../array/input.js";
import { formatShape, sameShape } from "../../array/view.js";
import { invalid } from "../../check/errors.js";
import { checkNumber } from "../../check/values.js";
import { distanceSlack } from "../../operations/distances.js";
import { type Coverage, coverageOf } from "../../operations/spans.js";

/** The options of a moving window that say which values it holds, and how much each counts. */
export interface ReachOptions {
  /** Centres the window on each value. An even window has one more value before it than after. By default it trails. */
  center?: boolean;
  /**
   * A rising place for each position along the axis, such as its time. The window is then a distance:
   * it holds the values in (t - window, t], and `minCount` is 1 by default.
   */
  by?: ArrayInput;
  /** For `moveSum` and `moveMean`: one for each position of the window, oldest first. */
  weights?: ArrayInput;
}

export interface Reach extends Coverage {
  readonly taps?: readonly number[];
}

function listOf(given: unknown, what: string, length: number): TypedArray {
  const view = toView(given, what);
  if (sameShape(view.shape, [length])) return cloneView(view).data;
  throw invalid(
    `${what} must be a list of ${length} numbers, not of shape ${formatShape(view.shape)}`,
  );
}

function byDistance(
  given: unknown,
  length: number,
  window: number,
  center: boolean,
  endsAtOwn: boolean,
): Coverage {
  const places = listOf(given, "by", length);
  const fault = places.findIndex(
    (place, at) => !Number.isFinite(Number(place)) || place < places[at - 1],
  );
  if (fault >= 0)
    throw invalid(`by must be finite and never fall, but position ${fault} has ${places[fault]}`);
  if (!(checkNumber(window, "the window") > 0))
    throw invalid(`the window must be above 0, not ${window}`);
  const slack =
    places instanceof Float32Array || places instanceof Float64Array
      ? distanceSlack(places, places instanceof Float32Array ? "float32" : "float64", window)
      : 0;
  const countsUpTo = (exact: number) => {
    // Places that differ at all are not the same place, so an offset of 0 takes no slack.
    const offset = exact === 0 ? 0 : exact + slack;
    let count = 0;
    return new Uint32Array(length).map((_, at) => {
      // Both are numbers or both are bigints, whose difference is exact.
      while (count < length && Number((places[count] as number) - (places[at] as number)) <= offset)
        count++;
      return count;
    });
  };
  const ends = endsAtOwn ? undefined : countsUpTo(center ? window / 2 : 0);
  return coverageOf(countsUpTo(center ? -window / 2 : -window), (at) => ends?.[at] ?? at + 1);
}

/**
 * How far each window reaches along an axis. With `endsAtOwn`, a window by distance leaves out the later positions that
 * have the same place as its own.
 */
export function reachOf(
  length: number,
  window: number,
  { by, weights }: ReachOptions,
  center: boolean,
  endsAtOwn: boolean,
): Reach {
  if (by !== undefined && weights !== undefined) throw invalid("give by or weights, not both");
  if (by !== undefined) return byDistance(by, length, window, center, endsAtOwn);
  // A window need not reach further than the axis does.
  const farthest = Math.max(length - 1, 0);
  const own = center ? Math.floor(window / 2) : window - 1;
  const [before, after] = [Math.min(own, farthest), Math.min(window - 1 - own, farthest)];
  if (weights === undefined) return { before, after };
  const taps = Array.from<number | bigint, number>(listOf(weights, "weights", window), Number);
  if (!taps.every(Number.isFinite)) throw invalid("a weight of the window is NaN or infinite");
  return { before, after, taps: taps.slice(own - before, own + 1 + after) };
}
