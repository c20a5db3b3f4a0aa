// Reductions that the planner writes itself, in place of one that does not fit in memory.

import { isFloat, type Settings, type Shape } from "#kernels";
import { codesOf, listRoles, type Roles } from "../../ir/along.js";
import { axesOf } from "../../ir/boxes.js";
import { makeNode } from "../../ir/build.js";
import type { Node } from "../../ir/node.js";
import { apply, castNode } from "../map/index.js";
import { plainReduction, type Reduction } from "../reduce/reduction.js";

type Name = Reduction["op"]["name"];

/** Where the groups would lie in a reduction's result if it had no depth. */
export const groupAxesOf = ({ op }: Reduction) =>
  op.resultAxes.slice(op.depth.length).map((axis) => axis - op.depth.length);

/** Another statistic over the same axes, groups and selection as `node`. */
export function reducedLike(
  node: Reduction,
  name: Name,
  samples: Roles,
  settings: Settings = {},
  depth: Shape = [],
): Node {
  const { axes, keys } = node.op;
  const { roles, nodes } = listRoles({
    ...samples,
    where: node.inputs[node.op.roles.indexOf("where")],
  });
  const resultAxes = [
    ...axesOf(depth.length),
    ...groupAxesOf(node).map((axis) => axis + depth.length),
  ];
  return makeNode(
    { kind: "reduce", name, settings, method: "map-reduce", roles, axes, keys, depth, resultAxes },
    [...nodes, ...codesOf(node)],
  );
}

/** Masks `statistic` as `node`'s `minCount`, `fillValue` and `skipNaN` ask. `count` has the number of valid values. */
export function withHoles(node: Reduction, statistic: Node, count: Node): Node {
  const { minCount = 0, fillValue, skipNaN } = node.op.settings;
  const [values] = node.inputs;
  // A maximum over no axes keeps a selected value, and fills an unselected one just as any other statistic does.
  const samples = {
    x: castNode(statistic, node.dtype),
    where: apply("ge", count, Math.max(minCount, 1)),
  };
  const filled = plainReduction("max", samples, [], { fillValue });
  if (skipNaN !== false || !isFloat(values.dtype)) return filled;
  const hasNaN = reducedLike(node, "any", { x: apply("isNaN", values) });
  return castNode(apply("where", apply("not", hasNaN), filled, Number.NaN), node.dtype);
}
