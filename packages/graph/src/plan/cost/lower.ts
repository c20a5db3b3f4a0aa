// Lowers the sinks of a pass, and all the nodes beneath them, to physical operators for one layout.

import { LazarrError } from "#kernels";
import { operatorOf } from "../../ir/build.js";
import type { Node } from "../../ir/node.js";
import { rootAccess } from "../../ir/physical/access.js";
import type { CompiledKernel, Kernel } from "../../ir/physical/kernel.js";
import type { Layout } from "../../ir/physical/layout.js";
import type { Lowering, PhysicalOperator } from "../../ir/physical/physical-operator.js";
import type { LoweredSink, Sink } from "../../ir/physical/sink.js";
import { isStateful, stateRuleOf } from "../../ir/traits.js";
import { inOrder } from "../../ir/traverse.js";
import { needsPrefixes } from "../../ops/kernel/boundary.js";
import { compileKernel } from "../../ops/kernel/compile.js";
import { lowerKernel } from "../../ops/kernel/lower.js";
import { fuse } from "../../optimize/fuse.js";
import { type Inventory, inventoryOf } from "./inventory.js";

/**
 * Limits on one pass. Operators that are nested deeper than `MOST_DEPTH` would overflow the stack, and
 * lowering a node for more than `MOST_COPIES` accesses repeats too much work.
 */
const MOST_DEPTH = 100;
const MOST_COPIES = 16;

export type LoweringContext = Pick<Lowering, "intermediates" | "memory" | "allowsPrefixes">;

function loweringFor(surroundings: Omit<Lowering, "lower">): Lowering {
  const lowered = new Map<string, Map<string, PhysicalOperator>>();
  let depth = 0;
  // Copies of a kernel that reads only sources, such as the one that decodes an array, do not multiply.
  const isShallow = (node: Node) =>
    surroundings.kernelOf(node)?.operands.every((operand) => operand.node.inputs.length === 0);
  const lowering: Lowering = {
    ...surroundings,
    lower(node, access) {
      const copies = lowered.get(node.id) ?? new Map<string, PhysicalOperator>();
      lowered.set(node.id, copies);
      let operator = copies.get(access.path);
      if (operator) return operator;
      if (
        node.inputs.length > 0 &&
        (depth >= MOST_DEPTH || (copies.size >= MOST_COPIES && !isShallow(node)))
      ) {
        return storedFirst(node, "the expression is too deep, or too branched, for one stage");
      }
      depth++;
      operator =
        operatorOf(node.op).lower?.(node, access, lowering) ??
        lowerKernel(node, lowering.kernelOf(node) as CompiledKernel, access, lowering);
      depth--;
      copies.set(access.path, operator);
      return operator;
    },
  };
  return lowering;
}

/** Stands for a node that an earlier stage must store. The pass is then planned again, so it never runs. */
const storedFirst = (node: Node, reason: string): PhysicalOperator => ({
  node,
  inputs: [],
  obstacle: { node, reason },
  open() {
    throw new LazarrError("UNSUPPORTED", reason);
  },
});

/** Fuses the nodes of a pass, and compiles each kernel when it is first asked for. */
function kernelsFor(sinks: readonly Sink[], isolated: readonly Node[]) {
  const accumulated = sinks.flatMap((sink) => (sink.accumulated ? [sink.accumulated] : []));
  const yielded = sinks.flatMap((sink) => sink.yielded);
  const fusion = fuse(yielded, accumulated, new Set(isolated.map(({ id }) => id)));
  const compiled = new Map<Kernel | undefined, CompiledKernel>();
  const compile = (kernel: Kernel | undefined) => {
    if (kernel && !compiled.has(kernel)) compiled.set(kernel, compileKernel(kernel));
    return compiled.get(kernel);
  };
  return {
    kernelOf: (node: Node) => compile(fusion.kernelOf(node)),
    accumulatorOf: (sink: Sink) =>
      compile(fusion.accumulators.find(({ heads }) => heads === sink.accumulated)),
  };
}

export const nodesOf = (sinks: readonly Sink[]) =>
  inOrder(sinks.flatMap((sink) => [...sink.yielded, ...(sink.accumulated ?? [])]));

export interface LoweredPass {
  readonly layout: Layout;
  readonly sinks: readonly LoweredSink[];
  readonly inventory: Inventory;
}

/** Returns a function that lowers the sinks for any layout. They are fused only once. */
export function lowererFor(
  sinks: readonly Sink[],
  { intermediates, memory, allowsPrefixes }: LoweringContext,
) {
  const stateful = nodesOf(sinks).filter(isStateful);
  const isTotal = (node: Node) => stateRuleOf(node).isTotal === true;
  const fused = kernelsFor(sinks, stateful.filter(isTotal));
  let apart: typeof fused | undefined;

  return (layout: Layout, isEstimate: boolean): LoweredPass => {
    const access = rootAccess(layout);
    const lowerWith = ({ kernelOf, accumulatorOf }: typeof fused) => {
      const lowering = loweringFor({
        layout,
        intermediates,
        memory,
        isEstimate,
        allowsPrefixes,
        kernelOf,
      });
      const lowered = sinks.map((sink) => sink.lower(access, lowering, accumulatorOf(sink)));
      return { layout, sinks: lowered, inventory: inventoryOf(lowered) };
    };
    const pass = lowerWith(fused);
    if (!pass.inventory.entries.some(({ operator }) => operator.boundary?.wantsIsolation))
      return pass;
    apart ??= kernelsFor(
      sinks,
      stateful.filter((node) => isTotal(node) || needsPrefixes(node)),
    );
    return lowerWith(apart);
  };
}
