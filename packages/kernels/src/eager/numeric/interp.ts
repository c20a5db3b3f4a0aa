import { allocateData } from "../../array/allocate.js";
import { resolveAxis } from "../../array/axes.js";
import { floatFor } from "../../array/dtype.js";
import { type ArrayInput, toView } from "../../array/input.js";
import { sizeOf, type View } from "../../array/view.js";
import { invalid } from "../../check/errors.js";
import { checkOptions } from "../../check/values.js";
import type { NDArray } from "../../ndarray/ndarray.js";
import { type CurvePrograms, curvePrograms } from "../../operations/curves.js";
import type { LaneOptions } from "../calls/lanes.js";
import { annotationsOf, broadcastOperand } from "../calls/operands.js";
import { produce } from "../calls/result.js";
import { withoutAxes } from "../reductions/fold.js";

/** Follows the curves through `xp` and `fp`, whose shape is that of `x` but for the length of `axis`. */
function followCurves(
  { keep, follow }: CurvePrograms,
  x: View,
  curves: [View, View],
  axis: number,
  result: View,
): void {
  const lanes = sizeOf(withoutAxes(x.shape, [axis]));
  const data = allocateData("float64", keep.stateLength(0, { groups: 1, lanes }));
  keep.run({
    shape: curves[0].shape,
    axes: [axis],
    inputs: curves,
    states: [{ data, fresh: true }],
  });
  follow.run({
    shape: x.shape,
    axes: [axis],
    inputs: [x],
    outputs: [result],
    states: [{ data, fresh: false }],
  });
}

/**
 * NumPy's `interp`, lane by lane. `xp` and `fp` have the points along `axis`, and `x` the places that
 * are wanted. Their other axes broadcast. `xp` may rise or fall, and a point is left out where it is NaN.
 */
export function interp(
  x: ArrayInput,
  xp: ArrayInput,
  fp: ArrayInput,
  options: LaneOptions = {},
): NDArray {
  checkOptions(options, ["axis", "out"], "interp");
  const given = [toView(x, "x"), toView(xp, "xp"), toView(fp, "fp")];
  const rank = Math.max(1, ...given.map(({ shape }) => shape.length));
  const axis = resolveAxis(options.axis ?? -1, rank, annotationsOf(fp)?.dims);
  // A plain list runs along the axis.
  const views = given.map((view) => {
    const place = view.shape.length === 1 ? axis : rank - view.shape.length;
    const filled = (own: readonly number[], value: number) =>
      Array<number>(rank)
        .fill(value)
        .toSpliced(place, own.length, ...own);
    return { ...view, shape: filled(view.shape, 1), stride: filled(view.stride, 0) };
  });
  const lanes = views[0].shape.map(
    (_, at) => views.map(({ shape }) => shape[at]).find((length) => length !== 1) ?? 1,
  );
  const points = views[1].shape[axis];
  if (points === 0 || views[2].shape[axis] !== points) {
    throw invalid(
      `xp and fp need the same number of points, at least 1, but have ${points} and ${views[2].shape[axis]}`,
    );
  }
  const [wanted, from, to] = views.map((view, slot) =>
    broadcastOperand(view, lanes.with(axis, view.shape[axis]), ["x", "xp", "fp"][slot]),
  );
  const programs = curvePrograms(points, wanted.dtype, from.dtype, to.dtype);
  return produce({ dtype: floatFor(to.dtype), shape: wanted.shape }, options.out, given, (result) =>
    followCurves(programs, wanted, [from, to], axis, result),
  );
}
