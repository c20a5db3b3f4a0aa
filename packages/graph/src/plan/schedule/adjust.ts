// Changes to a stage that leave its layout, and so its results, as they are.
import type { PlanStep } from "../../ir/physical/stage.js";
import { workingMemoryOf } from "../assemble.js";
import { bytesInFlight } from "../cost/concurrency.js";
import type { Pass, Phase, ScheduledStage, Stage } from "../physical-plan.js";

/** The stage with at most so many tasks at once. */
export function withConcurrency<Own extends Stage>(stage: Own, most: number): Own {
  const concurrency = Math.min(stage.concurrency, most);
  const workingMemory =
    stage.workingMemory - (stage.concurrency - concurrency) * stage.bytesPerTask;
  return { ...stage, concurrency, workingMemory };
}

/** How many of its tasks fit in `room` at once. It may be less than 1. */
export const concurrencyIn = ({ concurrency, workingMemory, bytesPerTask }: Stage, room: number) =>
  workingMemory <= room
    ? concurrency
    : concurrency - Math.ceil((workingMemory - room) / bytesPerTask);

export const prefetchOf = ({ work }: Pick<Stage, "work">) =>
  work.kind === "pass" ? work.prefetch : 0;

/** The stage with a change to what each task of its pass holds. */
function withTasksOf<Own extends Stage>(stage: Own, changed: (pass: Pass) => Pass): Own {
  const { work, concurrency, workingMemory, bytesPerTask } = stage;
  if (work.kind !== "pass") return stage;
  const perTask = ({ memory, prefetch }: Pass) =>
    bytesInFlight(memory, { concurrency: 1, prefetch });
  const pass = changed(work);
  const change = perTask(pass) - perTask(work);
  return {
    ...stage,
    work: pass,
    workingMemory: workingMemory + concurrency * change,
    bytesPerTask: bytesPerTask + change,
  };
}

/** The stage with its reads started so many blocks ahead. */
export const withPrefetch = <Own extends Stage>(stage: Own, prefetch: number) =>
  withTasksOf(stage, (pass) => ({ ...pass, prefetch }));

/** The stage for a cache that has room for every block that it reads from a store. */
export const withReadsCached = <Own extends Stage>(stage: Own) =>
  withTasksOf(stage, (pass) => ({ ...pass, memory: pass.memoryIfCached }));

export const blocksInFlight = (stage: Stage) => stage.concurrency * (1 + prefetchOf(stage));

/**
 * Shrinks the stage to fit `room`, by dropping prefetches first and then tasks. Undefined if that leaves
 * it fewer than half of its blocks in flight.
 */
function shrunkTo<Own extends Stage>(stage: Own, room: number): Own | undefined {
  let own = stage;
  while (own.workingMemory > room && prefetchOf(own) > 0)
    own = withPrefetch(own, prefetchOf(own) - 1);
  own = withConcurrency(own, concurrencyIn(own, room));
  return 2 * blocksInFlight(own) >= blocksInFlight(stage) ? own : undefined;
}

/** The memory that is left for a phase's tasks, beside `taken` and the plan's intermediates and threads. */
const roomIn = (phase: Phase<ScheduledStage>, memory: number, taken: number) =>
  memory - taken - (phase.stages[0].peakMemory - workingMemoryOf(phase));

/** The phase with room for so many more bytes, if its stages, which run one at a time, can make it. */
export function makingRoom(
  phase: Phase<ScheduledStage>,
  memory: number,
  bytes: number,
): Phase | undefined {
  const stages = phase.stages.map((stage) => shrunkTo(stage, roomIn(phase, memory, bytes)));
  return stages.every((stage) => stage !== undefined) ? { ...phase, stages } : undefined;
}

export const withStep = <Own extends Stage>(stage: Own, step: PlanStep): Own => ({
  ...stage,
  steps: [...stage.steps, step],
});
