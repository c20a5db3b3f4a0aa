// The optimiser: named passes, each of which gives expressions with the same values.

import { rewrite } from "../ir/build.js";
import { is, type Node } from "../ir/node.js";
import { inOrder } from "../ir/traverse.js";
import { constantNode } from "../ops/source/constant.js";
import { flattenConcats } from "./concats.js";
import { pushGathersDown } from "./gather-down.js";
import { cutPadding } from "./padding.js";
import { pushSlicesDown } from "./pushdown.js";
import { gatherSelections } from "./selections.js";
import { shareGathers } from "./shared-gathers.js";

interface Pass {
  run(roots: readonly Node[]): Node[];
  /** Whether the pass might apply to `node`. The pass is skipped if this holds for no node of the expressions. */
  needs(node: Node): boolean;
}

/**
 * Drops rechunks, so that each node's chunks are those in which its data really lies, and all work
 * on arrays without elements. Nodes are named by their content, so this also makes equal ones the same.
 */
const simplify = (roots: readonly Node[]) =>
  rewrite(roots, (node) => {
    if (node.shape.includes(0)) return constantNode(0, node.dtype, node.shape);
    return is(node, "rechunk") ? node.inputs[0] : node;
  });

const joins = (node: Node, test: (part: Node) => boolean) =>
  is(node, "concat") && node.inputs.some(test);

const PASSES: readonly Pass[] = [
  { run: flattenConcats, needs: (node) => joins(node, (part) => is(part, "concat")) },
  { run: pushGathersDown, needs: (node) => is(node, "gather") },
  { run: pushSlicesDown, needs: (node) => is(node, "view", "gather") },
  { run: cutPadding, needs: (node) => joins(node, (part) => is(part, "constant")) },
  { run: shareGathers, needs: (node) => is(node, "gather") },
  { run: gatherSelections, needs: (node) => is(node, "view") },
];

/** With `thoroughly` false, makes only the changes that the planner relies on. */
export function optimize(roots: readonly Node[], thoroughly = true): Node[] {
  const simple = simplify(roots);
  const nodes = inOrder(simple);
  const passes = PASSES.filter(({ needs }) => thoroughly && nodes.some(needs));
  return passes.reduce((expressions, { run }) => run(expressions), simple);
}
