// Makes and rebuilds nodes, by the rules of their operators.

import { nameOf } from "./naming.js";
import type { Kind, Node, Operation } from "./node.js";
import type { Operator } from "./operator.js";
import { foldUp } from "./traverse.js";

export type OperatorTable = { readonly [K in Kind]: Operator<K> };

let operators: OperatorTable;

/** Called once, by `ops/index.ts`. Operators build nodes, so this layer cannot import them. */
export function installOperators(table: OperatorTable): void {
  operators = table;
}

export const operatorOf = ({ kind }: { readonly kind: Kind }) => operators[kind] as Operator;

export const allKinds = () => Object.keys(operators) as Kind[];

export function makeNode(op: Operation, inputs: readonly Node[] = []): Node {
  const { dtype, chunks, grain } = operatorOf(op).infer(op, inputs);
  const shape = chunks.map((axis) => axis.length);
  return { id: nameOf(op, inputs), op, inputs, shape, dtype, chunks, grain };
}

/** The same operation on other inputs. */
export function withInputs(node: Node, inputs: readonly Node[]): Node {
  if (inputs.every((input, index) => input === node.inputs[index])) return node;
  if (inputs.every(({ id }, index) => id === node.inputs[index].id)) return { ...node, inputs };
  return operatorOf(node.op).rebuild?.(node.op, inputs) ?? makeNode(node.op, inputs);
}

/**
 * Rebuilds expressions from the leaves up. `change` is given each node, on its rebuilt inputs, and
 * the node as it was. Equal nodes come out as one object.
 */
export function rewrite(
  roots: readonly Node[],
  change: (node: Node, original: Node) => Node,
): Node[] {
  return roots.map(foldUp<Node>(roots, (node, inputs) => change(withInputs(node, inputs), node)));
}
