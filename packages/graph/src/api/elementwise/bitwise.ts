// The bitwise operations, which take only plain integers and bool.

import { type ElementwiseName, fits, invalid, isFloat, quote, type Scalar } from "#kernels";
import { hasEpoch } from "#kernels/time";
import type { Labelled } from "../labelled.js";
import { isScalar, scalarOperand, toLabelled } from "../operands.js";
import { unitsOf } from "../time/missing.js";
import { elementwise, unary } from "./arithmetic.js";

/** The bitwise operations that take an operand. */
export type BitwiseName = Extract<ElementwiseName, `bit${"And" | "Or" | "Xor"}` | `shift${string}`>;

function requireBits(name: ElementwiseName, x: Labelled, what: string): Labelled {
  // The bits of a time depend on its units, which other operations convert freely.
  if (unitsOf(x) || hasEpoch(x.attrs)) {
    throw invalid(
      `${name} is not defined for dates or durations, and ${what} has the units ${quote(x.attrs.units)}. To use its numbers as they are, call assignAttrs({ units: undefined }) first`,
    );
  }
  if (isFloat(x.node.dtype)) {
    throw invalid(
      `${name} needs integers, but ${what} is ${x.node.dtype}. Stored integers become floats when a _FillValue is masked or a scale is applied; open them with { decode: false } to keep their bits. Otherwise convert with astype, after fillNaN if there are gaps`,
    );
  }
  return x;
}

/** Gives a scalar operand the dtype of `x`. If `x` is bool, a number becomes int64, as in NumPy. */
function wholeOperand(name: BitwiseName, value: Scalar, x: Labelled): Labelled {
  if (typeof value === "boolean") return scalarOperand(value, "bool");
  const what = `the operand of ${name}, ${quote(value)},`;
  if (typeof value === "number" && !Number.isInteger(value)) {
    throw invalid(`${what} is not a whole number`);
  }
  const dtype = x.node.dtype === "bool" ? "int64" : x.node.dtype;
  if (fits(value, dtype)) return scalarOperand(BigInt(value), dtype);
  throw invalid(`${what} does not fit ${dtype}; convert the array with astype first`);
}

export const bitNot = (x: Labelled) => unary("bitNot", requireBits("bitNot", x, "the array"));

export function bitwise(name: BitwiseName, x: Labelled, operand: unknown): Labelled {
  requireBits(name, x, "the array");
  const other = isScalar(operand)
    ? wholeOperand(name, operand, x)
    : requireBits(name, toLabelled(operand, `the operand of ${name}`), "the operand");
  return elementwise(name, [x, other]);
}
