// Picks an element from each lane of an array, by an array of indices that is itself lazy.

import { bytesOf, sameShape } from "#kernels";
import { takeIn } from "#kernels/runtime";
import { withRange } from "../../ir/boxes.js";
import { withInputs } from "../../ir/build.js";
import { commonChunking } from "../../ir/chunking.js";
import { dependsAsPushed } from "../../ir/dependence.js";
import { Grain, type Node, type Operation } from "../../ir/node.js";
import type { Inferred, Operator } from "../../ir/operator.js";
import { Partition } from "../../ir/partition.js";
import { type Access, fixedRange, largestBox, volumeOf } from "../../ir/physical/access.js";
import { computingCursor } from "../../ir/physical/blocks.js";
import type { Lowering, PhysicalOperator } from "../../ir/physical/physical-operator.js";
import { wholeRange } from "../../ir/ranges.js";
import {
  type Described,
  need,
  needInputs,
  operationReader,
  plainForm,
} from "../../ir/serial/form.js";
import { natural } from "../../ir/serial/readers.js";

declare module "../../ir/node.js" {
  interface Operations {
    /**
     * Its inputs are the values and the float64 indices, whose shapes differ only along `axis`. The
     * result has that of the indices. An index outside its lane gives the lane's first element.
     */
    take: { axis: number };
  }
}

/** Rough nanoseconds for an element, which is seldom in the processor's cache. */
const ELEMENT_COST = 3;

function infer({ axis }: Operation<"take">, [values, indices]: readonly Node[]): Inferred {
  const { chunks, grain } = commonChunking([values, indices]);
  return {
    dtype: values.dtype,
    chunks: chunks.with(axis, Partition.whole(indices.shape[axis])),
    grain: grain.with(axis, Grain.hard),
  };
}

function lower(node: Node & Node<"take">, access: Access, lowering: Lowering): PhysicalOperator {
  const { axis } = node.op;
  const length = node.inputs[0].shape[axis];
  const { along, scattered } = access.axes[axis];
  const values = lowering.lower(node.inputs[0], {
    ...access,
    axes: access.axes.with(axis, fixedRange(0, length)),
    path: `${access.path}/${axis}=${length}`,
  });
  const indices = lowering.lower(node.inputs[1], access);
  const reason = "an index may point anywhere in its lane, so each block holds whole lanes";
  return {
    node,
    inputs: [values, indices],
    blockBytes: bytesOf(largestBox(access), node.dtype),
    work: volumeOf(access, lowering.layout) * ELEMENT_COST,
    obstacle: along === undefined && scattered === undefined ? undefined : { node, reason },
    steps: () => [{ operation: "takeAlong", method: "blockwise", reason }],
    open: ({ cursorOf, run: { workspace } }) =>
      computingCursor(node.dtype, workspace, (box) => ({
        handles: [
          cursorOf(values).request(withRange(box, axis, 0, length)),
          cursorOf(indices).request(box),
        ],
        compute: ([source, own], target) => takeIn(workspace, { source, target }, own, axis),
      })),
  };
}

function checkTake({ axis }: Operation<"take">, { inputs }: Described): void {
  needInputs(inputs, 2);
  const [{ shape }, indices] = inputs;
  const fits =
    shape[axis] > 0 &&
    indices.dtype === "float64" &&
    sameShape(shape.with(axis, indices.shape[axis]), indices.shape);
  need(fits, "its indices do not fit its values");
}

export const takeOperator: Operator<"take"> = {
  infer,
  name: () => "takeAlong",
  pushDown: (node, region) => ({
    covers: region,
    needs: [region.with(node.op.axis, wholeRange(node.inputs[0].shape[node.op.axis])), region],
    build: (inputs) => withInputs(node, inputs),
  }),
  lower,
  dependsOn: dependsAsPushed,
  serial: plainForm(operationReader("take", { axis: natural }), checkTake),
};
