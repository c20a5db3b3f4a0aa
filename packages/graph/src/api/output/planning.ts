import type { TracedPlan } from "../../exec/executor.js";
import type { RunSettings } from "../../exec/options.js";
import type { Budget } from "../../ir/physical/stage.js";
import { optimize } from "../../optimize/index.js";
import { makePlan } from "../../plan/index.js";
import type { Output } from "../../plan/physical-plan.js";
import type { Labelled } from "../labelled.js";

/** Optimises and plans `wanted`. A resumed run passes the budget of the first run as `planned`. */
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
  const plan = { ...makePlan(outputs, budget), outputs, budget };
  return { ...plan, ...settings.executor.schedule?.(plan, settings) };
}

/** An output that streams the array's blocks, in its own chunks. */
export const inOwnChunks = ({ node }: Labelled, overhead = 0): Output => ({
  kind: "stream",
  node,
  unit: node.chunks,
  overhead,
});
