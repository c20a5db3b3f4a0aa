// Constructors for the nodes that users' calls and the compiler's rewrites both make.
import {
  contiguousStrides,
  copyView,
  type DType,
  type ElementwiseName,
  type ReductionName,
  type Samples,
  type Scalar,
  type Settings,
  type Shape,
  type View,
  Workspace,
} from "#kernels";
import { interleave, omit, pick } from "./boxes.js";
import { anyChunks } from "./chunking.js";
import { makeNode } from "./node.js";
import type { Chunking, Mapper, Node } from "./operations.js";
import { foldUp } from "./traverse.js";
import { viewOf } from "./views.js";

/** Lends memory that jobs can read in place, and that the garbage collector frees. */
const constants = new Workspace({ threads: 1, retain: 0 });

/** Uninitialised memory for `ownedMemoryNode`. */
export function allocateConstant(dtype: DType, shape: Shape): View {
  const view = constants.allocate(dtype, shape);
  constants.disown(view.data);
  return view;
}

/** `view` is from `allocateConstant` or is a run's result, and nothing may change it from now on. */
export const ownedMemoryNode = (view: View, chunking: Chunking = anyChunks(view.shape)): Node =>
  makeNode({ kind: "memory", view, ...chunking });

/** A copy of `source`. */
export function memoryNode(source: View, chunking?: Chunking): Node {
  const view = allocateConstant(source.dtype, source.shape);
  copyView(source, view);
  return ownedMemoryNode(view, chunking);
}

export const constantNode = (value: Scalar, dtype: DType, shape: Shape) =>
  makeNode({ kind: "constant", value, dtype, ...anyChunks(shape) });

/** Each element's flat C index over `axes`. */
export function positionsNode(shape: Shape, axes: readonly number[], chunking = anyChunks(shape)) {
  const others = omit(shape, axes).map(() => 0);
  const stride = interleave(others, axes, contiguousStrides(pick(shape, axes)));
  return makeNode({ kind: "positions", offset: 0, stride, ...chunking });
}

export const mapNode = (mapper: Mapper, ...inputs: Node[]) =>
  makeNode({ kind: "map", ...mapper }, inputs);

/** An element-wise operation on nodes of one shape. A number is a float64, a bigint an int64. */
export function apply(name: ElementwiseName, first: Node, ...others: (Node | number | bigint)[]) {
  const operands = others.map((operand) =>
    typeof operand === "object"
      ? operand
      : constantNode(operand, typeof operand === "bigint" ? "int64" : "float64", first.shape),
  );
  return mapNode({ name }, first, ...operands);
}

export const castNode = (node: Node, dtype: DType) =>
  node.dtype === dtype ? node : mapNode({ name: "astype", dtype }, node);

export function concatNode(parts: readonly Node[], axis: number): Node {
  const filled = parts.filter((part) => part.shape[axis] > 0);
  return filled.length > 1 ? makeNode({ kind: "concat", axis }, filled) : (filled[0] ?? parts[0]);
}

/** `node` with `value` repeated before and after it along one axis. */
export function padded(node: Node, axis: number, before: number, after: number, value: Scalar) {
  const pad = (length: number) => constantNode(value, node.dtype, node.shape.with(axis, length));
  return concatNode([pad(before), node, pad(after)], axis);
}

/** The same operation on other inputs. */
export function withInputs(node: Node, inputs: readonly Node[]): Node {
  if (inputs.every((input, index) => input === node.inputs[index])) return node;
  return node.op.kind === "view" ? viewOf(inputs[0], node.op) : makeNode(node.op, inputs);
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

export type Roles = { [Role in keyof Samples]?: Node };

/** The roles that are filled, and their nodes. */
export function listRoles(roles: Roles) {
  const filled = Object.entries(roles).filter(([, node]) => node !== undefined);
  return {
    roles: filled.map(([role]) => role as keyof Samples),
    nodes: filled.map(([, node]) => node),
  };
}

/** A statistic over some axes, without groups. */
export function plainReduction(
  name: ReductionName,
  samples: Roles,
  axes: readonly number[],
  settings: Settings = {},
): Node {
  const { roles, nodes } = listRoles(samples);
  return makeNode(
    {
      kind: "reduce",
      name,
      settings,
      method: "auto",
      roles,
      axes,
      keys: [],
      depth: [],
      resultAxes: [],
    },
    nodes,
  );
}
