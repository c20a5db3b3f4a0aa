// How the positions of a view map to those of its input.

import type { Box, Strided } from "#kernels";
import { type Chunking, Grain } from "../../ir/node.js";
import { Partition } from "../../ir/partition.js";
import type { Range } from "../../ir/ranges.js";

/** An axis of a view: `length` positions, `step` apart, of the input's axis `from`, or repeats. */
export interface ViewAxis {
  readonly from: number | undefined;
  readonly step: number;
  readonly length: number;
}

export interface Mapping {
  readonly axes: readonly ViewAxis[];
  /** The position in the input of the view's first element. */
  readonly start: readonly number[];
}

export const repeated = (length: number): ViewAxis => ({ from: undefined, step: 1, length });

/** Where a view's elements are, given where its input's are. */
export function mapStrides({ offset, stride }: Strided, { axes, start }: Mapping) {
  return {
    offset: start.reduce((sum, index, axis) => sum + index * stride[axis], offset),
    stride: axes.map(({ from, step }) => (from === undefined ? 0 : step * stride[from])),
  };
}

/** The part of a view that `box` covers, as a view of the same input. */
export function cropMapping({ axes, start }: Mapping, box: Box): Mapping {
  const moved = start.slice();
  axes.forEach(({ from, step }, axis) => {
    if (from !== undefined) moved[from] += step * box.start[axis];
  });
  return { start: moved, axes: axes.map((axis, at) => ({ ...axis, length: box.shape[at] })) };
}

/** The positions of its input that a view touches, in ascending order. */
export function rangesOf({ axes, start }: Mapping): Range[] {
  return start.map((first, source) => {
    const { step, length } = axes.find(({ from }) => from === source) ?? repeated(1);
    return {
      start: step > 0 ? first : first + step * (length - 1),
      step: Math.abs(step),
      count: length,
    };
  });
}

/** The same view, of an input that has been cut to `rangesOf` it. */
export function withinOwnRanges(mapping: Mapping): Mapping {
  return {
    axes: mapping.axes.map((axis) => ({ ...axis, step: Math.sign(axis.step) })),
    start: rangesOf(mapping).map(
      (range, source) => (mapping.start[source] - range.start) / range.step,
    ),
  };
}

export function composeMappings(outer: Mapping, inner: Mapping): Mapping {
  const { start } = cropMapping(inner, { start: outer.start, shape: outer.start });
  const axes = outer.axes.map(({ from, step, length }) => {
    const source = from === undefined ? undefined : inner.axes[from];
    if (source?.from === undefined) return repeated(length);
    return { from: source.from, step: step * source.step, length };
  });
  return { start, axes };
}

export function viewChunking({ chunks, grain }: Chunking, { axes, start }: Mapping): Chunking {
  return {
    chunks: axes.map(({ from, step, length }) =>
      from === undefined ? Partition.whole(length) : chunks[from].sliced(start[from], step, length),
    ),
    grain: axes.map(({ from }) => (from === undefined ? Grain.none : grain[from])),
  };
}
