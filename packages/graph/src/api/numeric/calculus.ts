// Derivatives and integrals along a coordinate. Both are in the coordinate's own units.

import { checkBoolean, checkOptions, floatFor, invalid } from "#kernels";
import type { Node } from "../../ir/node.js";
import { wholeRange } from "../../ir/ranges.js";
import { padded } from "../../ops/concat/index.js";
import { apply, castNode } from "../../ops/map/index.js";
import { positionsNode } from "../../ops/source/positions.js";
import { inChunks } from "../../ops/store/index.js";
import { slicedAlong } from "../../ops/view/build.js";
import { type AxisOption, describeAxis, oneAxis } from "../axes.js";
import { directionAlong, evenStep, placesAlong, spreadAlong } from "../coordinates/places.js";
import { shared } from "../coordinates/sharing.js";
import { withRoomForNaN } from "../elementwise/masking.js";
import { type Labelled, withNode } from "../labelled.js";
import { ungrouped } from "../statistics/grouping.js";
import { reduceGroups } from "../statistics/reductions.js";
import { scanGroups } from "../statistics/scans.js";
import { withNaN } from "../time/missing.js";
import { placedWindow } from "../windows/along.js";

/** The options of `integrate`. */
export interface IntegrateOptions extends AxisOption {
  /** Gives the integral up to each position, from 0 at the first. */
  cumulative?: boolean;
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
  const inUnits = shared(["in units", places], () =>
    places.values.map((place) => place * places.unit),
  );
  const even = evenStep(places.values) !== undefined;
  return withNode(
    x,
    placedWindow(withRoomForNaN(x).node, axis, inUnits, 1, "slope", { even }),
    "other",
  );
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
  const earlier = padded(
    slicedAlong(withNaN(x), axis, wholeRange(places.length - 1)),
    axis,
    1,
    0,
    0,
  );
  const trapezoids = times(apply("add", values, earlier), halfStepTo);
  const areas = apply("where", apply("eq", positionsNode(shape, [axis]), 0), 0, trapezoids);
  const { node } = scanGroups(plain(areas), "cumsum", { skipNaN: false });
  return withNode(x, inChunks(castNode(node, dtype), chunks), "other");
}
