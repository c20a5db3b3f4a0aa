import {
  checkInteger,
  checkOptions,
  invalid,
  isRecord,
  quote,
  systemCores,
  systemMemory,
} from "#kernels";
import type { Source } from "#zarr-io";
import { parseBytes } from "../plan/bytes.js";
import type { Budget } from "../plan/stages.js";
import type { Executor, PlanExecutor } from "./executor.js";
import { localExecutor } from "./local-executor.js";
import type { Progress } from "./progress.js";

/** How to run an expression. */
export interface RunOptions {
  /** Bytes, or a size such as "512MB". By default half of what the machine or container has. */
  memory?: number | string;
  /** By default one for each core, or as many as a CPU quota allows. */
  threads?: number;
  /** Where intermediates that do not fit in memory go; the system's temporary folder by default. */
  scratch?: Source;
  /** Stops the run, which then rejects with the signal's reason. */
  signal?: AbortSignal;
  /** By default a bar on standard error, if that is a terminal and the work is long. */
  progress?: boolean | ((progress: Progress) => void);
  /** Where tasks run: in this process by default, or on a cluster through `lazarr/bullmq`. */
  executor?: Executor;
}

const RUN_OPTIONS = ["memory", "threads", "scratch", "signal", "progress", "executor"] as const;

export interface RunSettings extends Omit<RunOptions, keyof Budget>, Budget {
  readonly executor: PlanExecutor;
}

export const MOST_THREADS = 1024;

const defaultMemory = () => Math.floor(systemMemory() / 2);

/** Checks the run options among `options`, which may also have the keys in `others`. */
export function runSettings<Options extends RunOptions>(
  options: Options,
  caller: string,
  others: readonly (keyof Options & string)[] = [],
): RunSettings {
  checkOptions(options, [...RUN_OPTIONS, ...others], caller);
  const { scratch, signal, progress } = options;
  const executor = (
    options.executor === undefined ? localExecutor : options.executor
  ) as PlanExecutor;
  const memory =
    options.memory === undefined ? defaultMemory() : parseBytes(options.memory, "memory");
  const threads = checkInteger(
    options.threads ?? Math.min(systemCores(), MOST_THREADS),
    "threads",
    1,
  );
  const refuse = (name: string, wanted: string, value: unknown) =>
    invalid(`${name} must be ${wanted}, not ${quote(value)}`);
  if (threads > MOST_THREADS) throw refuse("threads", `at most ${MOST_THREADS}`, threads);
  if (signal !== undefined && typeof signal?.throwIfAborted !== "function")
    throw refuse("signal", "an AbortSignal", signal);
  if (!["undefined", "boolean", "function"].includes(typeof progress))
    throw refuse("progress", "a function, true or false", progress);
  if (scratch !== undefined && typeof scratch !== "string" && !isRecord(scratch))
    throw refuse("scratch", "a folder or a store", scratch);
  if (typeof executor?.run !== "function")
    throw refuse("executor", "one of lazarr's executors", executor);
  return { memory, threads, workers: executor.workers, scratch, signal, progress, executor };
}
