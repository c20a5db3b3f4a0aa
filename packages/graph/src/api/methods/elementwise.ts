import type { DType, ElementwiseName, Scalar } from "#kernels";
import type { AxisOption } from "../axes.js";
import { dateField } from "../coordinates/lookup.js";
import { astype, binary, unary } from "../elementwise/arithmetic.js";
import { type BitwiseName, bitNot, bitwise } from "../elementwise/bitwise.js";
import { clip, fillNaN, keepWhere, replace } from "../elementwise/masking.js";
import { isin } from "../elementwise/membership.js";
import type { Labelled } from "../labelled.js";
import type { Operand, TimeOperand } from "../operands.js";
import type { AxesOptions } from "../statistics/reductions.js";
import type { TimeField } from "../time/fields.js";
import { refuseExtraArguments, warnOfExtraArguments } from "./extra-arguments.js";
import { Statistics } from "./statistics.js";
import type { Subject } from "./subject.js";

/** The operand of an element-wise method. A dataset also takes another dataset, and pairs variables by name. */
type Other<Self> = Self | Operand | TimeOperand;

/** The element-wise methods of arrays and datasets. Operands broadcast, and dtypes follow NumPy 2. */
export abstract class Elementwise<Self> extends Statistics<Self, AxesOptions, AxisOption> {
  /** @internal */
  protected abstract get subject(): Subject<Self>;

  /** The sum. Integers wrap. */
  add(other: Other<Self>): Self {
    return this.#binary("add", other);
  }

  /** The difference. */
  sub(other: Other<Self>): Self {
    return this.#binary("sub", other);
  }

  /** The product. */
  mul(other: Other<Self>): Self {
    return this.#binary("mul", other);
  }

  /** The quotient, as floats. */
  div(other: Other<Self>): Self {
    return this.#binary("div", other);
  }

  /** The remainder, with the sign of `other`. */
  mod(other: Other<Self>): Self {
    return this.#binary("mod", other);
  }

  /** This to the power of `other`. */
  pow(other: Other<Self>): Self {
    return this.#binary("pow", other);
  }

  /** The lesser of the two; NaN if either is. */
  minimum(other: Other<Self>): Self {
    return this.#binary("minimum", other);
  }

  /** The greater of the two; NaN if either is. */
  maximum(other: Other<Self>): Self {
    return this.#binary("maximum", other);
  }

  /** Whether each value equals `other`. A number compared with float32 is first rounded to that, as in NumPy 2. */
  eq(other: Other<Self>): Self {
    return this.#binary("eq", other);
  }

  /** Whether each value differs from `other`. */
  ne(other: Other<Self>): Self {
    return this.#binary("ne", other);
  }

  /** Whether each value is less than `other`. */
  lt(other: Other<Self>): Self {
    return this.#binary("lt", other);
  }

  /** Whether each value is less than or equal to `other`. */
  le(other: Other<Self>): Self {
    return this.#binary("le", other);
  }

  /** Whether each value is greater than `other`. */
  gt(other: Other<Self>): Self {
    return this.#binary("gt", other);
  }

  /** Whether each value is greater than or equal to `other`. */
  ge(other: Other<Self>): Self {
    return this.#binary("ge", other);
  }

  /** Whether both are true. Anything but zero is true. */
  and(other: Other<Self>): Self {
    return this.#binary("and", other);
  }

  /** Whether either is true. */
  or(other: Other<Self>): Self {
    return this.#binary("or", other);
  }

  /** Whether exactly one is true. */
  xor(other: Other<Self>): Self {
    return this.#binary("xor", other);
  }

  /** Whether each value is zero or false. */
  not(): Self {
    return this.#unary("not");
  }

  /** The bits that are set in both. For integers and bool; a whole number takes the array's dtype. */
  bitAnd(other: Self | Operand): Self {
    return this.#bitwise("bitAnd", other);
  }

  /** The bits that are set in either. */
  bitOr(other: Self | Operand): Self {
    return this.#bitwise("bitOr", other);
  }

  /** The bits that are set in exactly one. */
  bitXor(other: Self | Operand): Self {
    return this.#bitwise("bitXor", other);
  }

  /** With every bit inverted. For bool, the same as `not`. */
  bitNot(): Self {
    return this.#map(bitNot);
  }

  /** The bits moved up by `count`. A count that is negative, or at least the dtype's width, gives 0. */
  shiftLeft(count: Self | Operand): Self {
    return this.#bitwise("shiftLeft", count);
  }

  /** The bits moved down by `count`, keeping the sign. A negative or too large count gives 0 or -1. */
  shiftRight(count: Self | Operand): Self {
    return this.#bitwise("shiftRight", count);
  }

  /** The negative. */
  neg(): Self {
    return this.#unary("neg");
  }

  /** The absolute value. */
  abs(): Self {
    return this.#unary("abs");
  }

  /** The sign of each value: -1, 0 or 1. */
  sign(): Self {
    return this.#unary("sign");
  }

  /** The square root. */
  sqrt(): Self {
    return this.#unary("sqrt");
  }

