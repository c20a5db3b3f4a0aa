import { isTypedArray } from "../../array/dtype.js";
import { type ArrayInput, toView } from "../../array/input.js";
import { checkChoice, checkNumber, checkOptions } from "../../check/values.js";
import type { NDArray } from "../../ndarray/ndarray.js";
import { QUANTILE_METHODS, type QuantileMethod } from "../../operations/quantile-methods.js";
import { reduction } from "../../operations/reductions.js";
import { input } from "../../program/term.js";
import { KernelCache } from "../calls/cache.js";
import { SLOTS } from "../reductions/fold.js";
import { type AxesOptions, type Reducer, reduceAxes } from "../reductions/reduce.js";

export interface MethodOption {
  /** How to estimate a quantile that falls between two values. "linear" by default. */
  method?: QuantileMethod;
}

/** The options of quantiles and percentiles. */
export interface QuantileOptions extends AxesOptions, MethodOption {}

export type NumberList = readonly number[] | Float64Array | Float32Array;

/** A list of quantiles adds a leading axis to the result. */
export interface QuantileReducer extends Reducer<number, QuantileOptions, [q: number]> {
  (a: ArrayInput, q: NumberList, options?: QuantileOptions): NDArray;
}

const OPTIONS = ["axis", "keepDims", "method", "out"] as const;

export const checkMethod = (method: unknown = "linear") =>
  checkChoice(method, QUANTILE_METHODS, "quantile method");

/** One number or a list of them, from 0 to `whole`, as fractions. */
export function checkQuantiles(q: unknown, whole = 1): number[] {
  const what = whole === 1 ? "a quantile" : "a percentile";
  const list: Iterable<unknown> = Array.isArray(q) || isTypedArray(q) ? q : [q];
  return Array.from(list, (one) => checkNumber(one, what, 0, whole) / whole);
}

function quantileReducer(caller: string, whole: number, skipNaN: boolean): QuantileReducer {
  const cache = new KernelCache("results");
  return ((a: ArrayInput, q: number | NumberList, options: QuantileOptions = {}) => {
    checkOptions(options, OPTIONS, caller);
    const x = toView(a, "the array");
    const quantiles = checkQuantiles(q, whole);
    const quantileMethod = checkMethod(options.method);
    const kernel = cache.get([x.dtype, quantileMethod, ...quantiles], () =>
      reduction("quantile", { x: input(SLOTS.x, x.dtype) }, { skipNaN, quantiles, quantileMethod }),
    );
    const count = typeof q === "number" ? undefined : q.length;
    const result = reduceAxes(a, { kernel, x, quantiles: count }, options);
    return result.shape.length > 0 || options.keepDims ? result : result.data[0];
  }) as QuantileReducer;
}

/** Exact quantiles, for `q` from 0 to 1; NaN if any value is. */
export const quantile = quantileReducer("quantile", 1, false);
/** Exact quantiles, for `q` from 0 to 1, skipping NaN. */
export const nanquantile = quantileReducer("nanquantile", 1, true);
/** Exact percentiles, for `q` from 0 to 100; NaN if any value is. */
export const percentile = quantileReducer("percentile", 100, false);
/** Exact percentiles, for `q` from 0 to 100, skipping NaN. */
export const nanpercentile = quantileReducer("nanpercentile", 100, true);
