// From expressions to a plan.
import type { ArraySink } from "#zarr-io";
import { Plan } from "../../display/plan.js";
import type { Node } from "../../expr/operations.js";
import { Partition } from "../../expr/partition.js";
import { optimize } from "../../optimize/index.js";
import { makePlan } from "../../plan/planner.js";
import type { Budget, Output } from "../../plan/stages.js";
import type { TracedPlan } from "../../run/executor.js";
import { type RunOptions, type RunSettings, runSettings } from "../../run/options.js";
import type { Labelled } from "../labelled.js";

/** A resumed run plans for the budget of the first, which is then `planned`. */
export function planFor(
  wanted: readonly Output[],
  settings: RunSettings,
  { planned = settings, thoroughly = true }: { planned?: Budget; thoroughly?: boolean } = {},
): TracedPlan {
  const nodes = optimize(
    wanted.map(({ node }) => node),
    thoroughly,
  );
  const outputs = wanted.map((output, index) => ({ ...output, node: nodes[index] }));
  const budget = { memory: planned.memory, threads: planned.threads, workers: planned.workers };
  const plan = makePlan(outputs, budget);
  const refined = settings.executor.refine?.(plan, { ...budget, memory: settings.memory });
  return { ...(refined ?? plan), outputs, budget };
}

/** The array's blocks, in its own chunks. */
export const inOwnChunks = ({ node }: Labelled, overhead = 0): Output => ({
  kind: "stream",
  node,
  unit: node.chunks,
  overhead,
});

/** A node's blocks, in whole chunks or shards of the array that takes them. */
export const streamedTo = (node: Node, sink: ArraySink): Output & { kind: "stream" } => ({
  kind: "stream",
  node,
  unit: node.shape.map((length, axis) => Partition.regular(length, sink.writeShape[axis])),
  overhead: sink.writeOverhead,
});

export const explain = (arrays: readonly Labelled[], options: RunOptions) =>
  new Plan(
    planFor(
      arrays.map((x) => inOwnChunks(x)),
      runSettings(options, "explain"),
    ),
  );
