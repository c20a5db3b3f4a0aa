// Element-wise operations, and what dtype a lone number or bigint takes in each.

import {
  asComparedWith,
  checkDType,
  type DType,
  type ElementwiseName,
  invalid,
  isComparison,
  isFloat,
  type Scalar,
} from "#kernels";
import { hasEpoch } from "#kernels/time";
import { castNode, mapNode } from "../../ops/map/index.js";
import { type Labelled, withNode } from "../labelled.js";
import {
  broadcast,
  checkScalar,
  exactDType,
  isScalar,
  operandBeside,
  scalarOperand,
} from "../operands.js";
import { timeArithmetic } from "../time/arithmetic.js";
import { unitsOf, withNaN } from "../time/missing.js";
import { warnIfYear } from "../time/warnings.js";

function weakDType(name: ElementwiseName, value: Scalar, beside: DType): DType {
  if (typeof value === "boolean" || isComparison(name) || ["and", "or", "xor"].includes(name))
    return exactDType(value);
  if (isFloat(beside)) return beside;
  if (typeof value === "number" || ["div", "atan2", "hypot"].includes(name)) return "float64";
  const dtype = beside === "bool" ? "int64" : beside;
  checkScalar(value, dtype, "the operand");
  return dtype;
}

function weakOperand(name: ElementwiseName, value: Scalar, beside: DType): Labelled {
  const own =
    isComparison(name) && typeof value === "number" ? asComparedWith(value, beside) : value;
  return scalarOperand(own, weakDType(name, value, beside));
}

export function elementwise(name: ElementwiseName, operands: readonly Labelled[]): Labelled {
  const { nodes, ...labels } = broadcast(operands);
  const quantities = nodes.map((node, at) => ({ node, attrs: operands[at].attrs }));
  if (quantities.some((own) => unitsOf(own) || hasEpoch(own.attrs)))
    return { ...labels, ...timeArithmetic(name, quantities) };
  return { ...labels, node: mapNode({ name }, ...nodes), attrs: {} };
}

export const unary = (name: ElementwiseName, x: Labelled): Labelled =>
  unitsOf(x)
    ? { ...x, ...timeArithmetic(name, [x]) }
    : withNode(x, mapNode({ name }, x.node), "other");

export function binary(name: ElementwiseName, x: Labelled, operand: unknown): Labelled {
  if (name === "pow" && typeof operand === "bigint" && operand < 0n && !isFloat(x.node.dtype)) {
    throw invalid("an integer cannot be raised to a negative integer power; convert with astype");
  }
  if (isComparison(name)) warnIfYear(operand, x.attrs, "the array");
  const other = isScalar(operand)
    ? weakOperand(name, operand, x.node.dtype)
    : operandBeside(x, operand, `the operand of ${name}`);
  return elementwise(name, [x, other]);
}

export function astype(x: Labelled, given: unknown): Labelled {
  const dtype = checkDType(given);
  if (dtype === x.node.dtype) return x;
  return withNode(x, castNode(withNaN(x), dtype), isFloat(dtype) ? "same" : "within");
}
