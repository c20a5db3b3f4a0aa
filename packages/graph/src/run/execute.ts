import { setMaxListeners } from "node:events";
import { type View, Workspace } from "#kernels";
import type { IoCounts } from "#zarr-io";
import { stagesOf } from "../plan/schedule.js";
import type { PhysicalPlan } from "../plan/stages.js";
import type { RunContext, Target } from "./context.js";
import { Intermediates } from "./intermediates.js";
import type { RunSettings } from "./options.js";
import { reporterFor } from "./progress.js";

/** What a run did. */
export interface Report extends IoCounts {
  tasks: number;
  /** The most memory that the run's buffers took at once, in bytes. */
  peakMemory: number;
  seconds: number;
}

export interface Execution {
  /** For each output that is a result, by its index. They belong to the caller. */
  readonly results: ReadonlyMap<number, View>;
  readonly report: Report;
}

/** Runs a plan. However it ends, no write is under way afterwards, and its scratch is gone. */
export async function execute(
  plan: PhysicalPlan,
  outputs: readonly (Target | undefined)[],
  settings: RunSettings,
): Promise<Execution> {
  settings.signal?.throwIfAborted();
  const began = performance.now();
  const elapsed = () => (performance.now() - began) / 1000;
  const stages = stagesOf(plan);
  const total = stages.reduce((sum, { blocks }) => sum + blocks, 0);
  const reporter = reporterFor(settings.progress);
  const workspace = new Workspace({ threads: settings.threads, retain: plan.peakMemory });
  const intermediates = new Intermediates(plan.intermediates, workspace, settings.scratch);
  const controller = new AbortController();
  const { signal } = controller;
  setMaxListeners(0, signal);
  const writes = new Set<Promise<void>>();
  let done = 0;

  function tracked(start: () => Promise<void>): Promise<void> {
    signal.throwIfAborted();
    const writing = start().finally(() => writes.delete(writing));
    writes.add(writing);
    return writing;
  }

  const run: RunContext = {
    workspace,
    signal,
    counts: { chunksRead: 0, bytesRead: 0, chunksWritten: 0, bytesWritten: 0 },
    intermediates,
    outputs,
    userTotals: new Map(),
    write: (target, box, values) => tracked(() => target.write(box, values, run)),
    advance() {
      if (signal.aborted) return;
      const seconds = elapsed();
      const secondsLeft = (seconds * (total - ++done)) / done;
      reporter?.report({ done, total, bytesRead: run.counts.bytesRead, seconds, secondsLeft });
    },
  };

  async function runStages(): Promise<void> {
    for (const stage of stages) {
      for (const index of stage.writes) await tracked(() => intermediates.create(index));
      await settings.executor.runTasks(stage, 0, stage.tasks, run);
      signal.throwIfAborted();
      for (const index of stage.frees) intermediates.free(index);
    }
  }

  // Not waiting for tasks after an abort: a store or a function of the user's may never answer.
  const abort = () => controller.abort(settings.signal?.reason);
  settings.signal?.addEventListener("abort", abort);
  const aborted = new Promise((_, reject) =>
    signal.addEventListener("abort", () => reject(signal.reason)),
  );
  try {
    await Promise.race([runStages(), aborted]);
    const results = new Map(
      [...plan.results].map(([output, index]) => [output, intermediates.view(index)]),
    );
    for (const { data } of results.values()) workspace.disown(data);
    const tasks = stages.reduce((sum, stage) => sum + stage.tasks, 0);
    return {
      results,
      report: { tasks, ...run.counts, peakMemory: workspace.memoryUse.peak, seconds: elapsed() },
    };
  } catch (error) {
    controller.abort(error);
    throw error;
  } finally {
    settings.signal?.removeEventListener("abort", abort);
    workspace.cancel();
    await Promise.allSettled(writes);
    workspace.close();
    reporter?.end();
    await intermediates.removeScratch();
  }
}
