import { makeNode, withInputs } from "../ir/build.js";
import { is, type Node } from "../ir/node.js";
import { foldUp, inOrder } from "../ir/traverse.js";

/**
 * Makes one concatenation of those that are nested along one axis, as appending in a loop leaves
 * them. Else each part would be copied once for every part that came after it.
 */
export function flattenConcats(roots: readonly Node[]): Node[] {
  const isNested = new Map(roots.map(({ id }) => [id, false]));
  for (const { op, inputs } of inOrder(roots)) {
    for (const input of inputs) {
      const joinsAlike = op.kind === "concat" && is(input, "concat") && input.op.axis === op.axis;
      // One with several readers stays, so that its parts are not listed several times.
      isNested.set(input.id, joinsAlike && !isNested.has(input.id));
    }
  }
  const partsOf = (node: Node) => {
    const parts: Node[] = [];
    const pending = node.inputs.toReversed();
    for (let next = pending.pop(); next; next = pending.pop()) {
      if (!isNested.get(next.id)) parts.push(next);
      else for (const input of next.inputs.toReversed()) pending.push(input);
    }
    return parts;
  };
  const rebuild = (node: Node, inputs: Node[]) =>
    inputs.length > node.inputs.length ? makeNode(node.op, inputs) : withInputs(node, inputs);
  return roots.map(foldUp(roots, rebuild, partsOf));
}
