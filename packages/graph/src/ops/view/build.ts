// Slices, transpositions, reversals and broadcasts are all one kind of node, and compose.

import type { Shape } from "#kernels";
import { axesOf } from "../../ir/boxes.js";
import { makeNode } from "../../ir/build.js";
import type { Node } from "../../ir/node.js";
import { type Range, wholeRange } from "../../ir/ranges.js";
import { composeMappings, type Mapping, mapStrides, repeated, viewChunking } from "./mapping.js";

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
  if (op.kind === "view") return viewOf(node.inputs[0], composeMappings(mapping, op));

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
