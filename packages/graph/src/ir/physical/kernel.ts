// A kernel is a group of fused nodes that runs as one native program.

import type { Program } from "#kernels";
import type { Key, NodeAlong } from "../along.js";
import type { Node } from "../node.js";

export interface Kernel {
  /** The node that it yields, or the nodes whose states a sink keeps. */
  readonly heads: readonly Node[];
  /** Every node that it computes, heads included, each after its inputs. */
  readonly members: Node[];
  /** The axes that its members work along. */
  axes: readonly number[] | undefined;
  /** Whether some values make a member fail. */
  mayFail: boolean;
  /** The member whose keys label the rows. */
  grouped: NodeAlong | undefined;
}

export interface KernelOperand {
  readonly node: Node;
  readonly role: "elements" | "positions" | "byGroup";
}

export interface CompiledKernel {
  readonly program: Program;
  /** A program that needs the same memory and threads. Kernels that differ only in constants share one. */
  readonly measured: Program;
  readonly members: readonly Node[];
  /** The program's inputs, by slot. */
  readonly operands: readonly KernelOperand[];
  readonly axes: readonly number[];
  /** The keys that put the rows into groups. `codes` has the node that holds each key's codes. */
  readonly keys: readonly Key[];
  readonly codes: readonly Node[];
  /** The member that reads a value for each group, and the axes of its input that hold the groups. */
  readonly expansion: { readonly node: Node; readonly groupAxes: readonly number[] } | undefined;
  /** The members that carry a state along the axis. */
  readonly stateful: readonly NodeAlong[];
  /** How many groups the `stateful` members keep a state for. */
  readonly carriedGroups: number;
  /** How many rows back the last of a chain of stateful members can depend on. */
  readonly reach: number;
  /** Rough nanoseconds for each element. */
  readonly cost: number;
}

/** The stored states from which a scan starts at `starts`, which are positions after the start of its axis. */
export interface Prefixes {
  readonly starts: readonly number[];
  /** For each state of the scan, an intermediate with a slot for each start. */
  readonly states: readonly number[];
}
