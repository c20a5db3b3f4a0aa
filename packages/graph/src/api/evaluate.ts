// Computes an expression at once, on the calling thread, where all of its inputs are in memory.
// Labels use this, so that they take the same native steps as the values of an array.
import {
  allocateView,
  constant,
  constantView,
  copyView,
  input,
  Program,
  position,
  type Strided,
  sizeOf,
  subview,
  type Term,
  type View,
} from "#kernels";
import { gatherView } from "#kernels/runtime";
import { makeNode } from "../ir/build.js";
import { anyChunks } from "../ir/chunking.js";
import { is, type Node } from "../ir/node.js";
import { termOf } from "../ir/traits.js";
import { foldUp, inOrder } from "../ir/traverse.js";
import { positionsOf } from "../ops/gather/positions.js";
import { mapStrides } from "../ops/view/mapping.js";

/** The largest node that is evaluated at once. It equals the most labels that a stored coordinate may have. */
const MOST_ELEMENTS = 2 ** 26;

/** A node over memory that is not copied, and so serves only for `evaluate`. */
export const borrowedNode = (view: View) =>
  makeNode({ kind: "memory", view, ...anyChunks(view.shape) });

export const canEvaluate = (root: Node) =>
  inOrder([root]).every(
    (node) =>
      is(node, "memory", "constant") ||
      (is(node, "positions", "map", "view", "concat", "gather", "rechunk") &&
        sizeOf(node.shape) <= MOST_ELEMENTS),
  );

/** Runs the element-wise steps that end in `root` as one program. */
function computeInto(root: Node, output: View, viewOf: (node: Node) => View): View {
  const inputs: Strided[] = [];
  const termFor = (node: Node, operands: Term[]): Term => {
    const { op, dtype } = node;
    if (op.kind === "map") return termOf(op, operands);
    if (op.kind === "constant") return constant(op.value, dtype);
    if (op.kind === "positions") return position(inputs.push(op) - 1);
    return input(inputs.push(viewOf(node)) - 1, dtype);
  };
  const result = foldUp([root], termFor, (node) => (is(node, "map") ? node.inputs : []))(root);
  const program = new Program({ outputs: [result] });
  if (sizeOf(root.shape) > 0)
    program.run({ shape: root.shape, axes: [], inputs, outputs: [output] });
  return output;
}

function joinInto(axis: number, parts: readonly View[], output: View): View {
  let origin = 0;
  for (const part of parts) {
    const start = part.shape.map(() => 0).with(axis, origin);
    copyView(part, subview(output, { start, shape: part.shape }));
    origin += part.shape[axis];
  }
  return output;
}

function gatherInto(axes: readonly number[], list: Node, source: View, target: View): View {
  const entries = new Uint32Array(list.shape[0]).map((_, entry) => entry);
  const origin = axes.map(() => 0);
  gatherView({ source, target, axes, positions: positionsOf(list), entries, origin, first: 0 });
  return target;
}

/**
 * The values of a node that `canEvaluate`. They may share memory with its inputs. `allocate` gives
 * the memory of those that have to be computed.
 */
export function evaluate(root: Node, allocate = allocateView): View {
  const nodes = inOrder([root]);
  const moved = nodes.flatMap((node) => (is(node, "map") ? [] : node.inputs));
  const needed = new Set([root, ...moved].map(({ id }) => id));
  const views = new Map<string, View>();
  const viewOf = (node: Node) => views.get(node.id) as View;
  const make = (node: Node): View | undefined => {
    const { op, dtype, shape, inputs } = node;
    if (op.kind === "memory") return op.view;
    if (op.kind === "constant") return constantView(op.value, dtype, shape);
    if (op.kind === "rechunk") return viewOf(inputs[0]);
    if (op.kind === "view")
      return { ...viewOf(inputs[0]), ...mapStrides(viewOf(inputs[0]), op), shape };
    if (op.kind === "concat") return joinInto(op.axis, inputs.map(viewOf), allocate(dtype, shape));
    if (op.kind === "gather")
      return gatherInto(op.axes, inputs[1], viewOf(inputs[0]), allocate(dtype, shape));
    return needed.has(node.id) ? computeInto(node, allocate(dtype, shape), viewOf) : undefined;
  };
  for (const node of nodes) {
    const view = make(node);
    if (view) views.set(node.id, view);
  }
  return viewOf(root);
}
