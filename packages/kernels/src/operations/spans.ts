// The spans of a window whose extent differs from position to position, as one by time does.

import { LazarrError } from "#native";
import { allocateView } from "../array/allocate.js";
import type { View } from "../array/view.js";

/** The most positions in a window. The addon's windows that sort their values, such as the median, take no more. */
const MOST_POSITIONS = 2 ** 28;

/** The windows along an axis. */
export interface Coverage<Spans = View> {
  /** The furthest that any window reaches before, and after, its own position. */
  readonly before: number;
  readonly after: number;
  /**
   * The part of that reach which each window covers, in the form of `Samples.spans` for a trailing window. The first
   * `after` entries stand for no position. Undefined if each window covers all of its reach that lies within the axis.
   */
  readonly spans?: Spans;
}

/**
 * The coverage of windows that hold the positions from `starts[at]` up to, but not including, `endOf(at)`. Neither
 * bound may decrease along the axis.
 */
export function coverageOf(
  starts: Uint32Array,
  endOf: (at: number) => number,
  allocate = allocateView,
): Coverage {
  const { length } = starts;
  let [before, after] = [0, 0];
  for (let at = 0; at < length; at++) {
    before = Math.max(before, at - starts[at]);
    after = Math.max(after, endOf(at) - 1 - at);
  }
  const isFull = (start: number, at: number) =>
    start === Math.max(at - before, 0) && endOf(at) === Math.min(at + after + 1, length);
  if (starts.every(isFull)) return { before, after };
  if (before + after >= MOST_POSITIONS) {
    throw new LazarrError(
      "UNSUPPORTED",
      `a window by time may hold up to ${MOST_POSITIONS} positions`,
    );
  }
  const spans = allocate("int64", [after + length]);
  const { buffer, byteOffset } = spans.data;
  // See cpp/kernels/drivers/window.hpp for the two halves.
  const halves = new Uint32Array(buffer, byteOffset, 2 * (after + length)).fill(0, 0, 2 * after);
  for (let at = 0; at < length; at++) {
    halves[2 * (after + at)] = endOf(at) - at + before;
    halves[2 * (after + at) + 1] = starts[at] - at + before;
  }
  return { before, after, spans };
}