  /** e to the power of this. */
  exp(): Self {
    return this.#unary("exp");
  }

  /** `exp(x) - 1`, computed so that it stays accurate near 0. */
  expm1(): Self {
    return this.#unary("expm1");
  }

  /** The natural logarithm. */
  log(): Self {
    return this.#unary("log");
  }

  /** The natural logarithm of 1 plus this, which stays accurate near 0. */
  log1p(): Self {
    return this.#unary("log1p");
  }

  /** The logarithm to base 2. It is exact for a power of two. */
  log2(): Self {
    return this.#unary("log2");
  }

  /** The logarithm to base 10. */
  log10(): Self {
    return this.#unary("log10");
  }

  /** The sine, of radians. */
  sin(): Self {
    return this.#unary("sin");
  }

  /** The cosine, of radians. */
  cos(): Self {
    return this.#unary("cos");
  }

  /** The tangent, of radians. */
  tan(): Self {
    return this.#unary("tan");
  }

  /** The inverse sine, from -π/2 to π/2. NaN outside [-1, 1]. */
  asin(): Self {
    return this.#unary("asin");
  }

  /** The inverse cosine, from 0 to π. NaN outside [-1, 1]. */
  acos(): Self {
    return this.#unary("acos");
  }

  /** The inverse tangent, from -π/2 to π/2. */
  atan(): Self {
    return this.#unary("atan");
  }

  /** The hyperbolic sine. */
  sinh(): Self {
    return this.#unary("sinh");
  }

  /** The hyperbolic cosine. */
  cosh(): Self {
    return this.#unary("cosh");
  }

  /** The hyperbolic tangent. */
  tanh(): Self {
    return this.#unary("tanh");
  }

  /** The angle of the point whose y is this and whose x is `other`. */
  atan2(other: Other<Self>): Self {
    return this.#binary("atan2", other);
  }

  /** The square root of the sum of the two squares. */
  hypot(other: Other<Self>): Self {
    return this.#binary("hypot", other);
  }

  /** Rounded down. */
  floor(): Self {
    return this.#unary("floor");
  }

  /** Rounded up. */
  ceil(): Self {
    return this.#unary("ceil");
  }

  /** Rounded to the nearest whole number; halves to even. */
  round(): Self {
    return this.#unary("round");
  }

  /** Whether each value is missing: NaN, or a missing time. */
  isNaN(): Self {
    return this.#unary("isNaN");
  }

  /** Whether each value is neither NaN nor infinite. */
  isFinite(): Self {
    return this.#unary("isFinite");
  }

  /** Whether each value is one of `values`, which must be in memory. NaN never matches. */
  isin(values: Operand | Iterable<Scalar | TimeOperand | null>): Self {
    return this.#map((x) => isin(x, values));
  }

  /** Limits the values to the range from `low` to `high`. Null leaves an end open. */
  clip(low: Other<Self> | null, high?: Other<Self> | null): Self {
    return this.#map(clip, low, high ?? null);
  }

  /** Replaces each NaN with `value`. */
  fillNaN(value: Other<Self>): Self {
    return this.#map(fillNaN, value);
  }

  /** Replaces each value that equals `old` with `replacement`. Either may be NaN. */
  replace(old: Scalar, replacement: Scalar): Self {
    return this.#map(replace, old, replacement);
  }

  /** Converts to `dtype`. Floats are truncated to integers, and one that the integer type cannot hold is an error. */
  astype(dtype: DType): Self {
    return this.#map(astype, dtype);
  }

  /** Keeps the values where `condition` is true, and puts `other` (by default NaN) elsewhere. */
  where(condition: Self | Operand, other?: Other<Self>): Self {
    return this.#map(keepWhere, condition, other);
  }

  /**
   * Takes a field such as "month" of each date, as float64. It is in UTC unless `timeZone` names a zone, such as
   * "Europe/Oslo".
   */
  dt(field: TimeField, options: { timeZone?: string } = {}): Self {
    return this.#map((x) => dateField(x, field, options));
  }

  #map(step: (x: Labelled, ...operands: unknown[]) => Labelled, ...operands: unknown[]): Self {
    return this.subject.values().map((x, own) => step(x, ...operands.map(own.operand)), operands);
  }

  #unary(name: ElementwiseName): Self {
    return this.#map((x) => unary(name, x));
  }

  #bitwise(name: BitwiseName, other: unknown): Self {
    return this.#map((x, own) => bitwise(name, x, own), other);
  }

  #binary(name: ElementwiseName, other: unknown): Self {
    return this.#map((x, own) => binary(name, x, own), other);
  }
}

const STRICT = "isin bitAnd bitOr bitXor bitNot shiftLeft shiftRight".split(" ");
refuseExtraArguments(Elementwise.prototype, STRICT);
warnOfExtraArguments(
  Elementwise.prototype,
  Object.getOwnPropertyNames(Elementwise.prototype).filter(
    (name) => !["constructor", "dt", ...STRICT].includes(name),
  ),
);
