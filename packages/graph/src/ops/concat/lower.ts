// A concatenation hands on the block of one part, or copies those of several together.

import { bytesOf } from "#kernels";
import { endOf, relativeTo, withRange } from "../../ir/boxes.js";
import type { Node } from "../../ir/node.js";
import { oncePer } from "../../ir/once.js";
import { Partition } from "../../ir/partition.js";
import {
  type Access,
  type AxisAccess,
  largestBox,
  shiftedAccess,
} from "../../ir/physical/access.js";
import { assembled, type Part } from "../../ir/physical/blocks.js";
import type { Layout } from "../../ir/physical/layout.js";
import type { Lowering, PhysicalOperator } from "../../ir/physical/physical-operator.js";

/** With more parts than this, an estimate lowers only a sample, and a rechunk copies the concatenation as a whole. */
const FEW_PARTS = 12;

/** Where each part lies along the axis. It is cached, since the planner asks again for each layout. */
const placesOf = oncePer((node: Node & Node<"concat">) => {
  const lengths = node.inputs.map(({ shape }) => shape[node.op.axis]);
  return {
    places: Partition.fromLengths(lengths),
    shortest: lengths.reduce((a, b) => Math.min(a, b)),
  };
});

/** Parts are copied one at a time, but along a walk each may keep a chunk for the next block. */
function partsAtOnce({ along, extent }: AxisAccess, shortest: number, { walk }: Layout): number {
  if (walk === undefined) return 1;
  return along === walk ? 2 : 2 + Math.floor((extent - 2) / shortest);
}

export function lowerConcat(
  node: Node & Node<"concat">,
  access: Access,
  lowering: Lowering,
): PhysicalOperator {
  const { axis } = node.op;
  const { places, shortest } = placesOf(node);
  const own = access.axes[axis];
  const first = places.cellAt(own.low);
  const count = places.cellAt(own.high - 1) + 1 - first;
  const lowered = lowering.isEstimate ? Math.min(count, FEW_PARTS) : count;
  const inputs = Array.from({ length: lowered }, (_, sample) => {
    const part = first + Math.round((sample * (count - 1)) / (lowered - 1 || 1));
    const inner = shiftedAccess(access, axis, places.start(part), places.lengthOf(part));
    return lowering.lower(node.inputs[part], inner as Access);
  });
  return {
    node,
    inputs,
    blockBytes: bytesOf(largestBox(access), node.dtype),
    turns: { atOnce: partsAtOnce(own, shortest, lowering.layout), weight: count / lowered },
    copiedAs: count > FEW_PARTS ? access : undefined,
    open: (task) => ({
      request(box) {
        const parts: Part[] = [];
        for (let low = box.start[axis], end = endOf(box, axis); low < end; ) {
          const part = places.cellAt(low);
          const [offset, high] = [places.start(part), Math.min(end, places.start(part + 1))];
          parts.push({
            handle: task
              .cursorOf(inputs[part - first])
              .request(withRange(box, axis, low - offset, high - offset)),
            place: relativeTo(box, withRange(box, axis, low, high)),
          });
          low = high;
        }
        return assembled(parts, node.dtype, box.shape, task.run.workspace);
      },
    }),
  };
}
