// A candidate plan for one pass: a lowered layout goes in, and its memory and time come out.

import type { CompiledKernel } from "../../ir/physical/kernel.js";
import { blockCount, taskCount } from "../../ir/physical/layout.js";
import type { Division, PhysicalOperator, Tuning } from "../../ir/physical/physical-operator.js";
import { type Budget, COSTS } from "../../ir/physical/stage.js";
import { prefixBytes } from "../../ops/kernel/states.js";
import type { Estimate, TaskMemory } from "../physical-plan.js";
import {
  bytesInFlight,
  type Concurrency,
  concurrencyWithin,
  wantedInFlight,
} from "./concurrency.js";
import type { LoweredPass } from "./lower.js";
import { projectReadThread, projectTask } from "./memory.js";
import { kernelParallelism, readParallelism, timeSaved } from "./parallelism.js";
import { type Reading, type ReadingContext, readingOf } from "./reading.js";
import { sumOver } from "./sums.js";

/** Rough nanoseconds of JavaScript for each block that an operator or a sink deals with. */
const SCRIPT_PER_STEP = 40_000;
/**
 * At most this many operators count for each sink. Where there are more, they take turns, and a block
 * meets only some.
 */
const MOST_STEPS_PER_SINK = 8;

export interface Candidate extends LoweredPass, Concurrency {
  readonly reading: Reading;
  readonly memory: TaskMemory;
  /** The bytes that the pass needs with one task at a time. */
  readonly leastMemory: number;
  readonly workingMemory: number;
  readonly wantedConcurrency: number;
  readonly tuning: ReadonlyMap<PhysicalOperator, Tuning>;
  /** How many threads one task can keep busy in all of its computing. */
  readonly parallelism: number;
  /** How many operations do not get the method that they asked for. */
  readonly overruled: number;
  /** The kernels whose tasks start from stored states, innermost first. */
  readonly prefixed: readonly Prefixed[];
  /** The estimate for this pass alone. If the pass does not fit in memory, it is estimated as if it did. */
  readonly estimate: Estimate;
  /** Candidates are ranked by `time` and then `work`. Both include the passes that make the stored states of scans. */
  readonly time: number;
  readonly work: number;
}

export interface Prefixed {
  readonly operator: PhysicalOperator;
  readonly kernel: CompiledKernel;
  readonly starts: readonly number[];
}

const mostPortions = (divisions: readonly (Division | undefined)[]) =>
  divisions.reduce((most, division) => Math.max(most, division?.portions ?? 1), 1);

/** Shares `room` out: first to tasks, then to prefetches, then to threads within a block. */
function fit(pass: LoweredPass, reading: Reading, room: number, threads: number) {
  const {
    layout,
    sinks,
    inventory: { entries },
  } = pass;
  const memory = projectTask(pass, reading.costs);
  const requests = sinks.reduce(
    (most, { writing }) => Math.max(most, writing?.requests ?? 0),
    reading.requests,
  );
  const running = concurrencyWithin(room, threads, {
    tasks: taskCount(layout),
    blocks: blockCount(layout),
    ...memory,
    requests,
  });
  let workingMemory = bytesInFlight(memory, running);
  let [inKernels, inReads] = [1, 1];
  if (running.concurrency > 0) {
    const ofKernels = {
      portions: mostPortions(entries.map(({ operator }) => operator.division)),
      bytes: memory.perThread,
    };
    const kernels = kernelParallelism(ofKernels, room - workingMemory, threads, running);
    workingMemory += kernels.bytes;
    const ofReads = {
      portions: mostPortions([...reading.costs.values()].map(({ division }) => division)),
      bytes: projectReadThread(pass, reading.costs),
    };
    const reads = readParallelism(
      ofReads,
      room - workingMemory,
      Math.max(threads, reading.requests),
      running,
    );
    workingMemory += reads.bytes;
    [inKernels, inReads] = [kernels.threads, reads.threads];
  }
  const tuning = new Map<PhysicalOperator, Tuning>();
  for (const { operator } of entries) {
    const read = reading.costs.get(operator);
    const { portions = 1 } = (read ?? operator).division ?? {};
    tuning.set(operator, {
      parallelism: Math.min(portions, read ? inReads : inKernels),
      widened: read?.widened,
      isAlone: read?.isAlone,
    });
  }
  return {
    ...running,
    memory,
    workingMemory,
    tuning,
    wantedConcurrency: wantedInFlight(threads, requests),
  };
}

