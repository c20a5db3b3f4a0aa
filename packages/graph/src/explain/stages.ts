import type { PlanStep } from "../ir/physical/stage.js";

/** A pass over the data, or a step between two. Its tasks can run at the same time. */
export interface PlanStage {
  /** What it makes. */
  readonly name: string;
  /** Its operations, from the reads on. */
  readonly steps: readonly PlanStep[];
  /** How many pieces of work it is cut into. */
  readonly tasks: number;
  /** Its peak memory in bytes, including what earlier stages keep in memory. */
  readonly peakMemory: number;
}

const MOST_NAMES = 8;

/** The steps, with each run of fused ones as one. */
export function summariseSteps(steps: readonly PlanStep[]): PlanStep[] {
  const runs: PlanStep[][] = [];
  for (const step of steps) {
    const last = runs.at(-1);
    if (last && step.method === "fused" && last[0].method === "fused") last.push(step);
    else runs.push([step]);
  }
  return runs.map((run) => {
    const names = run.slice(0, MOST_NAMES).map(({ operation }) => operation);
    const more = run.length > MOST_NAMES ? ` and ${run.length - MOST_NAMES} more` : "";
    return { ...run[0], operation: names.join(", ") + more };
  });
}
