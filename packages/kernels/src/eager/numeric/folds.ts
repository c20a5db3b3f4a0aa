// Folds that have several results for each lane: fits and histograms.

import { resolveAxes } from "../../array/axes.js";
import { type ArrayInput, toView } from "../../array/input.js";
import type { View } from "../../array/view.js";
import { checkInteger, checkNumber, checkOptions } from "../../check/values.js";
import type { NDArray } from "../../ndarray/ndarray.js";
import { checkEdges, edgesFor } from "../../operations/lookup.js";
import { reduction } from "../../operations/reductions.js";
import { MOST_DEGREE, scaleDown } from "../../operations/samples.js";
import { input } from "../../program/term.js";
import { type Kernel, KernelCache } from "../calls/cache.js";
import { type PlacedOptions, placesIn } from "../calls/lanes.js";
import { annotationsAfter, annotationsOf, axisOf, broadcastOperand } from "../calls/operands.js";
import { produce } from "../calls/result.js";
import { withoutAxes } from "../reductions/fold.js";
import type { AxesOptions } from "../reductions/reduce.js";

/** Runs a fold that has `depth` results for each lane, which get a first or a last axis. */
function foldInto(
  a: unknown,
  { program, dtype }: Kernel,
  inputs: (View | undefined)[],
  axes: readonly number[],
  { name, depth, isLast }: { name: string; depth: number; isLast: boolean },
  out: unknown,
): NDArray {
  const { shape: whole } = inputs[0] as View;
  const place = isLast ? whole.length - axes.length : 0;
  const named = annotationsOf(a);
  const annotations =
    named && annotationsAfter(named, axes, withoutAxes(named.dims, axes).toSpliced(place, 0, name));
  return produce(
    { dtype, shape: withoutAxes(whole, axes).toSpliced(place, 0, depth), annotations },
    out,
    inputs,
    ({ data, offset, stride }) => {
      const results = [{ data, offset, stride: [stride[place], ...withoutAxes(stride, [place])] }];
      program.run({ shape: whole, axes, inputs, results, resultShape: [depth] });
    },
  );
}

const polyfits = new KernelCache("results");

/** The least-squares polynomial through the valid values of each lane, along a leading axis: highest power first. */
export function polyfit(a: ArrayInput, degree: number, options: PlacedOptions = {}): NDArray {
  checkOptions(options, ["axis", "x", "out"], "polyfit");
  checkNumber(checkInteger(degree, "the degree"), "the degree", 0, MOST_DEGREE);
  const y = toView(a, "the array");
  const axis = axisOf(a, y, options.axis);
  const { list, view, origin } = placesIn(y, axis, options.x);
  const unit = scaleDown(list);
  const kernel = polyfits.get([y.dtype, degree, origin, unit], () =>
    reduction(
      "polyfit",
      { x: input(0, y.dtype), other: input(1, "float64") },
      { fit: { degree, centred: false, origin, unit } },
    ),
  );
  return foldInto(
    a,
    kernel,
    [y, view],
    [axis],
    { name: "degree", depth: degree + 1, isLast: false },
    options.out,
  );
}

/** The options of `histogram`. */
export interface HistogramOptions extends Omit<AxesOptions, "keepDims"> {
  /** What each value adds to its bin, in place of 1. It broadcasts to the input's shape. */
  weights?: ArrayInput;
}

const histograms = new KernelCache("results");

/**
 * Counts the values in each bin between `edges`, along a new last axis. A bin includes its lower edge, and the last bin
 * its upper edge too.
 */
export function histogram(
  a: ArrayInput,
  edges: ArrayInput,
  options: HistogramOptions = {},
): NDArray {
  checkOptions(options, ["axis", "weights", "out"], "histogram");
  const x = toView(a, "the array");
  const axes = resolveAxes(options.axis, x.shape.length, annotationsOf(a)?.dims);
  const weights =
    options.weights === undefined
      ? undefined
      : broadcastOperand(options.weights, x.shape, "weights");
  const own = [...edgesFor(checkEdges(edges, "the edges"), x.dtype)];
  const kernel = histograms.get([x.dtype, weights?.dtype, ...own], () =>
    reduction(
      "histogram",
      { x: input(0, x.dtype), other: weights && input(1, weights.dtype) },
      { edges: own },
    ),
  );
  return foldInto(
    a,
    kernel,
    [x, weights],
    axes,
    { name: "bin", depth: own.length - 1, isLast: true },
    options.out,
  );
}
