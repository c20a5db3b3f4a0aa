import { type DType, integerRange, isFloat, isSigned, itemSize, promote } from "../array/dtype.js";
import { constant, forbidding, numberKind, retyped, type Term, term } from "../program/term.js";

/** The value as a float64. Exact, except for 64-bit integers beyond 2^53. */
export function asFloat(value: Term): Term {
  if (isFloat(value.dtype)) return retyped(value, "float64");
  if (value.op === "load.int") return { ...value, op: "load.float", dtype: "float64" };
  return term(`toFloat.${numberKind(value.dtype)}`, "float64", value);
}

/** Rounds or wraps a result that was computed in 64 bits. */
export function narrowed(wide: Term, dtype: DType): Term {
  if (dtype === "float32") return term("toFloat32", dtype, wide);
  if (itemSize(dtype) === 8) return retyped(wide, dtype);
  const unused = constant(64 - 8 * itemSize(dtype), "int64");
  return term(isSigned(dtype) ? "wrap.int" : "wrap.uint", dtype, wide, unused);
}

/** A whole float as an integer, when it is known to fit. */
export const asInteger = (value: Term, dtype: DType): Term =>
  term(`fromFloat.${numberKind(dtype)}`, dtype, value);

export const isTrue = (value: Term): Term =>
  value.dtype === "bool"
    ? value
    : term(isFloat(value.dtype) ? "ne.float" : "ne.int", "bool", value, constant(0, value.dtype));

export const not = (value: Term): Term => term("xor", "bool", isTrue(value), constant(1, "bool"));
export const and = (a: Term, b: Term): Term => term("and", "bool", isTrue(a), isTrue(b));
export const or = (a: Term, b: Term): Term => term("or", "bool", isTrue(a), isTrue(b));

function truncated(value: Term, dtype: DType): Term {
  const [least, greatest] = integerRange(dtype);
  const whole = term("trunc.float", "float64", value);
  const inRange = and(
    term("le.float", "bool", constant(least, "float64"), whole),
    term("lt.float", "bool", whole, constant(greatest + 1n, "float64")),
  );
  const message = `a value is NaN or out of range for ${dtype}; use fillNaN or clip first`;
  return forbidding(not(inRange), "OVERFLOW", message, asInteger(whole, dtype));
}

/** As NumPy's `astype`, except that a float which an integer cannot hold is an error. */
export function cast(value: Term, dtype: DType): Term {
  if (value.dtype === dtype) return value;
  if (dtype === "bool") return isTrue(value);
  const isLossless = promote(value.dtype, dtype) === dtype;
  if (isFloat(dtype)) return (isLossless ? retyped : narrowed)(asFloat(value), dtype);
  if (isFloat(value.dtype)) return truncated(value, dtype);
  return (isLossless ? retyped : narrowed)(value, dtype);
}

/** `a` where `condition` holds, else `b`, in their common dtype. */
export function choose(condition: Term, a: Term, b: Term): Term {
  const dtype = promote(a.dtype, b.dtype);
  return term("choose", dtype, isTrue(condition), cast(a, dtype), cast(b, dtype));
}

export const isMissing = (value: Term): Term =>
  isFloat(value.dtype) ? term("isNaN", "bool", value) : constant(false, "bool");

/** Maps uint64 onto int64, and back, keeping the order. Other dtypes stay as they are. */
export const orderKey = (value: Term): Term =>
  value.dtype === "uint64" ? term("xor", "uint64", value, constant(1n << 63n, "uint64")) : value;
