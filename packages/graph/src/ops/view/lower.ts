// A view asks its input for the box that covers it, and changes the strides of the block.

import { type Box, bytesOf, positionsIn, type Shape, type View, wholeBox } from "#kernels";
import { interleave, omit, pick } from "../../ir/boxes.js";
import { Grain, type Node } from "../../ir/node.js";
import { oncePer } from "../../ir/once.js";
import {
  type Access,
  type AxisAccess,
  fixedRange,
  largestBox,
  repeatsOver,
} from "../../ir/physical/access.js";
import { assembled, type BlockHandle, type Cursor, viewing } from "../../ir/physical/blocks.js";
import type { Layout } from "../../ir/physical/layout.js";
import type { Lowering, PhysicalOperator } from "../../ir/physical/physical-operator.js";
import { lastOf } from "../../ir/ranges.js";
import { cropMapping, type Mapping, mapStrides, rangesOf } from "./mapping.js";

/** A text that is equal for equal mappings. It is cached, since the planner asks again for each layout. */
const pathOf = oncePer((mapping: Mapping) => JSON.stringify(mapping));

/** `apart` are the view's axes whose steps pass over whole chunks, so that each position is read alone. */
function accessThrough({ op, inputs: [input] }: Node<"view">, access: Access, layout: Layout) {
  const apart: number[] = [];
  const axes = op.start.map((start, source): AxisAccess => {
    const axis = op.axes.findIndex(({ from }) => from === source);
    if (axis < 0) return fixedRange(start, start + 1);
    const { step } = op.axes[axis];
    const outer = access.axes[axis];
    const stride = Math.abs(step);
    const ends = [start + step * outer.low, start + step * (outer.high - 1)];
    const isApart = stride > input.chunks[source].longest && input.grain[source] === Grain.hard;
    if (isApart) apart.push(axis);
    const positions =
      outer.scattered === undefined ? outer.high - outer.low : outer.scattered * outer.extent;
    return {
      along: outer.along,
      origin: start + step * outer.origin,
      step: step * outer.step,
      low: Math.min(...ends),
      high: Math.max(...ends) + 1,
      extent: isApart ? 1 : (outer.extent - 1) * stride + 1,
      lead: outer.lead * stride,
      ahead: stride * (step < 0 ? outer.lead - (outer.ahead ?? 0) : (outer.ahead ?? 0)),
      broken: outer.broken || (stride > 1 && outer.along !== undefined),
      scattered: isApart ? positions : outer.scattered,
      rereads: outer.rereads,
      isLate: outer.isLate,
    };
  });
  const broadcast = access.axes.filter((_, axis) => op.axes[axis].from === undefined);
  const repeats = access.repeats * repeatsOver(broadcast, layout);
  return { apart, inner: { axes, repeats, path: `${access.path}/${pathOf(op)}` } };
}

function requestThrough(mapping: Mapping, box: Box, input: Cursor): BlockHandle {
  const { axes, start } = cropMapping(mapping, box);
  const ranges = rangesOf({ axes, start });
  const covered = {
    start: ranges.map((range) => range.start),
    shape: ranges.map((range) => lastOf(range) + 1 - range.start),
  };
  const local = { axes, start: start.map((first, axis) => first - covered.start[axis]) };
  const change = (view: View) => ({ ...view, ...mapStrides(view, local), shape: box.shape });
  return viewing(input.request(covered), change);
}

/** The boxes within one of `shape` that have a single position along each of `axes`. */
function* singlePositions(shape: Shape, axes: readonly number[]): Generator<Box> {
  const others = omit(shape, axes);
  const own = interleave(
    others,
    axes,
    axes.map(() => 1),
  );
  for (const position of positionsIn(wholeBox(pick(shape, axes)))) {
    yield {
      start: interleave(
        others.map(() => 0),
        axes,
        position,
      ),
      shape: own,
    };
  }
}

export function lowerView(
  node: Node & Node<"view">,
  access: Access,
  lowering: Lowering,
): PhysicalOperator {
  const { apart, inner } = accessThrough(node, access, lowering.layout);
  const input = lowering.lower(node.inputs[0], inner);
  return {
    node,
    inputs: [input],
    blockBytes: apart.length > 0 ? bytesOf(largestBox(access), node.dtype) : 0,
    open(task) {
      const cursor = task.cursorOf(input);
      if (apart.length === 0) return { request: (box) => requestThrough(node.op, box, cursor) };
      return {
        request(box) {
          const parts = Array.from(singlePositions(box.shape, apart), (place) => {
            const start = place.start.map((steps, axis) => box.start[axis] + steps);
            return { handle: requestThrough(node.op, { ...place, start }, cursor), place };
          });
          return assembled(parts, node.dtype, box.shape, task.run.workspace);
        },
      };
    },
  };
}
