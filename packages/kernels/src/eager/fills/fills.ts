import type { Axis } from "../../array/axes.js";
import { type ArrayInput, toView } from "../../array/input.js";
import { reversed } from "../../array/view.js";
import { checkInteger, checkOptions } from "../../check/values.js";
import type { NDArray } from "../../ndarray/ndarray.js";
import { scan } from "../../operations/scans.js";
import { input } from "../../program/term.js";
import { KernelCache } from "../calls/cache.js";
import { LastCall } from "../calls/last-call.js";
import { annotationsOf, axisOf } from "../calls/operands.js";
import { type OutOption, produce } from "../calls/result.js";

/** The options of the fills and of `groupScan`. */
export interface FillOptions extends OutOption {
  /** The last by default. */
  axis?: Axis;
  /** The most steps that a value is carried. No limit by default; 0 fills nothing. */
  limit?: number;
}

const OPTIONS = ["axis", "limit", "out"] as const;
const cache = new KernelCache("outputs");

/** Undefined for no limit. */
export const checkLimit = (limit: unknown) =>
  limit === undefined || limit === null || limit === Infinity
    ? undefined
    : checkInteger(limit, "limit", 0);

function filler(caller: string, backwards: boolean) {
  const last = new LastCall();

  function fill(a: ArrayInput, options: FillOptions, settings: unknown[]): NDArray {
    const x = toView(a, "the array");
    const axis = axisOf(a, x, options.axis);
    const limit = checkLimit(options.limit);
    const { program, dtype } = cache.get([x.dtype, limit], () =>
      scan("fill", { x: input(0, x.dtype) }, { limit }),
    );
    const type = { dtype, shape: x.shape, annotations: annotationsOf(a) };
    const filled = produce(type, options.out, [x], (result) =>
      program.run({
        shape: x.shape,
        axes: [axis],
        inputs: [backwards ? reversed(x, axis) : x],
        outputs: [backwards ? reversed(result, axis) : result],
      }),
    );
    return last.remember(a, options.out, settings, { program, dtype }, filled);
  }

  return (a: ArrayInput, options: FillOptions = {}): NDArray => {
    checkOptions(options, OPTIONS, caller);
    const settings = [options.axis, options.limit];
    return last.repeat(a, options.out, settings) ?? fill(a, options, settings);
  };
}

/** Fills each NaN with the last value before it. */
export const ffill = filler("ffill", false);
/** Fills each NaN with the first value after it. */
export const bfill = filler("bfill", true);
/** Bottleneck's name for `ffill`. */
export const push = filler("push", false);
