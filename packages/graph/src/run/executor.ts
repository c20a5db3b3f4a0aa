import type { Stage } from "../plan/stages.js";
import type { RunContext } from "./context.js";
import { runTask } from "./tasks.js";

/** Decides where a plan's tasks run. The default runs them in this process. */
export interface Executor {
  readonly name: string;
  /**
   * Runs the tasks numbered from `first` up to `end`, in any order. All earlier stages have ended.
   * @internal
   */
  runTasks(stage: Stage, first: number, end: number, run: RunContext): Promise<void>;
}

/** The main thread schedules; decoding, kernels and encoding run on the native threads. */
export const localExecutor: Executor = {
  name: "local",
  async runTasks({ work, concurrency }, first, end, run) {
    let next = first;
    const takeTasks = async () => {
      while (next < end && !run.signal.aborted) await runTask(work, next++, run);
    };
    await Promise.all(Array.from({ length: concurrency }, takeTasks));
  },
};
