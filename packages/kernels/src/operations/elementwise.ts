import { type DType, floatFor, isBigInt, isFloat, isSigned, promote } from "../array/dtype.js";
import { invalid } from "../check/errors.js";
import {
  cellKind,
  constant,
  forbidding,
  numberKind,
  type Scalar,
  type Term,
  term,
} from "../program/term.js";
import { BITWISE } from "./bitwise.js";
import { and, asFloat, cast, choose, isMissing, isTrue, narrowed, not, or } from "./convert.js";

type Rule = (...operands: Term[]) => Term;

function refuseBool(name: string, dtype: DType): void {
  if (dtype === "bool") throw invalid(`${name} is not defined for bool; convert with astype first`);
}

/** Computes in the operands' common dtype; the result may need rounding or wrapping. */
const arithmetic =
  (name: string, forBool?: Rule, kindOf: (dtype: DType) => string = cellKind): Rule =>
  (...operands) => {
    const dtype = operands.map((operand) => operand.dtype).reduce(promote);
    if (dtype === "bool" && forBool) return forBool(...operands);
    refuseBool(name, dtype);
    const inputs = operands.map((operand) => cast(operand, dtype));
    return narrowed(term(`${name}.${kindOf(dtype)}`, dtype, ...inputs), dtype);
  };

/**
 * The rule for an operation that gives one of its operands, or a small whole number, so that nothing needs rounding.
 */
const exact =
  (name: string): Rule =>
  (...operands) => {
    const dtype = operands.map((operand) => operand.dtype).reduce(promote);
    return term(`${name}.${numberKind(dtype)}`, dtype, ...operands.map((one) => cast(one, dtype)));
  };

const floating =
  (name: string): Rule =>
  (...operands) => {
    const dtype = floatFor(operands.map((operand) => operand.dtype).reduce(promote));
    return narrowed(term(`${name}.float`, "float64", ...operands.map(asFloat)), dtype);
  };

const rounding =
  (name: string): Rule =>
  (value) =>
    isFloat(value.dtype) ? exact(name)(value) : value;

const onInt8 =
  (name: "mod" | "pow"): Rule =>
  (a, b) =>
    ELEMENTWISE[name](cast(a, "int8"), b);

function power(base: Term, exponent: Term): Term {
  const result = arithmetic("pow", onInt8("pow"))(base, exponent);
  if (isFloat(result.dtype) || !isSigned(exponent.dtype)) return result;
  const isNegative = term("lt.int", "bool", exponent, constant(0, "int64"));
  const message = "an integer cannot be raised to a negative integer power; convert with astype";
  return forbidding(isNegative, "INVALID_ARGUMENT", message, result);
}

/** What `asFloat` rounds away. */
const residual = (value: Term): Term =>
  isBigInt(value.dtype)
    ? term(`residual.${numberKind(value.dtype)}`, "float64", value)
    : constant(0, "float64");

/** Exact for any two dtypes: where 64-bit integers tie as floats, what was rounded away decides. */
const comparison =
  (name: string): Rule =>
  (a, b) => {
    if (numberKind(a.dtype) === "int" && numberKind(b.dtype) === "int") {
      return term(`${name}.int`, "bool", a, b);
    }
    const floats = [asFloat(a), asFloat(b)];
    const rough = term(`${name}.float`, "bool", ...floats);
    if (!isBigInt(a.dtype) && !isBigInt(b.dtype)) return rough;
    const fine = term(`${name}.float`, "bool", residual(a), residual(b));
    return choose(term("eq.float", "bool", ...floats), fine, rough);
  };

const COMPARISONS = {
  eq: comparison("eq"),
  ne: comparison("ne"),
  lt: comparison("lt"),
  le: comparison("le"),
  gt: (a: Term, b: Term) => comparison("lt")(b, a),
  ge: (a: Term, b: Term) => comparison("le")(b, a),
};

const RULES = {
  add: arithmetic("add", or),
  sub: arithmetic("sub"),
  mul: arithmetic("mul", and),
  div: floating("div"),
  mod: arithmetic("mod", onInt8("mod"), numberKind),
  pow: power,
  minimum: exact("minimum"),
  maximum: exact("maximum"),
  ...COMPARISONS,
  and,
  or,
  xor: (a: Term, b: Term) => term("xor", "bool", isTrue(a), isTrue(b)),
  not,
  ...BITWISE,
  neg: arithmetic("neg"),
  abs: (value: Term) =>
    isFloat(value.dtype) || isSigned(value.dtype) ? arithmetic("abs")(value) : value,
  sign: (value: Term) => {
    refuseBool("sign", value.dtype);
    return exact("sign")(value);
  },
  sqrt: floating("sqrt"),
  exp: floating("exp"),
  expm1: floating("expm1"),
  log: floating("log"),
  log1p: floating("log1p"),
  log2: floating("log2"),
  log10: floating("log10"),
  sin: floating("sin"),
  cos: floating("cos"),
  tan: floating("tan"),
  asin: floating("asin"),
  acos: floating("acos"),
  atan: floating("atan"),
  sinh: floating("sinh"),
  cosh: floating("cosh"),
  tanh: floating("tanh"),
  atan2: floating("atan2"),
  hypot: floating("hypot"),
  floor: rounding("floor"),
  ceil: rounding("ceil"),
  round: rounding("round"),
  isNaN: isMissing,
  isFinite: (value: Term) =>
    isFloat(value.dtype) ? term("isFinite", "bool", value) : constant(true, "bool"),
  where: choose,
};

export type ElementwiseName = keyof typeof RULES;

/** Each element-wise operation, as terms. A rule also settles the dtype, by NumPy 2's rules. */
export const ELEMENTWISE: Readonly<Record<ElementwiseName, Rule>> = RULES;

/** The dtype in which to compare `value` with values of `dtype`. It is float64 if float32 would round `value` to 0. */
export const matchingDType = (value: Scalar, dtype: DType): DType =>
  dtype === "float32" && Number(value) !== 0 && Math.fround(Number(value)) === 0
    ? "float64"
    : dtype;

export const isComparison = (name: ElementwiseName) => name in COMPARISONS;
