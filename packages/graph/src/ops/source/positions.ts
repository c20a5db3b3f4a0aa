// Numbers that follow from each element's index. A kernel counts them, and reads no block for them.
import { contiguousStrides, type Shape } from "#kernels";
import { interleave, omit, pick } from "../../ir/boxes.js";
import { makeNode } from "../../ir/build.js";
import { anyChunks } from "../../ir/chunking.js";
import type { Chunking } from "../../ir/node.js";
import type { Operator } from "../../ir/operator.js";
import { pushNothing } from "../../ir/pushdown.js";
import { need, operationReader, plainForm } from "../../ir/serial/form.js";
import { integer } from "../../ir/serial/readers.js";
import { CHUNKING_FIELDS, checkLeaf, listPerAxis } from "../../ir/serial/settings.js";
import { compileKernel } from "../kernel/compile.js";
import { lowerKernel } from "../kernel/lower.js";

/** `offset` plus the sum of each index times its stride, as a float. */
interface PositionsSettings extends Chunking {
  offset: number;
  stride: readonly number[];
}

declare module "../../ir/node.js" {
  interface Operations {
    positions: PositionsSettings;
  }
}

/** Each element's flat C index over `axes`. */
export function positionsNode(shape: Shape, axes: readonly number[], chunking = anyChunks(shape)) {
  const others = omit(shape, axes).map(() => 0);
  const stride = interleave(others, axes, contiguousStrides(pick(shape, axes)));
  return makeNode({ kind: "positions", offset: 0, stride, ...chunking });
}

export const positionsOperator: Operator<"positions"> = {
  infer: ({ chunks, grain }) => ({ dtype: "float64", chunks, grain }),
  name: () => "positions",
  pushDown: pushNothing,
  lower(node, access, lowering) {
    const heads = [node];
    const kernel = { heads, members: [], axes: undefined, grouped: undefined, mayFail: false };
    return lowerKernel(node, compileKernel(kernel), access, lowering);
  },
  dependsOn: ({ op: { offset, stride } }, region) => ({
    needs: [],
    settings: () => [
      region.reduce((sum, { start }, axis) => sum + start * stride[axis], offset),
      region.map(({ step, count }, axis) => (count > 1 ? step * stride[axis] : 0)),
    ],
  }),
  serial: plainForm(
    operationReader("positions", {
      ...CHUNKING_FIELDS,
      offset: integer(),
      stride: listPerAxis(integer()),
    }),
    (op, described) => {
      checkLeaf(op, described);
      need(op.stride.length === described.own.shape.length, "its strides do not fit it");
    },
  ),
};
