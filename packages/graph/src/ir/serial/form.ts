// How an operation travels in a serialised plan. A plan may come from anywhere, so each operator
// checks its own settings before a node is built from them.

import { type DType, invalid, type Shape, sameShape, type TypedArray, type View } from "#kernels";
import type { StoredArray } from "#zarr-io";
import type { Kind, Node, Operation, Operations } from "../node.js";
import type { ModuleFunction } from "../user-code.js";
import { type Fields, oneOf, type Reader, record } from "./readers.js";

export interface Typed {
  readonly shape: Shape;
  readonly dtype: DType;
}

/** A node as a plan describes it, and the sizes of the lists that it may refer to. */
export interface Described {
  readonly own: Typed;
  readonly inputs: readonly Typed[];
  readonly sources: number;
  readonly arrays: readonly { readonly dtype: DType; readonly length: number }[];
}

/** Each method adds something that JSON cannot hold to one of the plan's lists, and returns its index there. */
export interface Listing {
  source(array: StoredArray): number;
  array(view: View): number;
}

/** The lists that a `Listing` made, opened in the thread or process where the plan is to run. */
export interface Listed {
  readonly sources: readonly StoredArray[];
  readonly arrays: readonly TypedArray[];
  /** Finds the receiver's own copy of a function that the plan names, or throws. */
  locate(named: ModuleFunction): ModuleFunction;
}

/** An operation whose fields have been read. */
export interface ParsedOperation<Op> {
  /** Throws if it does not fit its inputs, or refers to something that is not listed. */
  check(described: Described): void;
  build(listed: Listed): Op;
}

/**
 * How one kind of operation is serialised. The sender calls `write`. The receiver calls `read`, then
 * `check` and `build` on what that returns, and last `verify`.
 */
export interface SerialForm<Op> {
  /** The operation as plain data. */
  write(op: Op, listing: Listing): unknown;
  readonly read: Reader<ParsedOperation<Op>>;
  /** Checks the values of inputs that are in memory, once the node is built. */
  verify?(node: Node & { readonly op: Op }): void;
}

/** The form of an operation that is plain data already. */
export const plainForm = <Op>(
  read: Reader<Op>,
  check: (op: Op, described: Described) => void,
): SerialForm<Op> => ({
  write: (op) => op,
  read(value, what) {
    const op = read(value, what);
    return { check: (described) => check(op, described), build: () => op };
  },
});

/** Reads an operation of one kind. A setting that has no reader does not compile. */
export const operationReader = <K extends Kind>(kind: K, fields: Fields<Operations[K]>) =>
  record<object>({ kind: oneOf([kind]), ...fields }) as Reader<Operation<K>>;

export function need(holds: boolean, fault: string): asserts holds {
  if (!holds) throw invalid(fault);
}

export const areAxes = (axes: readonly number[], rank: number) =>
  new Set(axes).size === axes.length && axes.every((axis) => axis < rank);

export const needInputs = (inputs: readonly Typed[], count: number) =>
  need(inputs.length === count, `it takes ${count} inputs, not ${inputs.length}`);

export function needOneShape(inputs: readonly Typed[]): Shape {
  const [{ shape }] = inputs;
  need(
    inputs.every((input) => sameShape(input.shape, shape)),
    "its inputs differ in shape",
  );
  return shape;
}
