// Derivatives and integrals along a coordinate. Both are in the coordinate's own units.

import { checkBoolean, checkOptions, floatFor, invalid } from "#kernels";
import type { Node } from "../../ir/node.js";
import { rangeBetween } from "../../ir/ranges.js";
import { padded } from "../../ops/concat/index.js";
import { apply, castNode } from "../../ops/map/index.js";
import { positionsNode } from "../../ops/source/positions.js";
import { inChunks } from "../../ops/store/index.js";
import { slicedAlong } from "../../ops/view/build.js";
import { type AxisOption, describeAxis, oneAxis } from "../axes.js";
import {
  directionAlong,
  evenStep,
  type Places,
  placesAlong,
  spreadAlong,
} from "../coordinates/places.js";
import { withRoomForNaN } from "../elementwise/masking.js";
import { type Labelled, withNode } from "../labelled.js";
import { ungrouped } from "../statistics/grouping.js";
import { reduceGroups } from "../statistics/reductions.js";
import { scanGroups } from "../statistics/scans.js";
import { withNaN } from "../time/missing.js";

/** The options of `integrate`. */
export interface IntegrateOptions extends AxisOption {
  /** Gives the integral up to each position, from 0 at the first. */
  cumulative?: boolean;
}

/**
 * The factors of the differences before and after each position. Inside, they give the slope of the
 * parabola through three points; at the ends, that of the line through two.
 */
function slopeFactors({ values, unit }: Places): [before: Float64Array, after: Float64Array] {
  const factor = (own: number, other: number) =>
    Number.isNaN(own) ? 0 : (Number.isNaN(other) ? 1 : other / (own + other)) / (own * unit);
  const stepTo = (at: number) => values[at] - values[at - 1];
  return [
    values.map((_, at) => factor(stepTo(at), stepTo(at + 1))),
    values.map((_, at) => factor(stepTo(at + 1), stepTo(at))),
  ];
}

/** The value before or after each, as float64. Where there is none, it is the value itself. */
function neighbourOf(values: Node, axis: number, side: -1 | 1): Node {
  const length = values.shape[axis];
  const [before, after] = side < 0 ? [1, 0] : [0, 1];
  const moved = padded(
    slicedAlong(values, axis, rangeBetween(after, length - before)),
    axis,
    before,
    after,
    0,
  );
  const isEnd = apply("eq", positionsNode(values.shape, [axis]), after * (length - 1));
  return castNode(apply("where", isEnd, values, moved), "float64");
}

export function differentiate(x: Labelled, options: AxisOption): Labelled {
  checkOptions(options, ["axis"], "differentiate");
  const axis = oneAxis(x, options.axis, "differentiate");
  directionAlong(x, axis, "differentiate");
  const places = placesAlong(x, axis, "differentiate");
  const { length } = places.values;
  if (length < 2)
    throw invalid(
      `differentiate needs two positions along ${describeAxis(x.dims, axis)}, which has ${length}`,
    );
  const values = withRoomForNaN(x).node;
  const own = castNode(values, "float64");
  const [previous, next] = [neighbourOf(values, axis, -1), neighbourOf(values, axis, 1)];
  const scaled = (later: Node, earlier: Node, factors: Float64Array) =>
    apply("mul", apply("sub", later, earlier), spreadAlong(factors, axis, own.shape));
  const [before, after] = slopeFactors(places);
  // On an even axis the value itself drops out, so as in NumPy it may be NaN.
  const slope =
    evenStep(places.values) === undefined
      ? apply("add", scaled(own, previous, before), scaled(next, own, after))
      : scaled(
          next,
          previous,
          before.map((factor, at) => factor || after[at]),
        );
  return withNode(x, inChunks(castNode(slope, values.dtype), x.node.chunks), "other");
}

export function integrate(x: Labelled, options: IntegrateOptions): Labelled {
  checkOptions(options, ["axis", "cumulative"], "integrate");
  const axis = oneAxis(x, options.axis, "integrate");
  directionAlong(x, axis, "integrate", true);
  const { values: places, unit } = placesAlong(x, axis, "integrate");
  const { shape, chunks } = x.node;
  const values = castNode(withNaN(x), "float64");
  const halfStepTo = (at: number) => ((places[at] - places[at - 1]) * unit) / 2 || 0;
  const times = (node: Node, factorAt: (at: number) => number) =>
    apply(
      "mul",
      node,
      spreadAlong(
        places.map((_, at) => factorAt(at)),
        axis,
        shape,
      ),
    );
  const dtype = floatFor(x.node.dtype);
  const plain = (node: Node) => ungrouped(withNode(x, node, "other"), [axis]);
  if (!checkBoolean(options.cumulative ?? false, "cumulative")) {
    const areas = times(values, (at) => halfStepTo(at) + halfStepTo(at + 1));
    const total = reduceGroups(plain(areas), { name: "sum" }, { skipNaN: false });
    return { ...total, node: castNode(total.node, dtype) };
  }
  if (places.length === 0) return withNode(x, castNode(values, dtype), "other");
  const trapezoids = times(
    apply("add", values, neighbourOf(withRoomForNaN(x).node, axis, -1)),
    halfStepTo,
  );
  const areas = apply("where", apply("eq", positionsNode(shape, [axis]), 0), 0, trapezoids);
  const { node } = scanGroups(plain(areas), "cumsum", { skipNaN: false });
  return withNode(x, inChunks(castNode(node, dtype), chunks), "other");
}
