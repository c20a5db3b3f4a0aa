// Derivatives and integrals along a coordinate. Both are in the coordinate's own units.

import { checkBoolean, checkOptions, floatFor, invalid, type Shape } from "#kernels";
import type { Node } from "../../ir/node.js";
import { wholeRange } from "../../ir/ranges.js";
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
  const length = x.node.shape[axis];
  if (length < 2)
    throw invalid(
      `differentiate needs two positions along ${describeAxis(x.dims, axis)}, which has ${length}`,
    );
  const inUnits = shared(["in units", places], () =>
    places.values?.map((place) => place * places.unit),
  );
  const even = evenStep(places.values) !== undefined;
  return withNode(
    x,
    placedWindow(withRoomForNaN(x).node, axis, inUnits, 1, "slope", { even }),
    "other",
  );
}

/** At each position, half the step from the one before. With `andNext`, half that to the next is added. */
function halfSteps({ values, unit }: Places, axis: number, shape: Shape, andNext: boolean): Node {
  if (!values) {
    const positions = positionsNode(shape, [axis]);
    const unlessAt = (end: number) => apply("where", apply("eq", positions, end), 0, 0.5);
    return andNext ? apply("add", unlessAt(0), unlessAt(shape[axis] - 1)) : unlessAt(0);
  }
  const halves = shared(["half steps", values, andNext], () => {
    const upTo = (at: number) => ((values[at] - values[at - 1]) * unit) / 2 || 0;
    return values.map((_, at) => upTo(at) + (andNext ? upTo(at + 1) : 0));
  });
  return spreadAlong(halves, axis, shape);
}

export function integrate(x: Labelled, options: IntegrateOptions): Labelled {
  checkOptions(options, ["axis", "cumulative"], "integrate");
  const axis = oneAxis(x, options.axis, "integrate");
  directionAlong(x, axis, "integrate", true);
  const places = placesAlong(x, axis, "integrate");
  const { shape, chunks } = x.node;
  const values = castNode(withNaN(x), "float64");
  const dtype = floatFor(x.node.dtype);
  const plain = (node: Node) => ungrouped(withNode(x, node, "other"), [axis]);
  if (!checkBoolean(options.cumulative ?? false, "cumulative")) {
    const areas = apply("mul", values, halfSteps(places, axis, shape, true));
    const total = reduceGroups(plain(areas), { name: "sum" }, { skipNaN: false });
    return { ...total, node: castNode(total.node, dtype) };
  }
  if (shape[axis] === 0) return withNode(x, castNode(values, dtype), "other");
  const earlier = padded(slicedAlong(withNaN(x), axis, wholeRange(shape[axis] - 1)), axis, 1, 0, 0);
  const trapezoids = apply(
    "mul",
    apply("add", values, earlier),
    halfSteps(places, axis, shape, false),
  );
  const areas = apply("where", apply("eq", positionsNode(shape, [axis]), 0), 0, trapezoids);
  const { node } = scanGroups(plain(areas), "cumsum", { skipNaN: false });
  return withNode(x, inChunks(castNode(node, dtype), chunks), "other");
}
