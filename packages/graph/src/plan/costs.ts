// Rough costs in nanoseconds. Only their ratios matter: they rank the layouts of one stage.
import { isHolistic } from "../expr/along.js";
import { is, type Node } from "../expr/operations.js";

export const COSTS = {
  /** To read and decode a byte. */
  localByte: 0.4,
  remoteByte: 4,
  /** For the user's JavaScript to see an element. */
  userElement: 5,
  /** To sort an element into a run. */
  sortedElement: 40,
  /** To schedule a block, on the main thread. */
  block: 30_000,
  /** For a crew to hear of its next block and come together. */
  muster: 200_000,
  /** To start one more stage. */
  stage: 1_000_000,
};

/** For one element to go through a node of a kernel. */
export function elementCost(node: Node): number {
  if (isHolistic(node)) return 10;
  if (is(node, "filter")) return 20;
  if (is(node, "window")) return ["median", "quantile", "rank"].includes(node.op.name) ? 6 : 1;
  return is(node, "map") ? 0.15 : 0.5;
}
