// One value, repeated. A kernel has it in its program, and reads no block for it.
import { constantView, type DType, isFloat, type Scalar, type Shape } from "#kernels";
import { makeNode } from "../../ir/build.js";
import { anyChunks } from "../../ir/chunking.js";
import type { Chunking } from "../../ir/node.js";
import type { Operator } from "../../ir/operator.js";
import { pushNothing } from "../../ir/pushdown.js";
import { need, operationReader, plainForm } from "../../ir/serial/form.js";
import { dtypeReader } from "../../ir/serial/readers.js";
import { CHUNKING_FIELDS, checkLeaf, scalarReader } from "../../ir/serial/settings.js";
import { lending } from "./memory.js";

interface ConstantSettings extends Chunking {
  value: Scalar;
  dtype: DType;
}

declare module "../../ir/node.js" {
  interface Operations {
    constant: ConstantSettings;
  }
}

export const constantNode = (value: Scalar, dtype: DType, shape: Shape) =>
  makeNode({ kind: "constant", value, dtype, ...anyChunks(shape) });

export const constantOperator: Operator<"constant"> = {
  infer: (op) => op,
  name: () => "constant",
  pushDown: pushNothing,
  lower: (node) => lending(node, () => constantView(node.op.value, node.dtype, node.shape)),
  dependsOn: ({ op: { value } }) => ({
    needs: [],
    settings: () => (Object.is(value, -0) ? "-0" : String(value)),
  }),
  serial: plainForm(
    operationReader("constant", { ...CHUNKING_FIELDS, value: scalarReader, dtype: dtypeReader }),
    (op, described) => {
      checkLeaf(op, described);
      const isWhole = typeof op.value !== "number" || Number.isInteger(op.value);
      need(isWhole || isFloat(op.dtype), "its value is not an integer");
    },
  ),
};
