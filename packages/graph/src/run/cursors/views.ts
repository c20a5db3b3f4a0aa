import { type Box, positionsIn, type View, type Workspace, wholeBox } from "#kernels";
import { endOf, interleave, omit, pick, relativeTo, withRange } from "../../expr/boxes.js";
import type { Mapping, Node } from "../../expr/operations.js";
import { cropMapping, lastOf, mapStrides, rangesOf } from "../../expr/views.js";
import { type Claim, type Cursor, viewing } from "../claims.js";
import { assembled, type Part } from "./assemble.js";

function requestThrough(mapping: Mapping, box: Box, input: Cursor): Claim {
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

/** Along the `sparse` axes, each position is asked for alone. */
export function viewCursor(
  node: Node<"view">,
  sparse: readonly number[],
  input: Cursor,
  queue: Workspace,
): Cursor {
  return {
    request(box) {
      const shape = interleave(
        omit(box.shape, sparse),
        sparse,
        sparse.map(() => 1),
      );
      const zeros = omit(box.shape, sparse).map(() => 0);
      const parts = Array.from(positionsIn(wholeBox(pick(box.shape, sparse))), (position) => {
        const place = { start: interleave(zeros, sparse, position), shape };
        const start = place.start.map((steps, axis) => box.start[axis] + steps);
        return { claim: requestThrough(node.op, { start, shape }, input), place };
      });
      return assembled(parts, node.dtype, box.shape, queue);
    },
  };
}

export function concatCursor(
  node: Node<"concat">,
  inputs: readonly (Cursor | undefined)[],
  queue: Workspace,
): Cursor {
  const { axis } = node.op;
  return {
    request(box) {
      const parts: Part[] = [];
      let offset = 0;
      for (const [index, { shape }] of node.inputs.entries()) {
        const low = Math.max(box.start[axis], offset);
        const high = Math.min(endOf(box, axis), offset + shape[axis]);
        if (high > low) {
          const claim = (inputs[index] as Cursor).request(
            withRange(box, axis, low - offset, high - offset),
          );
          parts.push({ claim, place: relativeTo(box, withRange(box, axis, low, high)) });
        }
        offset += shape[axis];
      }
      return assembled(parts, node.dtype, box.shape, queue);
    },
  };
}
