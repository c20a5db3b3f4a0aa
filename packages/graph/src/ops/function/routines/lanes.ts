// Takes blocks apart into lanes. A routine gets views that have the axes of a lane last.

import {
  type Box,
  cloneView,
  permuted,
  positionsIn,
  sizeOf,
  subview,
  type TypedArray,
  type View,
  wholeBox,
} from "#kernels";
import { axesOf, cellsIn, joinBoxes, omit } from "../../../ir/boxes.js";
import { chunksOfSize } from "../../../ir/chunking.js";

export const withLast = (view: View, axes: readonly number[]) =>
  permuted(view, [...omit(axesOf(view.shape.length), axes), ...axes]);

/** The part of a view that has these lanes. */
export const withinLanes = (view: View, lanes: Box) =>
  subview(view, joinBoxes(lanes, wholeBox(view.shape.slice(lanes.shape.length))));

/** Boxes of at most so many lanes that together cover `shape`. */
export const laneBoxes = (shape: readonly number[], most: number) =>
  Array.from(cellsIn(chunksOfSize(shape, most), wholeBox(shape)), ({ box }) => box);

/** Returns a function that gives a copy of the values of a lane, which is the user's to keep. */
export function lanesOf(view: View, laneRank: number): (lane: number) => TypedArray {
  const { data } = cloneView(view);
  const length = sizeOf(view.shape.slice(laneRank));
  return (lane) => data.slice(lane * length, (lane + 1) * length);
}

/** Each lane along the last axis, as a view of one dimension. */
export function* laneViews(view: View): Generator<View> {
  const [shape, stride] = [view.shape.slice(-1), view.stride.slice(-1)];
  for (const position of positionsIn(wholeBox(view.shape.slice(0, -1)))) {
    const offset = position.reduce((sum, index, at) => sum + index * view.stride[at], view.offset);
    yield { ...view, offset, shape, stride };
  }
}
