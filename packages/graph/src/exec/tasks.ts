// Runs the tasks of a stage on the calling thread. Every executor comes down to this.

import type { RunContext } from "../ir/physical/context.js";
import type { Stage } from "../plan/physical-plan.js";
import { runPassTask } from "./task.js";

/** The indices from `first` up to `end`. */
export function* taskRange(first: number, end: number): Generator<number> {
  for (let index = first; index < end; index++) yield index;
}

/** Running a task again does no harm: it writes the same values to the same places. */
async function runTask(work: Stage["work"], index: number, run: RunContext): Promise<void> {
  if (work.kind === "pass") return runPassTask(work, index, run);
  await work.runTask(index, run);
  run.advance();
}

/**
 * Runs tasks, `concurrency` at a time. It takes an index only when it can start that task, and rejects
 * at the first failure.
 */
export async function runTasks(
  { work, concurrency }: Pick<Stage, "work" | "concurrency">,
  indices: Iterator<number>,
  run: RunContext,
): Promise<void> {
  const drain = async () => {
    while (!run.signal.aborted) {
      const { done, value: index } = indices.next();
      if (done) return;
      await runTask(work, index, run);
    }
  };
  await Promise.all(Array.from({ length: concurrency }, drain));
  run.signal.throwIfAborted();
}
