import type { PlanStep, Stage } from "./stages.js";

interface Outline extends Pick<Stage, "name" | "work"> {
  readonly step: PlanStep;
  readonly tasks?: number;
  /** The most tasks at once that there is room for. */
  readonly concurrency?: number;
  /** What one task holds. */
  readonly bytes: number;
  readonly reads?: readonly number[];
  readonly writes?: readonly number[];
}

/** A stage of one step, which reads no source. */
export function plainStage({
  name,
  step,
  work,
  tasks = 1,
  concurrency = 1,
  bytes,
  reads = [],
  writes = [],
}: Outline): Stage {
  const atOnce = Math.min(concurrency, tasks);
  return {
    name,
    steps: [step],
    work,
    tasks,
    blocks: tasks,
    concurrency: atOnce,
    workingMemory: atOnce * bytes,
    bytesRead: 0,
    reads,
    writes,
  };
}
