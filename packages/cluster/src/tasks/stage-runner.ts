import {
  type Budget,
  FunctionPool,
  functionThreadsIn,
  type Intermediate,
  inContext,
  meteringCpu,
  need,
  type RunContext,
  runTasks,
  type Stage,
  stagesOf,
  taskRange,
} from "#graph/engine";
import { bytesOf, LazarrError, quote } from "#kernels";
import { formatBytes } from "#kernels/display";
import { Workspace } from "#kernels/runtime";
import { type IoCounts, Limiter } from "#zarr-io";
import type { LoadedPlan } from "../plans/load.js";
import { validating } from "../plans/parse.js";
import { fetchingBytes, SharedIntermediates, sendingBytes } from "./shared-intermediates.js";

/** How many tasks the plan wants under way for each thread, to hide reading and scheduling. */
export const tasksPerThread = ({ concurrency }: Stage, threads: number) =>
  Math.ceil(concurrency / threads);

/** What one job has done so far. */
export interface JobMetrics extends IoCounts {
  blocks: number;
  /** The time spent on the tasks, without the wait for a turn. */
  seconds: number;
  cpuSeconds: number;
}

/** A job's permission to run and to write, which can be withdrawn at any time. */
export interface Permit {
  /** Aborts when the job is no longer wanted. */
  readonly signal: AbortSignal;
  /** Awaited before each write. */
  confirm(): Promise<void>;
}

/** How many tasks of a stage fit in `memory` at once, and what each takes. Throws if not even one does. */
function tasksThatFit({ plan, broadcastBytes }: LoadedPlan, stage: Stage, memory: number) {
  const total = (indices: readonly number[], measure: (intermediate: Intermediate) => number) =>
    [...new Set(indices)]
      .map((index) => plan.intermediates[index])
      .reduce((sum, each) => sum + (each.place === "memory" ? measure(each) : 0), 0);
  const resident = broadcastBytes + total(stage.reads, ({ shape, dtype }) => bytesOf(shape, dtype));
  const perTask =
    stage.workingMemory / stage.concurrency +
    total(stage.reads, fetchingBytes) +
    total(stage.writes, sendingBytes);
  if (resident + perTask <= memory)
    return { fitting: Math.floor((memory - resident) / (perTask || 1)) || 1, perTask };
  throw new LazarrError(
    "MEMORY_LIMIT",
    `the stage ${quote(stage.name)} needs ${formatBytes(resident + perTask, Math.ceil)}, and this worker has ${formatBytes(memory)}. Raise --memory, or plan for less with the option memory`,
  );
}

/**
 * Runs ranges of one stage's tasks, within this process's own threads and memory. Those decide only
 * how much runs at once: the plan alone decides what each task computes.
 */
export class StageRunner {
  readonly #loaded: LoadedPlan;
  readonly #stage: Stage;
  readonly #intermediates: SharedIntermediates;
  readonly #workspace: Workspace;
  readonly #functions: FunctionPool;
  readonly #ranges: Limiter;
  /** How many tasks run at once within each range. */
  readonly #concurrency: number;

  private constructor(
    loaded: LoadedPlan,
    stage: Stage,
    intermediates: SharedIntermediates,
    { memory, threads }: Budget,
  ) {
    const { fitting, perTask } = tasksThatFit(loaded, stage, memory);
    const ranges = Math.min(threads, fitting);
    this.#loaded = loaded;
    this.#stage = stage;
    this.#intermediates = intermediates;
    // Threads that share a block each take scratch, which the plan counts for its own threads only.
    const threadsPerTask = loaded.threads / Math.min(stage.concurrency, loaded.threads);
    const usable = Math.min(threads, Math.floor(fitting * threadsPerTask));
    this.#workspace = new Workspace({ threads: usable, retain: memory - loaded.broadcastBytes });
    this.#ranges = new Limiter(ranges);
    this.#concurrency = Math.min(
      tasksPerThread(stage, loaded.threads),
      Math.floor(fitting / ranges),
    );
    const spare = (fitting - ranges * this.#concurrency) * perTask;
    this.#functions = new FunctionPool(functionThreadsIn(spare, threads));
  }

  static async open(loaded: LoadedPlan, position: number, own: Budget): Promise<StageRunner> {
    const { plan, scratch } = loaded;
    const stage = stagesOf(plan)[position];
    validating("the job", () => need(stage !== undefined, "the plan has no such stage"));
    const used = [...stage.reads, ...stage.writes];
    const intermediates = await SharedIntermediates.open(plan.intermediates, used, scratch);
    return new StageRunner(loaded, stage, intermediates, own);
  }

  get peakMemory(): number {
    return this.#loaded.broadcastBytes + this.#workspace.memoryUse.peak;
  }

  /**
   * Runs the tasks from `first` up to `end`. After a failure the runner may hold buffers that nothing
   * releases, so it must then be closed.
   */
  async run(
    first: number,
    end: number,
    metrics: JobMetrics,
    { signal, confirm }: Permit,
  ): Promise<void> {
    const { work, tasks } = this.#stage;
    validating("the job", () => need(end <= tasks, "the stage has no such tasks"));
    const surroundings = {
      workspace: this.#workspace,
      intermediates: this.#intermediates,
      outputs: this.#loaded.targets,
      functions: this.#functions,
      counts: metrics,
      signal,
      advance: () => void metrics.blocks++,
    };
    await this.#ranges.run(() =>
      inContext(surroundings, async (run) => {
        const began = performance.now();
        const writing: RunContext["writing"] = (start) => confirm().then(() => run.writing(start));
        const stage = { work, concurrency: this.#concurrency };
        await meteringCpu(metrics, () =>
          runTasks(stage, taskRange(first, end), { ...run, writing }),
        );
        metrics.seconds = (performance.now() - began) / 1000;
      }),
    );
  }

  close(): void {
    void this.#functions.stop();
    this.#workspace.close();
  }
}
