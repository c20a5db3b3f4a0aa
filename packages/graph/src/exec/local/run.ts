// Runs the phases of a plan in this process, on the calling thread or on worker threads.

import { warn } from "#kernels";
import { Workspace } from "#kernels/runtime";
import type { CachedReads, RunContext } from "../../ir/physical/context.js";
import type { Pass, Phase, PhysicalPlan, Stage } from "../../plan/physical-plan.js";
import { roundCount, tasksInRound } from "../../plan/schedule/columns.js";
import { type CacheUse, ChunkCache, cachedReads } from "../chunk-cache.js";
import { inContext } from "../context.js";
import type { Launch, Outcome } from "../executor.js";
import { FunctionPool } from "../functions/pool.js";
import { LocalIntermediates } from "../intermediates.js";
import { meteringCpu } from "../metrics.js";
import { runTasks, taskRange } from "../tasks.js";
import { ThreadPool } from "../threads/pool.js";

/** Runs some tasks of a stage: those with these indices, or else all. */
type StageRunner = (
  stage: Stage,
  tasks: readonly number[] | undefined,
  cache: CachedReads | undefined,
) => Promise<void>;

/** Starts the worker threads. False if that fails, as where a container limits threads: the run then does without. */
async function tryToStart(pool: ThreadPool, signal: AbortSignal): Promise<boolean> {
  try {
    await pool.start();
    return true;
  } catch (error) {
    signal.throwIfAborted();
    await pool.stop();
    const reason = error instanceof Error ? error.message : String(error);
    warn(
      "LAZARR_NO_WORKER_THREADS",
      `one thread schedules all tasks, which is slower, because ${reason}`,
    );
    return false;
  }
}

async function runPhase(
  { stages, atOnce, rounds }: Phase,
  runStage: (stage: Stage, tasks?: number[]) => Promise<void>,
  endRound: () => Promise<void>,
): Promise<void> {
  if (!rounds) {
    const waiting = stages.values();
    const drain = async () => {
      for (const stage of waiting) await runStage(stage);
    };
    await Promise.all(Array.from({ length: atOnce }, drain));
    return;
  }
  for (let round = 0; round < roundCount(rounds); round++) {
    for (const stage of stages)
      await runStage(stage, tasksInRound((stage.work as Pass).layout, rounds, round));
    await endRound();
  }
}

async function runPhases(
  { phases }: PhysicalPlan,
  intermediates: LocalIntermediates,
  lasting: readonly CacheUse[],
  runStage: StageRunner,
  { workspace, signal }: RunContext,
): Promise<void> {
  let cache: ChunkCache | undefined;
  for (const [index, phase] of phases.entries()) {
    const { stages, rounds, caching } = phase;
    for (const written of stages.flatMap(({ writes }) => writes)) {
      signal.throwIfAborted();
      await intermediates.create(written);
    }
    signal.throwIfAborted();
    cache ??= caching && new ChunkCache(workspace, caching.capacity, { evicts: false });
    const uses =
      cache && caching ? [...lasting, { ...caching, cache, checksVersions: false }] : lasting;
    const reads = uses.length > 0 ? cachedReads(uses) : undefined;
    await runPhase(
      phase,
      (stage, tasks) => runStage(stage, tasks, reads),
      async () => {
        cache?.clear();
        for (const emptied of rounds?.emptied ?? []) await intermediates.empty(emptied);
      },
    );
    if (phases[index + 1]?.caching !== caching) {
      cache?.clear();
      cache = undefined;
    }
    for (const freed of stages.flatMap(({ frees }) => frees)) await intermediates.free(freed);
  }
}

/** The caller has called `launch.begin`. `lasting` are the caches that outlast the run. */
export async function runLocally(launch: Launch, lasting: readonly CacheUse[]): Promise<Outcome> {
  const { plan, targets: outputs, threads, scratch, signal, metrics, advance } = launch;
  const { workerThreads } = plan;
  const workspace = new Workspace({ threads, retain: plan.peakMemory - workerThreads.bytes });
  const intermediates = new LocalIntermediates(plan.intermediates, workspace, scratch);
  const pool = new ThreadPool(launch, workspace);
  const functions = new FunctionPool(workerThreads.functions);
  try {
    await inContext(
      { workspace, counts: metrics.outside, signal, intermediates, outputs, functions, advance },
      async (run) => {
        run.signal.addEventListener("abort", () => workspace.cancel());
        const onThreads = workerThreads.count > 0 && (await tryToStart(pool, run.signal));
        const runStage: StageRunner = (stage, tasks, cache) =>
          metrics.during(stage, (counts) =>
            meteringCpu(counts, async () =>
              onThreads
                ? pool.run(
                    stage,
                    tasks ?? stage.tasks,
                    await intermediates.share([...stage.reads, ...stage.writes]),
                    counts,
                  )
                : runTasks(stage, tasks?.values() ?? taskRange(0, stage.tasks), {
                    ...run,
                    counts,
                    cache,
                  }),
            ),
          );
        await runPhases(plan, intermediates, lasting, runStage, run);
      },
    );
    const results = new Map(
      [...plan.results].map(([output, index]) => [output, intermediates.view(index)]),
    );
    for (const { data } of results.values()) workspace.disown(data);
    return { results, peakMemory: workspace.memoryUse.peak + workerThreads.bytes };
  } finally {
    if (workerThreads.count > 0) await pool.stop();
    await functions.stop();
    workspace.close();
    await intermediates.removeScratch();
  }
}
