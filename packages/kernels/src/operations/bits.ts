// The steps that see a value as bits: for random numbers, and for selection by radix.
import { type DType, isBigInt } from "../array/dtype.js";
import { constant, retyped, type Term, term } from "../program/term.js";
import { asFloat, asInteger, choose } from "./convert.js";
import { type Samples, Series, type Settings } from "./samples.js";

const SIGN = 1n << 63n;
const ALL = (1n << 64n) - 1n;
/** The bits of a float64 that a float32 can set. */
const FLOAT32_BITS = ALL - ((1n << 29n) - 1n);

const word = (bits: bigint | number) => constant(bits, "uint64");
const hasTopBit = (value: Term) => term("lt.int", "bool", value, word(0));

/** A number in [0, 1) that depends on nothing but the two integers. */
export const uniform = (position: Term, key: Term): Term =>
  term("uniform", "float64", position, key);

/** An integer that orders as the value does. */
export function orderBits(value: Term): Term {
  if (isBigInt(value.dtype))
    return value.dtype === "uint64" ? value : term("xor", "uint64", value, word(SIGN));
  const bits = retyped(asFloat(value), "uint64");
  return term("xor", "uint64", bits, choose(hasTopBit(bits), word(ALL), word(SIGN)));
}

/** The inverse of `orderBits`. For a float32 only the first 35 bits matter. */
export function fromOrderBits(key: Term, dtype: DType): Term {
  if (isBigInt(dtype)) return dtype === "uint64" ? key : term("xor", dtype, key, word(SIGN));
  const bits = term("xor", "uint64", key, choose(hasTopBit(key), word(SIGN), word(ALL)));
  return retyped(
    dtype === "float32" ? term("and", "uint64", bits, word(FLOAT32_BITS)) : bits,
    dtype,
  );
}

/**
 * A fold for radix selection. Among the values whose `orderBits` start with the bits `samples.other`, it counts how
 * many have each possible next digit.
 */
export function countDigits(samples: Samples, settings: Settings): Term {
  const series = new Series("fold", samples, settings);
  const inputs = samples.other ? [series.floats, samples.other] : [series.floats];
  const own = { ...settings.digit, grouped: Number(settings.grouped ?? 0) };
  return asInteger(series.state("fold.digits", "float64", inputs, { settings: own }), "int64");
}

/**
 * Where the quantile `q` lies among `count` sorted values. The whole part is a rank from 0, and the fraction is the
 * weight of the next rank.
 */
export const quantilePosition = (count: Term, q: number, method: string): Term => ({
  ...term("quantilePosition", "float64", asFloat(count)),
  settings: { q },
  text: method,
});

/** A quantile, from the values at its two ranks and the weight of the second. */
export const interpolate = (low: Term, high: Term, weight: Term): Term =>
  term("interpolate", "float64", low, high, weight);
