// Questions about a node that its operator's rules answer.

import { type DType, input, type Term } from "#kernels";
import type { NodeAlong } from "./along.js";
import { operatorOf } from "./build.js";
import { commonChunking } from "./chunking.js";
import { is, type Node, type Operation } from "./node.js";
import type { Inferred, StateRule } from "./operator.js";
import { foldUp } from "./traverse.js";
import { ModuleFunction, userCodeOf } from "./user-code.js";

export const operationName = ({ op }: Node) => operatorOf(op).name(op);

export const endsStage = ({ op }: Node) => operatorOf(op).stage !== undefined;

/** Returns a function that says whether the stage which makes a node reads a stored array for it. */
export const readsStore = (roots: readonly Node[]) =>
  foldUp<boolean>(
    roots,
    (node, inputs) => is(node, "stored") || (!endsStage(node) && inputs.includes(true)),
  );

/** Whether it calls a function of the user's that is known by its module, and so can run anywhere. */
export const callsModule = ({ op }: Node) => userCodeOf(op) instanceof ModuleFunction;

/** Whether it calls a function of the user's that exists only on the calling thread. */
export const callsClosure = (node: Node) => userCodeOf(node.op) !== undefined && !callsModule(node);

/** Whether it can be computed inside the kernel of a reader. */
export function isFusible({ op }: Node): boolean {
  const { fusion, stage, lower } = operatorOf(op);
  return fusion !== undefined && stage === undefined && lower === undefined;
}

export const isStateful = (node: Node): node is NodeAlong =>
  operatorOf(node.op).fusion?.state?.(node.op) !== undefined;

/** The state rule of a node for which `isStateful` holds. */
export const stateRuleOf = ({ op }: Node) => operatorOf(op).fusion?.state?.(op) as StateRule;

export const needsWholeLanes = ({ op }: Node) =>
  operatorOf(op).fusion?.needsWholeLanes?.(op) === true;

/** Whether it gives a result for each element, from whole lanes at once, as a rank does. */
export const mapsWholeLanes = (node: Node): node is NodeAlong =>
  isFusible(node) && needsWholeLanes(node);

/** The inputs that a kernel reads element by element, and so can compute in place. */
export function elementInputs({ op, inputs }: Node): readonly Node[] {
  if ("roles" in op) return inputs.slice(0, op.roles.length);
  return "groupAxes" in op ? [] : inputs;
}

/** What a fused operation computes from the terms of its inputs. */
export const termOf = (op: Operation, inputs: readonly Term[]) =>
  operatorOf(op).fusion?.term(op, inputs) as Term;

/** The operation's term on placeholder inputs of these dtypes. It throws for dtypes that the operation cannot take. */
export const termForDTypes = (op: Operation, inputs: readonly { dtype: DType }[]) =>
  termOf(
    op,
    inputs.map(({ dtype }, slot) => input(slot, dtype)),
  );

const forbids = ({ op, inputs }: Term): boolean => op === "forbid" || inputs.some(forbids);

/** Whether a fused operation refuses some values. */
export const checksValues = ({ op, inputs }: Node) => forbids(termForDTypes(op, inputs));

/** The `infer` rule of a fused operation whose inputs and result all have one shape. */
export function inferSameShape(op: Operation, inputs: readonly Node[]): Inferred {
  const { chunks, grain } = commonChunking(inputs);
  return { dtype: termForDTypes(op, inputs).dtype, chunks, grain };
}
