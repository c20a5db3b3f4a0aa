import { inDependencyOrder } from "#kernels";
import type { Node } from "./node.js";

/** Lets a walk stop at a node, or pass over some. */
type InputsOf = (node: Node) => readonly Node[];

const ownInputs: InputsOf = (node) => node.inputs;

/** Below this many nodes, a walk costs too little to be remembered. */
const LEAST_REMEMBERED = 1000;

/** Caches the last large walk, and no other, since the planner walks the same expression many times for each stage. */
let lastWalk = new WeakMap<Node, { roots: readonly Node[]; nodes: readonly Node[] }>();

/** Each distinct node under `roots` once, after its inputs. */
export function inOrder(roots: readonly Node[], inputsOf = ownInputs): Node[] {
  const last = inputsOf === ownInputs ? lastWalk.get(roots[0]) : undefined;
  if (last?.roots.length === roots.length && last.roots.every((root, at) => root === roots[at]))
    return last.nodes.slice();
  const nodes = inDependencyOrder(roots, inputsOf, (node) => node.id);
  if (inputsOf === ownInputs && nodes.length >= LEAST_REMEMBERED) {
    lastWalk = new WeakMap([[roots[0], { roots: roots.slice(), nodes: nodes.slice() }]]);
  }
  return nodes;
}

/** Each node under `roots`, once for every time that it is a root or an input of a distinct node. */
export const usesUnder = (roots: readonly Node[]): Node[] => [
  ...roots,
  ...inOrder(roots).flatMap(({ inputs }) => inputs),
];

/** A value for each node, made from the node and the values of its inputs. */
export function foldUp<Value>(
  roots: readonly Node[],
  make: (node: Node, inputs: Value[]) => Value,
  inputsOf = ownInputs,
): (node: Node) => Value {
  const values = new Map<string, Value>();
  const valueFor = (node: Node) => values.get(node.id) as Value;
  for (const node of inOrder(roots, inputsOf)) {
    values.set(node.id, make(node, inputsOf(node).map(valueFor)));
  }
  return valueFor;
}

/** The items with each key, in their order. Node 20 lacks `Map.groupBy`. */
export function groupedBy<Item, Name>(
  items: Iterable<Item>,
  keyOf: (item: Item) => Name,
): Map<Name, Item[]> {
  const groups = new Map<Name, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}