function timesOf(
  pass: LoweredPass,
  reading: Reading,
  fitted: ReturnType<typeof fit>,
  budget: Budget,
  passes: number,
) {
  const {
    layout,
    sinks,
    inventory: { entries },
  } = pass;
  const [tasks, blocks] = [taskCount(layout), blockCount(layout)];
  const workers = Math.min(budget.workers ?? 1, tasks);
  const allThreads = workers * budget.threads;
  const busy = Math.min(workers * Math.min(budget.threads, fitted.concurrency || tasks), tasks);
  const threadsOf = (operator: PhysicalOperator) => fitted.tuning.get(operator)?.parallelism ?? 1;
  const kernels = entries.map(({ operator, weight }) => ({
    work: (operator.work ?? 0) * weight,
    threads: threadsOf(operator),
  }));
  const reads = [...reading.costs].map(([operator, { work }]) => ({
    work,
    threads: threadsOf(operator),
  }));
  const computing = sumOver(kernels, ({ work }) => work) + sumOver(sinks, ({ work }) => work);
  const readWork = sumOver(reads, ({ work }) => work);
  const writeWork = sumOver(sinks, ({ writing }) => writing?.work);

  // A task computes and writes its blocks in turn. Only the reads that it starts early overlap that.
  const elapsedWith = (writing: number) =>
    fitted.prefetch > 0
      ? Math.max(
          (computing + readWork + writing) / allThreads,
          (computing + writing) / busy - timeSaved(kernels, blocks, busy, allThreads),
        )
      : (computing + readWork + writing) / busy -
        timeSaved([...kernels, ...reads], blocks, busy, allThreads);
  const overhead = (blocks / workers) * sinks.length * COSTS.block + COSTS.stage;
  const steps =
    sinks.length +
    sumOver(entries, ({ operator: { lends, read } }) => Number(!lends || read?.decodes === true));
  const scriptWork =
    blocks * Math.min(steps, MOST_STEPS_PER_SINK * sinks.length) * SCRIPT_PER_STEP +
    reading.scriptWork +
    sumOver(sinks, ({ writing }) => writing?.scriptWork);
  // All of a task's JavaScript runs on one thread, and other threads must first be started. It
  // overlaps the native work only in part, so that a saving in either counts.
  const scriptTime = Math.min(scriptWork, COSTS.thread + scriptWork / busy);
  const elapsed = Math.hypot(elapsedWith(writeWork), scriptTime);
  const estimate = {
    work: computing + reading.decodingWork + writeWork,
    scriptWork,
    time: elapsed + overhead,
    busyThreads:
      elapsed > 0 ? (computing + readWork + writeWork + scriptWork) / elapsed : allThreads,
  };
  const isAllShared = computing > 0 && sinks.every(({ work }) => !work);
  return {
    estimate,
    time: estimate.time + (passes - 1) * (elapsedWith(0) + overhead),
    work: passes * (computing + readWork),
    parallelism: isAllShared
      ? kernels.reduce(
          (least, { work, threads }) => (work > 0 ? Math.min(least, threads) : least),
          Infinity,
        )
      : 1,
  };
}

export function estimateCandidate(pass: LoweredPass, context: Budget & ReadingContext): Candidate {
  const { entries } = pass.inventory;
  const reading = readingOf(pass, context);
  const prefixed = entries.flatMap(({ operator }) => {
    const { kernel, starts } = operator.boundary ?? {};
    return kernel && starts ? [{ operator, kernel, starts }] : [];
  });
  const resident =
    sumOver(pass.sinks, ({ residentBytes }) => residentBytes) +
    sumOver(prefixed, ({ kernel, starts }) => prefixBytes(kernel, starts));
  const fitted = fit(pass, reading, context.memory - resident, context.threads);
  return {
    ...pass,
    ...fitted,
    ...timesOf(pass, reading, fitted, context, 1 + prefixed.length),
    reading,
    leastMemory: resident + fitted.memory.perTask,
    overruled: sumOver(entries, ({ operator }) => operator.boundary?.overruled),
    prefixed,
  };
}
