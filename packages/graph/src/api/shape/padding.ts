// Extends an axis past its ends with the array's own values.

import { checkInteger } from "#kernels";
import { axesOf } from "../../ir/boxes.js";
import type { Node } from "../../ir/node.js";
import { rangeBetween } from "../../ir/ranges.js";
import { concatNode } from "../../ops/concat/index.js";
import { arranged, reversedAlong, slicedAlong } from "../../ops/view/build.js";

export const BOUNDARIES = ["reflect", "nearest", "periodic"] as const;
export type Boundary = (typeof BOUNDARIES)[number];

/** Extends both ends with copies of the array. With `mirrored`, every other copy is reversed. */
function tiled(node: Node, axis: number, before: number, after: number, mirrored: boolean): Node {
  const length = node.shape[axis];
  const parts: Node[] = [];
  for (let copy = -Math.ceil(before / length); copy * length < length + after; copy++) {
    const whole = mirrored && copy % 2 !== 0 ? reversedAlong(node, axis) : node;
    const range = rangeBetween(
      Math.max(0, -before - copy * length),
      Math.min(length, length + after - copy * length),
    );
    parts.push(slicedAlong(whole, axis, range));
  }
  return concatNode(parts, axis);
}

function withEdgesRepeated(node: Node, axis: number, before: number, after: number): Node {
  const edge = (index: number, count: number) =>
    arranged(
      slicedAlong(node, axis, rangeBetween(index, index + 1)),
      axesOf(node.shape.length),
      node.shape.with(axis, count),
    );
  return concatNode([edge(0, before), node, edge(node.shape[axis] - 1, after)], axis);
}

/** Extends an axis as `boundary` says, by concatenating parts of the node. The axis must not be empty. */
export const extended = (
  node: Node,
  axis: number,
  before: number,
  after: number,
  boundary: Boundary,
) =>
  boundary === "nearest"
    ? withEdgesRepeated(node, axis, before, after)
    : tiled(node, axis, before, after, boundary === "reflect");

/** The position, among `length`, whose value lies at `index`, which may be outside them. */
export function positionAt(index: number, length: number, boundary: Boundary): number {
  if (boundary === "nearest") return Math.min(Math.max(index, 0), length - 1);
  const period = boundary === "reflect" ? 2 * length : length;
  const phase = ((index % period) + period) % period;
  return phase < length ? phase : period - 1 - phase;
}

/** Checks the widths before and after, given as one number for both or as a pair. */
export function checkMargins(entry: unknown, what: string): [number, number] {
  const [before, after] =
    Array.isArray(entry) && entry.length === 2 ? entry : [entry ?? 0, entry ?? 0];
  return [checkInteger(before, what, 0), checkInteger(after, what, 0)];
}
