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
  /** If the codes never fall along their one axis: a cell of positions for each group. */
  readonly runs?: Partition;
}

/** Its inputs are one for each role, then the codes of each key, all of one shape. */
export interface AlongAxes {
  readonly axes: readonly number[];
  readonly roles: readonly (keyof Samples)[];
  readonly keys: readonly Key[];
}

/** Where the axes that replace the reduced ones go: first those within a group, then each key's. */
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
