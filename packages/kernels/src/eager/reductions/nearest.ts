import { allocateView } from "../../array/allocate.js";
import type { Axis } from "../../array/axes.js";
import { type ArrayInput, toView } from "../../array/input.js";
import { formatShape, sameShape } from "../../array/view.js";
import { invalid } from "../../check/errors.js";
import { checkOptions } from "../../check/values.js";
import { asFloat } from "../../operations/convert.js";
import { reduction } from "../../operations/reductions.js";
import { input, term } from "../../program/term.js";
import { KernelCache } from "../calls/cache.js";
import { axisOf } from "../calls/operands.js";
import { nanargmin } from "./reductions.js";

/** The options of `nn`. */
export interface NearestOptions {
  /** The axis along which a point's coordinates lie. 1 by default: each row is a point. */
  axis?: Axis;
}

/** What `nn` gives. */
export interface Nearest {
  /** Euclidean; NaN if there is no point without a NaN. */
  distance: number;
  /** The index of the first of the nearest points, or -1. */
  index: number;
}

const cache = new KernelCache("results");

/**
 * The first of the points in a matrix that lie nearest to `point`, by Euclidean distance. Points
 * with a NaN are left out; if none remains, the distance is NaN and the index -1.
 */
export function nn(a: ArrayInput, point: ArrayInput, options: NearestOptions = {}): Nearest {
  checkOptions(options, ["axis"], "nn");
  const x = toView(a, "the array");
  const target = toView(point, "the point");
  const { shape } = x;
  if (shape.length !== 2) throw invalid(`nn needs a matrix, not shape ${formatShape(shape)}`);
  const axis = axisOf(a, x, options.axis ?? 1);
  if (!sameShape(target.shape, [shape[axis]])) {
    throw invalid(
      `the point has shape ${formatShape(target.shape)}, but those in the array have ${shape[axis]} coordinates`,
    );
  }

  const { program } = cache.get([x.dtype, target.dtype], () => {
    const gap = term(
      "sub.float",
      "float64",
      asFloat(input(0, x.dtype)),
      asFloat(input(1, target.dtype)),
    );
    return reduction("sumOfSquares", { x: gap }, { skipNaN: false });
  });
  const squares = allocateView("float64", [shape[1 - axis]]);
  const repeated = { ...target, stride: [0, 0].with(axis, target.stride[0]) };
  program.run({ shape, axes: [axis], inputs: [x, repeated], results: [squares] });
  const index = Number(nanargmin(squares.data));
  return { distance: index < 0 ? Number.NaN : Math.sqrt(Number(squares.data[index])), index };
}
