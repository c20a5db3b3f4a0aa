// The labels at which extrema lie.

import { invalid, isStringCoordinate, removalOf, reviseAttrs } from "#kernels";
import { axesOf } from "../../ir/boxes.js";
import { makeNode } from "../../ir/build.js";
import type { Node } from "../../ir/node.js";
import { apply, castNode } from "../../ops/map/index.js";
import { constantNode } from "../../ops/source/constant.js";
import { inChunks } from "../../ops/store/index.js";
import { arranged, spreadOver } from "../../ops/view/build.js";
import { describeAxis } from "../axes.js";
import { remadeAttrs } from "../coordinates/attributes.js";
import { dimensionLabels } from "../coordinates/model.js";
import { asLazy } from "../coordinates/values.js";
import { withRoomFor } from "../elementwise/masking.js";
import { type Labelled, unlabelled } from "../labelled.js";
import { roundedLabel } from "../shape/gaps.js";
import type { Grouping } from "./grouping.js";
import { reduceGroups, type StatisticOptions } from "./reductions.js";

export function labelOfExtremum(
  grouping: Grouping,
  caller: "idxmin" | "idxmax",
  options: StatisticOptions,
): Labelled {
  const { x, axes } = grouping;
  const name = caller === "idxmin" ? "argmin" : "argmax";
  if (axes.length > 1)
    throw invalid(`${caller} needs one axis, but the groups lie over ${axes.length}. Use ${name}`);
  const labels = dimensionLabels(x, x.dims[axes[0]]);
  if (!labels || isStringCoordinate(labels)) {
    const cause = labels ? "has text for labels, which a lazy array cannot hold" : "has no labels";
    throw invalid(
      `${describeAxis(x.dims, axes[0])} ${cause}, so ${caller} has nothing to give. Use ${name}`,
    );
  }
  const { fillValue = grouping.fillValue ?? Number.NaN } = options;
  const found = reduceGroups(
    { ...grouping, fillValue: undefined },
    { name },
    { ...options, fillValue: undefined },
  );
  const attrs = reviseAttrs(remadeAttrs(labels.attrs), removalOf(["axis", "edges", "closed"]));
  const own = { ...unlabelled(asLazy(labels)?.nodes[0] as Node), attrs };
  const rounded = Number.isNaN(fillValue) ? roundedLabel(labels) : undefined;
  if (rounded !== undefined) {
    throw invalid(
      `${caller} gives NaN where there is no value, and a float64 cannot hold the label ${rounded}. Give a whole fillValue`,
    );
  }
  const [table, fill] = withRoomFor(own, fillValue, "fillValue");
  const { shape } = found.node;
  const missing = constantNode(fill, table.node.dtype, shape);
  if (labels.data.length === 0) return { ...found, node: missing, attrs };
  // Every lane takes from the same list, which is repeated without being copied.
  const lanes = axesOf(shape.length);
  const lists = spreadOver(table.node, [shape.length], [...shape, labels.data.length]);
  const indices = spreadOver(castNode(found.node, "float64"), lanes, [...shape, 1]);
  const taken = arranged(makeNode({ kind: "take", axis: shape.length }, [lists, indices]), lanes);
  return {
    ...found,
    node: inChunks(apply("where", apply("lt", found.node, 0n), missing, taken), found.node.chunks),
    attrs,
  };
}
