// The settings that operations along axes have in common, whatever their kind.
import type { Samples, Shape, Term } from "#kernels";
import type { Node } from "./node.js";
import type { Partition } from "./partition.js";

/** How an operation along an axis crosses from one chunk to the next. */
export type Method = "auto" | "overlap" | "sequential" | "blelloch";

/** One way of grouping. Its codes, from 0 to `count` - 1 or else -1, are an input of the node. */
export interface Key {
  readonly axes: readonly number[];
  readonly count: number;
  /** Set if the key has one axis and its codes never decrease along it: the positions of each group. */
  readonly runs?: Partition;
}

/**
 * The settings of a node that works along `axes`. The node has one input for each of `roles`, and then
 * the codes of each of `keys`. All of its inputs have one shape.
 */
export interface AlongAxes {
  readonly axes: readonly number[];
  readonly roles: readonly (keyof Samples)[];
  readonly keys: readonly Key[];
}

/**
 * The settings of a node that replaces `axes` with new axes. `depth` is the shape of the result for one
 * group. `resultAxes` gives the places of the new axes in the result: first those of `depth`, then one
 * for each key.
 */
export interface Reducing extends AlongAxes {
  readonly depth: Shape;
  readonly resultAxes: readonly number[];
}

/** A node that works along some axes, perhaps within groups. */
export type NodeAlong = Node & { readonly op: Pick<AlongAxes, "axes" | "keys"> };

export const worksAlongAxes = (node: Node): node is NodeAlong => "keys" in node.op;

/** The nodes that hold the codes of a node's keys. */
export const codesOf = (node: NodeAlong) =>
  node.inputs.slice(node.inputs.length - node.op.keys.length);

/** The terms of an operation's inputs, by their roles. */
export function samplesOf({ roles }: Pick<AlongAxes, "roles">, inputs: readonly Term[]): Samples {
  return { x: inputs[0], ...Object.fromEntries(roles.map((role, index) => [role, inputs[index]])) };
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
