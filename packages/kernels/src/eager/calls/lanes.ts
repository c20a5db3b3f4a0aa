import { cloneView } from "../../array/allocate.js";
import type { Axis } from "../../array/axes.js";
import type { DType } from "../../array/dtype.js";
import { type ArrayInput, toView } from "../../array/input.js";
import { formatShape, sameShape, type View } from "../../array/view.js";
import { invalid } from "../../check/errors.js";
import type { OutOption } from "./result.js";

/** The options of the functions that work along one axis. */
export interface LaneOptions extends OutOption {
  /** The last by default. */
  axis?: Axis;
}

/** The options of `polyfit` and `interpolateNaN`. */
export interface PlacedOptions extends LaneOptions {
  /** The place of each position along the axis. 0, 1, 2 and so on by default. */
  x?: ArrayInput;
}

/**
 * The places of the positions along `axis`, as a list and in the shape of `x`. They count from `origin`,
 * which for 64-bit integers is the first, so that no digit of a distance is lost. `dtype` is the one that
 * they were given in.
 */
export function placesIn(
  x: View,
  axis: number,
  given: ArrayInput | undefined,
): { list: Float64Array; view: View; origin: number; dtype: DType } {
  const length = x.shape[axis];
  const own = given === undefined ? undefined : toView(given, "x");
  if (own && !sameShape(own.shape, [length])) {
    throw invalid(`x has shape ${formatShape(own.shape)}, but the axis has length ${length}`);
  }
  const data = own && cloneView(own).data;
  const first = typeof data?.[0] === "bigint" ? data[0] : 0n;
  const list = data
    ? Float64Array.from<number | bigint>(data, (place) =>
        typeof place === "bigint" ? Number(place - first) : place,
      )
    : new Float64Array(length).map((_, at) => at);
  return {
    list,
    origin: Number(first),
    dtype: own?.dtype ?? "float64",
    view: {
      data: list,
      dtype: "float64",
      shape: x.shape,
      offset: 0,
      stride: x.shape.map((_, at) => Number(at === axis)),
    },
  };
}
