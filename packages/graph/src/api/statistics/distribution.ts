// How the values of each lane are distributed: in bins, or in order.

import { checkOptions, edgesFor, mergeAttrs, NDArray } from "#kernels";
import { timeUnitsOf } from "#kernels/time";
import { axesOf } from "../../ir/boxes.js";
import { makeNode } from "../../ir/build.js";
import { apply } from "../../ops/map/index.js";
import { type AxisOption, oneAxis } from "../axes.js";
import { coordsWithout } from "../coordinates/follow.js";
import { binEdges, binLabels } from "../groups/bins.js";
import { type Labelled, withLabels, withNode } from "../labelled.js";
import { type Operand, toLabelled } from "../operands.js";
import { transpose } from "../shape/shaping.js";
import { hasNotATime, unitsOf } from "../time/missing.js";
import type { Grouping } from "./grouping.js";
import { reduceGroups } from "./reductions.js";
import { alongAxes, type SampleOptions } from "./samples.js";

/** The options of `histogram`. */
export interface HistogramOptions extends Pick<SampleOptions, "where"> {
  /** What each value adds to its bin, in place of 1. The result is then float64. */
  weights?: Operand;
}

export function histogram(
  grouping: Grouping,
  bins: unknown,
  { weights, where }: HistogramOptions,
): Labelled {
  const { x, axes } = grouping;
  const given = binEdges(bins, x.attrs, "the edges");
  // The frame of a dataset has no units, so there edges that are times keep their own.
  const keepsUnits = bins instanceof NDArray && timeUnitsOf(bins) && !unitsOf(x);
  const { units, calendar } = keepsUnits ? bins.attrs : x.attrs;
  const settings = { edges: [...edgesFor(given, x.node.dtype)] };
  const depth = {
    name: "bin",
    length: given.length - 1,
    coord: { values: binLabels("bin", given, "left", mergeAttrs({}, { units, calendar })) },
  };
  const other =
    weights === undefined
      ? undefined
      : alongAxes(x, axes, toLabelled(weights, "weights"), "weights");
  const counts = reduceGroups(
    { ...grouping, fillValue: undefined },
    { name: "histogram", settings, depth, other },
    { where },
  );
  return transpose(counts, [...axesOf(counts.dims.length).slice(1), 0]);
}

/** Sorts each lane, or gives the positions that would. The axis loses its labels, which no longer fit. */
export function inOrderAlong(x: Labelled, name: "sort" | "argsort", options: AxisOption): Labelled {
  checkOptions(options, ["axis"], name);
  const axis = oneAxis(x, options.axis, name);
  // The missing time is the least int64. One less than that wraps around to the greatest.
  const keys = hasNotATime(x) ? apply("sub", x.node, 1n) : x.node;
  const ordered = makeNode({ kind: "order", name, axes: [axis], roles: ["x"], keys: [] }, [keys]);
  const node = hasNotATime(x) && name === "sort" ? apply("add", ordered, 1n) : ordered;
  return withLabels(
    withNode(x, node, name === "sort" ? "same" : "other"),
    node,
    x.dims,
    coordsWithout(x.coords, [x.dims[axis]]),
  );
}
