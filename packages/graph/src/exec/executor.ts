import { checkInteger, invalid, type View } from "#kernels";
import type { Source, StorageOptions } from "#zarr-io";
import type { Target } from "../ir/physical/context.js";
import type { Budget } from "../ir/physical/stage.js";
import type { Output, PhysicalPlan } from "../plan/physical-plan.js";
import type { SharedBudget } from "./local/budget.js";
import type { Metrics } from "./metrics.js";

/** A plan, and all that the planner made it from. Any process can make it again from those. */
export interface TracedPlan extends PhysicalPlan {
  readonly outputs: readonly Output[];
  readonly budget: Budget;
}

/** What an executor is given to run. */
export interface Launch {
  readonly plan: TracedPlan;
  /** The target of each output, or undefined for an output that is kept in memory. */
  readonly targets: readonly (Target | undefined)[];
  /** The number of threads of this process. A resumed plan may have been made for another number. */
  readonly threads: number;
  readonly scratch: Source | undefined;
  /** How the targets' store is reached. */
  readonly storage: StorageOptions | undefined;
  readonly signal: AbortSignal | undefined;
  /** The budget that the run shares with others in this process, if it does. */
  readonly sharedBudget: SharedBudget | undefined;
  /** The executor adds to these as it goes. */
  readonly metrics: Metrics;
  /** Readies the targets for writing. Until it is called, a refusal leaves them as they were. */
  begin(): Promise<void>;
  /** Reports that so many more blocks are done. */
  advance(blocks?: number): void;
}

export interface Outcome {
  /** For each output that is a result, by its index. They belong to the caller. */
  readonly results: ReadonlyMap<number, View>;
  /** The most memory that the buffers of any one process took at once. */
  readonly peakMemory: number;
}

/** Decides where a plan's tasks run. The default runs them in this process. */
export interface Executor {
  /** Such as "local". */
  readonly name: string;
}

/** The full interface of an executor. Users see only `Executor`, which has its name. */
export interface PlanExecutor extends Executor {
  /** How many processes to plan for, each with the run's `memory` and `threads`. */
  readonly workers: number;
  /** Set if it runs in this process: what its runs share, and their default number of threads. */
  readonly local?: { readonly budget?: SharedBudget; readonly threads?: number };
  /** Decides when and where the tasks run. Without this, the stages run one after another. */
  schedule?(plan: TracedPlan, run: Budget & { readonly scratch?: Source }): PhysicalPlan;
  /** Stops this executor's live run to exactly these targets, if it has one. It resolves to whether there was one. */
  endRunTo?(targets: Launch["targets"], signal: AbortSignal | undefined): Promise<boolean>;
  /**
   * Runs each stage's tasks, in any order, once what they read has been written. However it ends,
   * no write is under way afterwards, and the run's scratch is gone.
   */
  run(launch: Launch): Promise<Outcome>;
}

export const MOST_THREADS = 1024;

export function checkThreads(threads: unknown): number {
  const count = checkInteger(threads, "threads", 1);
  if (count <= MOST_THREADS) return count;
  throw invalid(`threads must be at most ${MOST_THREADS}, not ${count}`);
}
