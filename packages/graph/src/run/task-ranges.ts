import type { Stage } from "../plan/stages.js";
import type { RunContext } from "./context.js";
import { runTask } from "./tasks.js";

/** The indices from `first` up to `end`. */
export function* taskRange(first: number, end: number): Generator<number> {
  for (let index = first; index < end; index++) yield index;
}

/** Runs tasks in this process. */
export async function runTasks(
  { work, concurrency }: Pick<Stage, "work" | "concurrency">,
  indices: Iterator<number>,
  run: RunContext,
): Promise<void> {
  let running = 0;
  await new Promise<void>((resolve, reject) => {
    const startMore = () => {
      const starting: number[] = [];
      while (running < Math.max(concurrency, 1) && !run.signal.aborted) {
        const { done, value: index } = indices.next();
        if (done) break;
        running++;
        starting.push(index);
      }
      // Only now, so that the first knows how many run beside it.
      for (const index of starting) runTask(work, index, run).then(finishOne).catch(reject);
      if (running === 0) resolve();
    };
    const finishOne = () => {
      running--;
      startMore();
    };
    startMore();
  });
  run.signal.throwIfAborted();
}
