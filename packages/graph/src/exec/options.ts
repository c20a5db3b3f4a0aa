import { checkOptions, invalid, isRecord, quote } from "#kernels";
import { systemCores } from "#kernels/runtime";
import type { Source } from "#zarr-io";
import type { Budget } from "../ir/physical/stage.js";
import { parseBytes } from "../plan/bytes.js";
import { checkThreads, type Executor, MOST_THREADS, type PlanExecutor } from "./executor.js";
import type { SharedBudget } from "./local/budget.js";
import { defaultBudget, localExecutor } from "./local/executor.js";
import type { Report } from "./metrics.js";
import type { Progress } from "./progress.js";

/** How to run an expression. */
export interface RunOptions {
  /**
   * Bytes, or a size such as "512MB". The runs that give none share one budget: that of their
   * `local` executor, or half of what the machine or container has.
   */
  memory?: number | string;
  /** By default one for each core, or as many as a CPU quota allows. */
  threads?: number;
  /** Where intermediates that do not fit in memory go; the system's temporary folder by default. */
  scratch?: Source;
  /** Stops the run, which then rejects with the signal's reason. */
  signal?: AbortSignal;
  /** By default a bar on standard error, if that is a terminal and the work is long. */
  progress?: boolean | ((progress: Progress) => void);
  /** Called with what the run did, once it has succeeded. */
  onReport?: (report: Report) => void;
  /** Where tasks run: in this process by default or by `local`, or on a cluster through `lazarr/bullmq`. */
  executor?: Executor;
}

export const RUN_OPTIONS = [
  "memory",
  "threads",
  "scratch",
  "signal",
  "progress",
  "onReport",
  "executor",
] as const;

export interface RunSettings extends Omit<RunOptions, keyof Budget>, Budget {
  readonly executor: PlanExecutor;
  readonly sharedBudget: SharedBudget | undefined;
}

/** Checks the run options among `options`, which may also have the keys in `others`. */
export function runSettings<Options extends RunOptions>(
  options: Options,
  caller: string,
  others: readonly (keyof Options & string)[] = [],
): RunSettings {
  checkOptions(options, [...RUN_OPTIONS, ...others], caller);
  const { scratch, signal, progress, onReport } = options;
  const executor = (
    options.executor === undefined ? localExecutor : options.executor
  ) as PlanExecutor;
  const refuse = (name: string, wanted: string, value: unknown) =>
    invalid(`${name} must be ${wanted}, not ${quote(value)}`);
  if (signal !== undefined && typeof signal?.throwIfAborted !== "function")
    throw refuse("signal", "an AbortSignal", signal);
  if (!["undefined", "boolean", "function"].includes(typeof progress))
    throw refuse("progress", "a function, true or false", progress);
  if (onReport !== undefined && typeof onReport !== "function")
    throw refuse("onReport", "a function", onReport);
  if (scratch !== undefined && typeof scratch !== "string" && !isRecord(scratch))
    throw refuse("scratch", "a folder or a store", scratch);
  if (typeof executor?.run !== "function")
    throw refuse("executor", "one of lazarr's executors", executor);
  const asked = options.memory === undefined ? undefined : parseBytes(options.memory, "memory");
  const sharedBudget =
    executor.local?.budget ?? (asked === undefined ? defaultBudget() : undefined);
  const memory = Math.min(asked ?? Infinity, sharedBudget?.capacity ?? Infinity);
  const threads = checkThreads(
    options.threads ?? executor.local?.threads ?? Math.min(systemCores(), MOST_THREADS),
  );
  return {
    memory,
    threads,
    workers: executor.workers,
    scratch,
    signal,
    progress,
    onReport,
    executor,
    sharedBudget,
  };
}
