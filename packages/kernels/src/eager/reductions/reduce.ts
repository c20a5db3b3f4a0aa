import { type Axis, resolveAxes } from "../../array/axes.js";
import type { ArrayInput, NestedInput, StridedInput } from "../../array/input.js";
import type { View } from "../../array/view.js";
import { checkBoolean } from "../../check/values.js";
import type { NDArray } from "../../ndarray/ndarray.js";
import type { Kernel } from "../calls/cache.js";
import { annotationsAfter, annotationsOf } from "../calls/operands.js";
import { type OutOption, produce } from "../calls/result.js";
import { runFold, withoutAxes } from "./fold.js";

export interface AxesOptions extends OutOption {
  /** The axis or axes to reduce. All of them by default. */
  axis?: Axis | readonly Axis[] | null;
  /** Leaves the reduced axes in the result, with length 1. */
  keepDims?: boolean;
}

/** Input that is known to have several axes, so that reducing one leaves an array. */
type Matrix =
  | readonly NestedInput[]
  | (StridedInput & { readonly shape: readonly [number, number, ...number[]] });

/** A function that gives a scalar when no axis is left, and otherwise an array. */
export interface Reducer<Scalar, Options, Operands extends unknown[] = []> {
  (a: ArrayInput, ...rest: [...Operands, options: Options & { keepDims: true }]): NDArray;
  (a: Matrix, ...rest: [...Operands, options: Options & { axis: Axis }]): NDArray;
  (
    a: ArrayInput,
    ...rest: [...Operands, options?: Options & { axis?: null; keepDims?: false }]
  ): Scalar;
  (a: ArrayInput, ...rest: [...Operands, options?: Options]): NDArray | Scalar;
}

export interface Reduction {
  readonly kernel: Kernel;
  readonly x: View;
  readonly where?: View;
  readonly positional?: boolean;
  /** The number of quantiles, if they make a leading axis. */
  readonly quantiles?: number;
}

/** Reduces the input `a`, of which `x` is the view. The result may have no axes. */
export function reduceAxes(
  a: unknown,
  { kernel, x, where, positional, quantiles }: Reduction,
  { axis, keepDims = false, out }: AxesOptions,
): NDArray {
  const named = annotationsOf(a);
  const axes = resolveAxes(axis, x.shape.length, named?.dims);
  const shape = checkBoolean(keepDims, "keepDims")
    ? x.shape.map((length, at) => (axes.includes(at) ? 1 : length))
    : withoutAxes(x.shape, axes);
  const resultShape = quantiles === undefined ? undefined : [quantiles];
  if (quantiles !== undefined) shape.unshift(quantiles);

  const annotations =
    named &&
    annotationsAfter(named, axes, [
      ...(resultShape ? ["quantile"] : []),
      ...(keepDims ? named.dims : withoutAxes(named.dims, axes)),
    ]);
  return produce({ dtype: kernel.dtype, shape, annotations }, out, [x, where], (result) => {
    const target = keepDims
      ? squeezed(result, resultShape ? axes.map((at) => at + 1) : axes)
      : result;
    runFold(kernel.program, { x, where, axes, positional }, target, resultShape);
  });
}

const squeezed = (view: View, axes: readonly number[]): View => ({
  ...view,
  shape: withoutAxes(view.shape, axes),
  stride: withoutAxes(view.stride, axes),
});
