// What the operators that see whole windows share. A result has a position for each window that
// fits in the input, so the input is longer by a window less one, and padded if it need be.

import type { Box, Shape, View } from "#kernels";
import { axesOf, pick } from "../../ir/boxes.js";
import { commonChunking } from "../../ir/chunking.js";
import type { Chunking, Node } from "../../ir/node.js";
import { type Access, widenedAccess } from "../../ir/physical/access.js";
import { lastOf, type Region, rangeBetween } from "../../ir/ranges.js";
import { type Described, need, needOneShape } from "../../ir/serial/form.js";
import { integer } from "../../ir/serial/readers.js";
import { listPerAxis, shapeReader } from "../../ir/serial/settings.js";

export interface Sliding {
  /** The window's length along each axis of the input. */
  readonly window: Shape;
  /** How far into its window each position lies. The result's chunks are the input's from there on. */
  readonly lead: Shape;
}

export const SLIDING_FIELDS = { window: listPerAxis(integer(1)), lead: shapeReader };

export function checkSliding({ window, lead }: Sliding, { inputs }: Described): void {
  const shape = needOneShape(inputs);
  const fits = (length: number, axis: number) =>
    lead[axis] < window[axis] && window[axis] <= length;
  need(window.length === shape.length && shape.every(fits), "its window does not fit its input");
}

export function slidingChunking({ window, lead }: Sliding, inputs: readonly Node[]): Chunking {
  const { chunks, grain } = commonChunking(inputs);
  const cut = chunks.map((own, axis) => own.sliced(lead[axis], 1, own.length - window[axis] + 1));
  return { chunks: cut, grain };
}

/** The least region that holds `region` and has no stride under a window, and what that needs of the input. */
export function slidingRegions({ window }: Sliding, region: Region) {
  const widened = (beyond: (length: number) => number) =>
    region.map((range, axis) =>
      window[axis] === 1 ? range : rangeBetween(range.start, lastOf(range) + beyond(window[axis])),
    );
  return { covers: widened(() => 1), needs: widened((length) => length) };
}

export const slidingAccess = ({ window }: Sliding, input: Node, access: Access) =>
  window.reduce(
    (outer, length, axis) =>
      length === 1
        ? outer
        : widenedAccess(outer, axis, {
            before: 0,
            after: length - 1,
            length: input.shape[axis],
            broken: true,
          }),
    access,
  );

/** The box of the input that holds the windows of `box`. */
export const slidingBox = ({ window }: Sliding, { start, shape }: Box): Box => ({
  start,
  shape: shape.map((length, axis) => length + window[axis] - 1),
});

/** The axes along which the window is longer than 1. */
export const slidingAxes = ({ window }: Sliding) =>
  axesOf(window.length).filter((axis) => window[axis] > 1);

/** A view of a `slidingBox` that has a leading axis for each of `slidingAxes`, through each window. */
export function windowsOf(op: Sliding, view: View): View {
  const axes = slidingAxes(op);
  const positions = view.shape.map((length, axis) => length - op.window[axis] + 1);
  return {
    ...view,
    shape: [...pick(op.window, axes), ...positions],
    stride: [...pick(view.stride, axes), ...view.stride],
  };
}
