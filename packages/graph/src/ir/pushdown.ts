// The `pushDown` rules that several operators share.

import type { NodeAlong } from "./along.js";
import { makeNode, withInputs } from "./build.js";
import type { Node } from "./node.js";
import type { Pushdown } from "./operator.js";
import { lastOf, type Region, rangeBetween, wholeRange } from "./ranges.js";
import { stateRuleOf } from "./traits.js";

export const wholeOf = (node: Node): Region => node.shape.map(wholeRange);

/** The node stays whole, and so do its inputs. */
export const pushNothing = (node: Node): Pushdown => ({
  covers: wholeOf(node),
  needs: node.inputs.map(wholeOf),
  build: (inputs) => withInputs(node, inputs),
});

/** Each input is cut to the same region as the node. */
export const pushAlike = (node: Node, covers: Region): Pushdown => ({
  covers,
  needs: node.inputs.map(() => covers),
  build: (inputs) => withInputs(node, inputs),
});

/** The region is widened to whole lanes. */
export const pushLanes = (node: NodeAlong, region: Region) =>
  pushAlike(
    node,
    region.map((range, axis) =>
      node.op.axes.includes(axis) ? wholeRange(node.shape[axis]) : range,
    ),
  );

/** For a stateful node: the region is widened backwards by the node's reach. */
export function pushWithHalo(node: NodeAlong, region: Region): Pushdown {
  const [axis] = node.op.axes;
  const low = Math.max(0, region[axis].start - stateRuleOf(node).reach);
  const op = { ...node.op, keys: node.op.keys.map(({ axes, count }) => ({ axes, count })) };
  const covers = region.with(axis, rangeBetween(low, lastOf(region[axis]) + 1));
  return { ...pushAlike(node, covers), build: (inputs) => makeNode(op, inputs) };
}
