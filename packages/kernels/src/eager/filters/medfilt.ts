import { allocateData } from "../../array/allocate.js";
import type { Axis } from "../../array/axes.js";
import { type ArrayInput, toView } from "../../array/input.js";
import { constantView, sizeOf, type View } from "../../array/view.js";
import { invalid } from "../../check/errors.js";
import { checkBoolean, checkInteger, checkOptions } from "../../check/values.js";
import type { NDArray } from "../../ndarray/ndarray.js";
import { lowPass, quantileFilter } from "../../operations/filters.js";
import { movingWindow } from "../../operations/windows.js";
import type { Program } from "../../program/program.js";
import { input } from "../../program/term.js";
import { KernelCache } from "../calls/cache.js";
import { annotationsOf, axisOf } from "../calls/operands.js";
import { type OutOption, produce } from "../calls/result.js";
import { stretchOf } from "../windows/slide.js";

/** The options of `medfilt`. */
export interface MedfiltOptions extends OutOption {
  /** The last by default. */
  axis?: Axis;
  /** Makes it `lowPass({ window, quantile: 0.5 })`, whose window trails and may be even. */
  trailing?: boolean;
}

const cache = new KernelCache("outputs");

/** The median of an odd window centred on each value, with zeros beyond the ends. NaN is skipped. */
export function medfilt(a: ArrayInput, window: number, options: MedfiltOptions = {}): NDArray {
  checkOptions(options, ["axis", "trailing", "out"], "medfilt");
  const x = toView(a, "the array");
  const { shape } = x;
  const axis = axisOf(a, x, options.axis);
  const trailing = checkBoolean(options.trailing ?? false, "trailing");
  if (checkInteger(window, "the window", 1) % 2 === 0 && !trailing) {
    throw invalid(`a centred medfilt needs an odd window, not ${window}`);
  }

  // A longer reach than the axis would only add zeros where they are the majority already, so the median is the same.
  const half = Math.min((window - 1) / 2, shape[axis]);
  const { program, dtype } = cache.get([x.dtype, trailing, trailing ? window : half], () =>
    trailing
      ? quantileFilter(input(0, x.dtype), [lowPass({ window, quantile: 0.5 })])
      : movingWindow("median", { x: input(0, x.dtype) }, { window: 2 * half + 1, minCount: 1 }),
  );
  return produce({ dtype, shape, annotations: annotationsOf(a) }, options.out, [x], (result) => {
    if (trailing || half === 0)
      program.run({ shape, axes: [axis], inputs: [x], outputs: [result] });
    else runBetweenZeros(program, x, result, axis, half);
  });
}

/** Runs a trailing window over `half` zeros, `x` and `half` more, and keeps the last results. */
function runBetweenZeros(program: Program, x: View, result: View, axis: number, half: number) {
  const length = x.shape[axis];
  const extent = { groups: 1, lanes: sizeOf(x.shape) / length };
  const data = allocateData("float64", program.stateLength(0, extent));
  const zeros = constantView(0, x.dtype, x.shape.with(axis, half));
  const parts = [
    [zeros],
    [stretchOf(x, axis, 0, half)],
    [stretchOf(x, axis, half, length), stretchOf(result, axis, 0, length - half)],
    [zeros, stretchOf(result, axis, length - half, length)],
  ];
  parts.forEach(([part, output], index) => {
    const states = [{ data, fresh: index === 0 }];
    program.run({ shape: part.shape, axes: [axis], inputs: [part], outputs: [output], states });
  });
}
