import { cloneView } from "../../array/allocate.js";
import type { Axis } from "../../array/axes.js";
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

/** The places of the positions along `axis`, in the shape of `x`. */
export function placesIn(
  x: View,
  axis: number,
  given: ArrayInput | undefined,
): { list: Float64Array; view: View } {
  const length = x.shape[axis];
  const own = given === undefined ? undefined : toView(given, "x");
  if (own && !sameShape(own.shape, [length])) {
    throw invalid(`x has shape ${formatShape(own.shape)}, but the axis has length ${length}`);
  }
  const list = own
    ? Float64Array.from<number | bigint>(cloneView(own).data, Number)
    : new Float64Array(length).map((_, at) => at);
  return {
    list,
    view: {
      data: list,
      dtype: "float64",
      shape: x.shape,
      offset: 0,
      stride: x.shape.map((_, at) => Number(at === axis)),
    },
  };
}
