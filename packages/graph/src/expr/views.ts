// Slices, transpositions, reversals and broadcasts are all one kind of node, and compose.
import type { Box, Shape, Strided } from "#kernels";
import { axesOf } from "./boxes.js";
import { viewChunking } from "./chunking.js";
import { makeNode } from "./node.js";
import type { Mapping, Node, ViewAxis } from "./operations.js";

/** `count` positions from `start`, `step` apart. */
export interface Range {
  readonly start: number;
  readonly step: number;
  readonly count: number;
}

export const wholeRange = (count: number): Range => ({ start: 0, step: 1, count });

export const rangeBetween = (low: number, high: number): Range => ({
  start: low,
  step: 1,
  count: high - low,
});

export const lastOf = ({ start, step, count }: Range) => start + step * (count - 1);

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

function compose(outer: Mapping, inner: Mapping): Mapping {
  const { start } = cropMapping(inner, { start: outer.start, shape: outer.start });
  const axes = outer.axes.map(({ from, step, length }) => {
    const source = from === undefined ? undefined : inner.axes[from];
    if (source?.from === undefined) return repeated(length);
    return { from: source.from, step: step * source.step, length };
  });
  return { start, axes };
}

const isIdentity = ({ axes }: Mapping, shape: Shape) =>
  axes.length === shape.length &&
  axes.every(
    ({ from, step, length }, axis) => from === axis && step === 1 && length === shape[axis],
  );

/** A view of `node`. A view of a view is one view, and one of a leaf in memory is a leaf. */
export function viewOf(node: Node, wanted: Mapping): Node {
  const axes = wanted.axes.map((axis) => (axis.length > 1 ? axis : { ...axis, step: 1 }));
  const mapping = { axes, start: wanted.start };
  if (isIdentity(mapping, node.shape)) return node;
  const { op } = node;
  if (op.kind === "view") return viewOf(node.inputs[0], compose(mapping, op));

  const chunking = viewChunking(node, mapping);
  if (op.kind === "constant") return makeNode({ ...op, ...chunking });
  if (op.kind === "positions") return makeNode({ ...op, ...chunking, ...mapStrides(op, mapping) });
  if (op.kind !== "memory") return makeNode({ kind: "view", ...mapping }, [node]);
  const shape = axes.map(({ length }) => length);
  const view = { ...op.view, ...mapStrides(op.view, mapping), shape };
  return makeNode({ ...op, ...chunking, view });
}

export const sliced = (node: Node, ranges: readonly Range[]) =>
  viewOf(node, {
    start: ranges.map(({ start, count }) => (count > 0 ? start : 0)),
    axes: ranges.map(({ step, count }, from) => ({ from, step, length: count })),
  });

export const slicedAlong = (node: Node, axis: number, range: Range) =>
  sliced(node, node.shape.map(wholeRange).with(axis, range));

export const reversedAlong = (node: Node, axis: number) =>
  slicedAlong(node, axis, { start: node.shape[axis] - 1, step: -1, count: node.shape[axis] });

/**
 * Axis i of the result is axis `sources[i]` of `node`, or a new one. An axis that is new or has
 * length 1 repeats to fill `shape`. One that is left out is taken at its first position.
 */
export function arranged(
  node: Node,
  sources: readonly (number | undefined)[],
  shape?: Shape,
): Node {
  const axes = sources.map((from, axis) => {
    const own = from === undefined ? 1 : node.shape[from];
    const length = shape?.[axis] ?? own;
    return length === own ? { from, step: 1, length } : repeated(length);
  });
  return viewOf(node, { axes, start: node.shape.map(() => 0) });
}

/** `node`'s axes at the places `axes` of `shape`, repeated along the others. */
export const spreadOver = (node: Node, axes: readonly number[], shape: Shape) =>
  arranged(
    node,
    axesOf(shape.length).map((axis) => (axes.includes(axis) ? axes.indexOf(axis) : undefined)),
    shape,
  );
