import { checkDType, type DType, isFloat } from "../../array/dtype.js";
import { type ArrayInput, toView } from "../../array/input.js";
import { invalid } from "../../check/errors.js";
import { checkInteger, checkNumber, checkOptions } from "../../check/values.js";
import type { NDArray } from "../../ndarray/ndarray.js";
import { asFloat, cast, isMissing } from "../../operations/convert.js";
import { ELEMENTWISE } from "../../operations/elementwise.js";
import { REDUCTIONS, type ReductionName, reduction } from "../../operations/reductions.js";
import { forbidding, input, position, type Term } from "../../program/term.js";
import { KernelCache } from "../calls/cache.js";
import { LastCall } from "../calls/last-call.js";
import { broadcastOperand } from "../calls/operands.js";
import { SLOTS } from "./fold.js";
import { type AxesOptions, type Reducer, reduceAxes } from "./reduce.js";

/** The options of the reductions. */
export interface ReduceOptions extends AxesOptions {
  /** Values are left out where this is false. It broadcasts to the input's shape. */
  where?: ArrayInput | boolean;
  /** Fewer valid values than this give NaN, or -1 for an index. */
  minCount?: number;
  /** Variances divide by the count less this. 0 by default. */
  ddof?: number;
  /** The result's dtype. With a float, integers are reduced as floats. */
  dtype?: DType;
}

const OPTIONS = ["axis", "keepDims", "where", "minCount", "ddof", "dtype", "out"] as const;

interface Variant {
  readonly skipNaN?: boolean;
  /** For `anynan` and `allnan`: turns each value into the boolean that is reduced. */
  readonly test?: (value: Term) => Term;
}

function reducer<Scalar>(
  caller: string,
  name: ReductionName,
  { skipNaN, test }: Variant = {},
): Reducer<Scalar, ReduceOptions> {
  const cache = new KernelCache("results");
  const last = new LastCall();
  const { positional } = REDUCTIONS[name];
  const givesIndex = positional || name === "count";

  function build(
    own: DType,
    mask: DType | undefined,
    minCount: number,
    ddof: number,
    dtype?: DType,
  ) {
    const x = input(SLOTS.x, own);
    const asFloats = dtype !== undefined && isFloat(dtype) && !positional;
    const samples = {
      x: test?.(x) ?? (asFloats ? asFloat(x) : x),
      where: mask && input(SLOTS.where, mask),
      position: positional ? position(SLOTS.position) : undefined,
    };
    const value = reduction(name, samples, { skipNaN, minCount: test ? 0 : minCount, ddof });
    return dtype === undefined ? value : converted(value, dtype, caller);
  }

  function reduce(a: ArrayInput, options: ReduceOptions, settings: unknown[]): NDArray {
    const x = toView(a, "the array");
    const where =
      options.where === undefined ? undefined : broadcastOperand(options.where, x.shape, "where");
    const minCount = checkInteger(options.minCount ?? 0, "minCount", 0);
    const ddof = checkNumber(options.ddof ?? 0, "ddof", 0);
    const dtype = options.dtype === undefined ? undefined : checkDType(options.dtype);
    const kernel = cache.get([x.dtype, where?.dtype, minCount, ddof, dtype], () =>
      build(x.dtype, where?.dtype, minCount, ddof, dtype),
    );

    const result = reduceAxes(a, { kernel, x, where, positional }, options);
    return where ? result : last.remember(a, options.out, settings, kernel, result);
  }

  return ((a: ArrayInput, options: ReduceOptions = {}) => {
    checkOptions(options, OPTIONS, caller);
    const { axis, keepDims, where, minCount, ddof, dtype, out } = options;
    const settings = [axis, keepDims, where, minCount, ddof, dtype];
    const result = last.repeat(a, out, settings) ?? reduce(a, options, settings);
    if (result.shape.length > 0 || keepDims) return result;
    const value = result.data[0];
    // An `out` of uint8 may stand in for one of bool.
    if (result.dtype === "bool" || (test && dtype === undefined)) return value !== 0;
    return givesIndex ? Number(value) : value;
  }) as Reducer<Scalar, ReduceOptions>;
}

/** `value` as `dtype`, which may round a float but must hold an integer exactly. */
function converted(value: Term, dtype: DType, caller: string): Term {
  const result = cast(value, dtype);
  if (isFloat(dtype) || dtype === value.dtype) return result;
  if (isFloat(value.dtype))
    throw invalid(`${caller} gives floats here, so dtype cannot be ${dtype}`);
  const message = `the result of ${caller} does not fit ${dtype}`;
  return forbidding(ELEMENTWISE.ne(result, value), "OVERFLOW", message, result);
}

/** The sum, skipping NaN. That of integers is exact and 64 bits wide. */
export const nansum = reducer<number | bigint>("nansum", "sum");
/** The product, skipping NaN. That of integers is exact and 64 bits wide. */
export const nanprod = reducer<number | bigint>("nanprod", "prod");
/** The mean, skipping NaN. */
export const nanmean = reducer<number>("nanmean", "mean");
/** The variance, skipping NaN. */
export const nanvar = reducer<number>("nanvar", "var");
/** The standard deviation, skipping NaN. */
export const nanstd = reducer<number>("nanstd", "std");
/** The skewness, skipping NaN, and not corrected for bias. */
export const nanskew = reducer<number>("nanskew", "skew");
/** The kurtosis less 3, skipping NaN, and not corrected for bias. */
export const nankurtosis = reducer<number>("nankurtosis", "kurtosis");
/** The least value, skipping NaN. */
export const nanmin = reducer<number | bigint>("nanmin", "min");
/** The greatest value, skipping NaN. */
export const nanmax = reducer<number | bigint>("nanmax", "max");
/** The first position of the least value, in C order over the reduced axes; -1 if all are NaN. */
export const nanargmin = reducer<number>("nanargmin", "argmin");
/** The first position of the greatest value, in C order over the reduced axes; -1 if all are NaN. */
export const nanargmax = reducer<number>("nanargmax", "argmax");
/** How many values are not NaN. */
export const nancount = reducer<number>("nancount", "count");
/** The median, or NaN if any value is. */
export const median = reducer<number>("median", "median", { skipNaN: false });
/** The median, skipping NaN. */
export const nanmedian = reducer<number>("nanmedian", "median");
/** The sum of squares, or NaN if any value is. That of integers is exact and 64 bits wide. */
export const ss = reducer<number | bigint>("ss", "sumOfSquares", { skipNaN: false });
/** Whether any value is NaN. */
export const anynan = reducer<boolean>("anynan", "any", { test: isMissing });
/** Whether every value is NaN. */
export const allnan = reducer<boolean>("allnan", "all", { test: isMissing });
