// Selection by a lazy array of indices, which may differ from lane to lane.
import { checkOptions, cloneView, contiguousView, invalid, sizeOf } from "#kernels";
import { axesOf, omit } from "../../ir/boxes.js";
import { makeNode } from "../../ir/build.js";
import type { Node } from "../../ir/node.js";
import { lowerBound } from "../../ir/ranges.js";
import { gatherNode } from "../../ops/gather/build.js";
import { apply, mapNode } from "../../ops/map/index.js";
import { plainReduction } from "../../ops/reduce/reduction.js";
import { constantNode } from "../../ops/source/constant.js";
import { memoryNode } from "../../ops/source/memory.js";
import { positionsNode } from "../../ops/source/positions.js";
import { arranged } from "../../ops/view/build.js";
import { type AxisOption, describeAxis, oneAxis } from "../axes.js";
import { coordsWithout } from "../coordinates/follow.js";
import { filterCoords } from "../coordinates/model.js";
import { withRoomForMissing } from "../elementwise/masking.js";
import { canEvaluate, evaluate } from "../evaluate.js";
import { type Labelled, withLabels, withNode } from "../labelled.js";
import { alignAxes, broadcast, toLabelled } from "../operands.js";

/**
 * The axis of `indices` that matches `axis` of `x`, if any. They match by name if all axes of both have names.
 * Otherwise they match by position, and indices with one dimension fewer lack the axis.
 */
function axisAmong(indices: Labelled, x: Labelled, axis: number): number | undefined {
  const isNamed = ![...x.dims, ...indices.dims].includes(null);
  if (isNamed)
    return indices.dims.includes(x.dims[axis]) ? indices.dims.indexOf(x.dims[axis]) : undefined;
  const [own, rank] = [indices.dims.length, x.dims.length];
  if (own === rank || own === rank - 1) return own === rank ? axis : undefined;
  throw invalid(
    `without names for all axes, the indices of takeAlong must have ${rank} dimensions or ${rank - 1}, not ${own}`,
  );
}

/** Gives `indices` a new axis of length 1, with the name and the place that `axis` has in `x`. */
function withAxisOf(indices: Labelled, x: Labelled, axis: number): Labelled {
  const place = Math.min(axis, indices.dims.length);
  const sources = axesOf(indices.dims.length).map<number | undefined>((own) => own);
  return {
    ...indices,
    node: arranged(indices.node, sources.toSpliced(place, 0, undefined)),
    dims: indices.dims.toSpliced(place, 0, x.dims[axis]),
    coords: new Map([...indices.coords].filter(([name]) => name !== x.dims[axis])),
  };
}

/**
 * Lines `x` and `indices` up. Returns their joint labels, and `spread`, which gives a node of either operand the
 * joint order of axes and the joint shape, except along `axis`.
 */
function linedUp(x: Labelled, indices: Labelled, axis: number) {
  const operands = [x, indices];
  const sources = alignAxes(operands);
  const frames = operands.map((own, slot) => {
    const along = sources[slot][axis] as number;
    const node = constantNode(0, "bool", own.node.shape.with(along, 1));
    return { ...own, node, coords: coordsWithout(own.coords, [own.dims[along]]) };
  });
  const { nodes, ...labels } = broadcast(frames);
  const spread = (node: Node, slot: number, length = node.shape[sources[slot][axis] as number]) =>
    arranged(node, sources[slot], nodes[0].shape.with(axis, length));
  return { labels, spread };
}

/** With more indices than this, sorting them would hold up the building of the expression. */
const MOST_NARROWING = 1 << 22;

/** If the indices are in memory, keeps only the positions that some lane needs, so that no others are read. */
function narrowed(values: Node, indices: Node, axis: number): [Node, Node] {
  if (sizeOf(indices.shape) > MOST_NARROWING || !canEvaluate(indices)) return [values, indices];
  const given = cloneView(evaluate(indices)).data as Float64Array;
  const needed = [...new Set(given)].filter((index) => index >= 0).sort((a, b) => a - b);
  const places = given.map((index) => (index < 0 ? -1 : lowerBound(needed, index)));
  return [
    gatherNode(values, [axis], Float64Array.from(needed.length > 0 ? needed : [0])),
    memoryNode(contiguousView(places, "float64", indices.shape)),
  ];
}

export function takeAlong(given: Labelled, operand: unknown, options: AxisOption): Labelled {
  checkOptions(options, ["axis"], "takeAlong");
  const axis = oneAxis(given, options.axis, "takeAlong");
  const length = given.node.shape[axis];
  if (length === 0)
    throw invalid(`${describeAxis(given.dims, axis)} is empty, so nothing can be taken`);
  const stated = toLabelled(operand, "the indices");
  if (stated.node.dtype === "bool")
    throw invalid("the indices of takeAlong must be numbers. For a mask, use where");
  const hasAxis = axisAmong(stated, given, axis) !== undefined;
  const indices = hasAxis ? stated : withAxisOf(stated, given, axis);
  const [x, fill] = withRoomForMissing(given);
  const { labels, spread } = linedUp(x, indices, axis);
  const [own, checked] = narrowed(x.node, mapNode({ name: "index", length }, indices.node), axis);
  const values = spread(own, 0);
  const result = { ...withNode(x, x.node, "within"), gridMapping: labels.gridMapping };
  if (!hasAxis) {
    // A reduction goes through each lane block by block, so no lane has to be in memory whole.
    const position = positionsNode(values.shape, [axis]);
    const where = apply("eq", position, spread(checked, 1, values.shape[axis]));
    const node = plainReduction("first", { x: values, where, position }, [axis], {
      fillValue: fill,
    });
    return withLabels(result, node, omit(labels.dims, [axis]), labels.coords);
  }
  const spreadIndices = spread(checked, 1);
  const taken = makeNode({ kind: "take", axis }, [values, spreadIndices]);
  const missing = constantNode(fill, taken.dtype, taken.shape);
  const node = apply("where", apply("lt", spreadIndices, 0), missing, taken);
  const along = filterCoords(indices.coords, ({ values: { dims } }) =>
    dims.includes(labels.dims[axis]),
  );
  return withLabels(result, node, labels.dims, new Map([...labels.coords, ...along]));
}
