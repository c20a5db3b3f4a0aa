// Derivatives and integrals along a coordinate. Both are in the coordinate's own units.

import { checkBoolean, checkOptions, floatFor, invalid } from "#kernels";
import type { Node } from "../../ir/node.js";
import { padded } from "../../ops/concat/index.js";
import { apply, castNode } from "../../ops/map/index.js";
import { positionsNode } from "../../ops/source/positions.js";
import { inChunks } from "../../ops/store/index.js";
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
import { lagged, seenLater } from "../windows/along.js";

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
  // Each result is made a position late, when the value after it comes.
  const values = castNode(padded(withRoomForNaN(x).node, axis, 0, 1, Number.NaN), "float64");
  const own = lagged(values, axis, 1);
  // Past each end stands the value at that end, so that the difference there is 0.
  const ownAt = (position: number, otherwise: Node) =>
    apply("where", apply("eq", positionsNode(values.shape, [axis]), position), own, otherwise);
  const [previous, next] = [ownAt(1, lagged(values, axis, 2)), ownAt(length, values)];
  const scaled = (later: Node, earlier: Node, factors: Float64Array) => {
    const delayed = new Float64Array(length + 1);
    delayed.set(factors, 1);
    return apply("mul", apply("sub", later, earlier), spreadAlong(delayed, axis, values.shape));
  };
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
  return withNode(x, seenLater(castNode(slope, floatFor(x.node.dtype)), axis, 1, x.node), "other");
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
  const trapezoids = times(apply("add", values, lagged(values, axis, 1)), halfStepTo);
  const areas = apply("where", apply("eq", positionsNode(shape, [axis]), 0), 0, trapezoids);
  const { node } = scanGroups(plain(areas), "cumsum", { skipNaN: false });
  return withNode(x, inChunks(castNode(node, dtype), chunks), "other");
}
