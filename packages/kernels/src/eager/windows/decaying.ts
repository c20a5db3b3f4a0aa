import type { Axis } from "../../array/axes.js";
import { type ArrayInput, toView } from "../../array/input.js";
import { checkNumber, checkOptions } from "../../check/values.js";
import type { NDArray } from "../../ndarray/ndarray.js";
import { type ScanName, scan } from "../../operations/scans.js";
import { input } from "../../program/term.js";
import { KernelCache } from "../calls/cache.js";
import { LastCall } from "../calls/last-call.js";
import { annotationsOf, axisOf, broadcastOperand } from "../calls/operands.js";
import { type OutOption, produce } from "../calls/result.js";
import { checkAlpha } from "../calls/windows.js";

/** The options of the exponentially weighted windows. */
export interface MoveExpOptions extends OutOption {
  /** The last by default. */
  axis?: Axis;
  /** The result is NaN while the valid values have less weight than this, out of 1. */
  minWeight?: number;
}

const OPTIONS = ["axis", "minWeight", "out"] as const;

function decayingOver(caller: string, name: ScanName) {
  const cache = new KernelCache("outputs");
  const last = new LastCall();
  return (arrays: readonly unknown[], alpha: number, options: MoveExpOptions): NDArray => {
    checkOptions(options, OPTIONS, caller);
    const a = arrays[0];
    const settings = [alpha, options.axis, options.minWeight];
    const repeated = last.repeat(a, options.out, settings);
    if (repeated) return repeated;

    const x = toView(a, "the array");
    const { shape } = x;
    const other =
      arrays.length > 1 ? broadcastOperand(arrays[1], shape, "the second array") : undefined;
    const axis = axisOf(a, x, options.axis);
    checkAlpha(alpha);
    const minWeight = checkNumber(options.minWeight ?? 0, "minWeight", 0);
    const { program, dtype } = cache.get([x.dtype, other?.dtype, alpha, minWeight], () => {
      const samples = { x: input(0, x.dtype), other: other && input(1, other.dtype) };
      return scan(name, samples, { alpha, minWeight });
    });
    const inputs = [x, other];
    const decayed = produce(
      { dtype, shape, annotations: annotationsOf(a) },
      options.out,
      inputs,
      (result) => program.run({ shape, axes: [axis], inputs, outputs: [result] }),
    );
    return other ? decayed : last.remember(a, options.out, settings, { program, dtype }, decayed);
  };
}

function decaying(caller: string, name: ScanName) {
  const run = decayingOver(caller, name);
  return (a: ArrayInput, alpha: number, options: MoveExpOptions = {}) => run([a], alpha, options);
}

function decayingPair(caller: string, name: ScanName) {
  const run = decayingOver(caller, name);
  return (a: ArrayInput, b: ArrayInput, alpha: number, options: MoveExpOptions = {}) =>
    run([a, b], alpha, options);
}

/** The count of valid values so far, each weighted by (1 - alpha) to the power of its age. */
export const moveExpCount = decaying("moveExpCount", "ewmCount");
/** The exponentially weighted sum; NaN until the first valid value. */
export const moveExpSum = decaying("moveExpSum", "ewmSum");
/** The exponentially weighted mean. */
export const moveExpMean = decaying("moveExpMean", "ewmMean");
/** The exponentially weighted variance, corrected for bias. */
export const moveExpVar = decaying("moveExpVar", "ewmVar");
/** The square root of `moveExpVar`. */
export const moveExpStd = decaying("moveExpStd", "ewmStd");
/** The exponentially weighted covariance, corrected for bias. */
export const moveExpCov = decayingPair("moveExpCov", "ewmCov");
/** The exponentially weighted correlation. */
export const moveExpCorr = decayingPair("moveExpCorr", "ewmCorr");
