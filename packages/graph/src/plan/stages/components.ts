// Outputs that have nothing in common are planned apart, so that planning takes time in proportion to their number.

import { is, type Node } from "../../ir/node.js";
import { groupedBy, inOrder } from "../../ir/traverse.js";
import type { Output } from "../physical-plan.js";

/** Whether it would be a waste to read or compute the node twice. */
export const isCostly = (node: Node) => !is(node, "constant", "memory");

/** The outputs, by their indices, in sets that share no costly node. */
export function componentsOf(outputs: readonly Output[]): Map<number, Output>[] {
  const parents = new Map<string, string>();
  function rootOf(id: string): string {
    let root = id;
    for (let parent = parents.get(root); parent !== undefined; parent = parents.get(root))
      root = parent;
    if (root !== id) parents.set(id, root);
    return root;
  }
  for (const node of outputs.length > 1 ? inOrder(outputs.map((output) => output.node)) : []) {
    for (const input of node.inputs.filter(isCostly)) {
      const [own, other] = [rootOf(node.id), rootOf(input.id)];
      if (own !== other) parents.set(own, other);
    }
  }
  return [...groupedBy(outputs.entries(), ([, { node }]) => rootOf(node.id)).values()].map(
    (entries) => new Map(entries),
  );
}
