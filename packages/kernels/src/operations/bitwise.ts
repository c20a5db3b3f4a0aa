// The bitwise operations, with NumPy's values and dtypes. A program holds a signed integer with its
// sign extended to 64 bits, so only a left shift can leave the range of the dtype.
import { type DType, integerRange, isFloat, isSigned, promote } from "../array/dtype.js";
import { invalid } from "../check/errors.js";
import { constant, numberKind, type Term, term } from "../program/term.js";
import { cast, narrowed } from "./convert.js";

function commonDType(name: string, ...operands: Term[]): DType {
  const dtypes = operands.map((operand) => operand.dtype);
  const dtype = dtypes.reduce(promote);
  if (!isFloat(dtype)) return dtype;
  throw invalid(
    `${name} is not defined for ${dtypes.join(" and ")}, which no integer dtype holds; convert with astype first`,
  );
}

const combining = (name: string, op: string) => (a: Term, b: Term) => {
  const dtype = commonDType(name, a, b);
  return term(op, dtype, cast(a, dtype), cast(b, dtype));
};

function shifted(name: "shiftLeft" | "shiftRight", value: Term, count: Term): Term {
  const common = commonDType(name, value, count);
  const dtype = common === "bool" ? "int8" : common;
  const inputs = [cast(value, dtype), cast(count, dtype)];
  return name === "shiftLeft"
    ? narrowed(term("shiftLeft.int", dtype, ...inputs), dtype)
    : term(`shiftRight.${numberKind(dtype)}`, dtype, ...inputs);
}

/** The rows of `ELEMENTWISE` that work on the bits of integers. */
export const BITWISE = {
  bitAnd: combining("bitAnd", "and"),
  bitOr: combining("bitOr", "or"),
  bitXor: combining("bitXor", "xor"),
  bitNot: (value: Term) => {
    const dtype = commonDType("bitNot", value);
    const allBits = isSigned(dtype) ? -1n : integerRange(dtype)[1];
    return term("xor", dtype, value, constant(allBits, dtype));
  },
  shiftLeft: (value: Term, count: Term) => shifted("shiftLeft", value, count),
  shiftRight: (value: Term, count: Term) => shifted("shiftRight", value, count),
};
