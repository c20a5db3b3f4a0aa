import { type ArrayInput, toView } from "../../array/input.js";
import { constantView, copyView } from "../../array/view.js";
import { checkNumber, checkOptions } from "../../check/values.js";
import type { NDArray } from "../../ndarray/ndarray.js";
import type { WindowName } from "../../operations/windows.js";
import { axisOf } from "../calls/operands.js";
import { checkMethod, type MethodOption } from "../order/quantiles.js";
import { type MoveOptions, Slider, stretchOf } from "./slide.js";

/** The options of `moveQuantile`. */
export interface MoveQuantileOptions extends MoveOptions, MethodOption {}

/** The options of `moveNansum` and its like. */
export type MoveNanOptions = Pick<MoveOptions, "axis" | "ddof" | "out">;

const OPTIONS = ["axis", "minCount", "center", "ddof", "by", "weights", "out"] as const;
const QUANTILE_OPTIONS = [...OPTIONS, "method"] as const;

function moving(caller: string, name: WindowName) {
  const slider = new Slider(caller, name);
  return (a: ArrayInput, window: number, options: MoveOptions = {}): NDArray => {
    checkOptions(options, OPTIONS, caller);
    return slider.run(a, window, options);
  };
}

function movingPair(caller: string, name: WindowName) {
  const slider = new Slider(caller, name);
  return (a: ArrayInput, b: ArrayInput, window: number, options: MoveOptions = {}): NDArray => {
    checkOptions(options, OPTIONS, caller);
    return slider.run(a, window, options, { other: b });
  };
}

/**
 * The moving windows of Bottleneck 0.8: one valid value is enough, but a window that reaches before the axis gives NaN.
 */
function movingNan(caller: string, name: WindowName) {
  const slider = new Slider(caller, name);
  return (a: ArrayInput, window: number, options: MoveNanOptions = {}): NDArray => {
    checkOptions(options, ["axis", "ddof", "out"], caller);
    const result = slider.run(a, window, { ...options, minCount: 1 });
    const blank = (array: unknown) => {
      const view = toView(array, "out");
      const axis = axisOf(a, view, options.axis);
      const start = stretchOf(view, axis, 0, Math.min(window - 1, view.shape[axis]));
      copyView(constantView(Number.NaN, view.dtype, start.shape), start);
    };
    blank(result);
    if (options.out !== undefined && "shape" in options.out) blank(options.out);
    return result;
  };
}

/** The sum of each window. */
export const moveSum = moving("moveSum", "sum");
/** The mean of each window. */
export const moveMean = moving("moveMean", "mean");
/** The variance of each window. */
export const moveVar = moving("moveVar", "var");
/** The standard deviation of each window. */
export const moveStd = moving("moveStd", "std");
/** The skewness of each window, not corrected for bias. */
export const moveSkew = moving("moveSkew", "skew");
/** The kurtosis of each window less 3, not corrected for bias. */
export const moveKurtosis = moving("moveKurtosis", "kurtosis");
/** The least value of each window. */
export const moveMin = moving("moveMin", "min");
/** The greatest value of each window. */
export const moveMax = moving("moveMax", "max");
/** How many steps back each window's least value lies. The newest of equals wins. */
export const moveArgmin = moving("moveArgmin", "argmin");
/** How many steps back each window's greatest value lies. The newest of equals wins. */
export const moveArgmax = moving("moveArgmax", "argmax");
/** The median of each window. */
export const moveMedian = moving("moveMedian", "median");
/** The rank of each window's newest value, scaled to run from -1 to 1. */
export const moveRank = moving("moveRank", "rank");
/** How many values of each window are not NaN, whatever `minCount` is. */
export const moveCount = moving("moveCount", "count");

/** The covariance of each window, over the pairs in which neither value is NaN. */
export const moveCov = movingPair("moveCov", "cov");
/** The correlation of each window, over the pairs in which neither value is NaN. */
export const moveCorr = movingPair("moveCorr", "corr");

const quantileSlider = new Slider("moveQuantile", "quantile");

/** The quantile `q`, from 0 to 1, of each window. */
export function moveQuantile(
  a: ArrayInput,
  window: number,
  q: number,
  options: MoveQuantileOptions = {},
): NDArray {
  checkOptions(options, QUANTILE_OPTIONS, "moveQuantile");
  const extras = { q: checkNumber(q, "the quantile", 0, 1), method: checkMethod(options.method) };
  return quantileSlider.run(a, window, options, extras);
}

/** `moveSum` with a `minCount` of 1, and NaN for the first `window - 1` results. */
export const moveNansum = movingNan("moveNansum", "sum");
/** `moveMean` with a `minCount` of 1, and NaN for the first `window - 1` results. */
export const moveNanmean = movingNan("moveNanmean", "mean");
/** `moveStd` with a `minCount` of 1, and NaN for the first `window - 1` results. */
export const moveNanstd = movingNan("moveNanstd", "std");
/** `moveMin` with a `minCount` of 1, and NaN for the first `window - 1` results. */
export const moveNanmin = movingNan("moveNanmin", "min");
/** `moveMax` with a `minCount` of 1, and NaN for the first `window - 1` results. */
export const moveNanmax = movingNan("moveNanmax", "max");
