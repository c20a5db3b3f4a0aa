import type { Node } from "./operations.js";

/**
 * Each distinct node under `roots` once, after its inputs. A loop, since expressions can be deeper
 * than the stack.
 */
export function inOrder(roots: readonly Node[]): Node[] {
  const done = new Map<string, Node>();
  const pending = roots.map((node) => ({ node, next: 0 })).reverse();
  while (pending.length > 0) {
    const top = pending[pending.length - 1];
    if (done.has(top.node.id)) {
      pending.pop();
    } else if (top.next < top.node.inputs.length) {
      pending.push({ node: top.node.inputs[top.next++], next: 0 });
    } else {
      done.set(top.node.id, top.node);
    }
  }
  return [...done.values()];
}

/** A value for each node, made from the node and the values of its inputs. */
export function foldUp<Value>(
  roots: readonly Node[],
  make: (node: Node, inputs: Value[]) => Value,
): (node: Node) => Value {
  const values = new Map<string, Value>();
  const valueFor = (node: Node) => values.get(node.id) as Value;
  for (const node of inOrder(roots)) values.set(node.id, make(node, node.inputs.map(valueFor)));
  return valueFor;
}
