import { type View, warn } from "#kernels";
import type { Target } from "../ir/physical/context.js";
import { type Stage, stagesOf } from "../plan/physical-plan.js";
import { bytesReadBy, readingWarning } from "../plan/warnings.js";
import type { Launch, TracedPlan } from "./executor.js";
import { Metrics, type Report } from "./metrics.js";
import type { RunSettings } from "./options.js";
import { reporterFor } from "./progress.js";
import { SourceWatch } from "./versions/watch.js";

export interface Execution {
  /** For each output that is a result, by its index. They belong to the caller. */
  readonly results: ReadonlyMap<number, View>;
  readonly report: Report;
}

interface WriteSetup extends Partial<Pick<Launch, "begin" | "storage">> {
  /** Set by a caller that watches the sources itself. */
  readonly isWatched?: boolean;
}

/** A plan that reads less than this is over too soon for a warning to be of use. */
const LEAST_WARNED_BYTES = 1e9;

function warnIfWasteful(stages: readonly Stage[]): void {
  const warning = bytesReadBy(stages) >= LEAST_WARNED_BYTES && readingWarning(stages);
  if (warning) warn("LAZARR_WASTEFUL_PLAN", warning);
}

/** Runs a plan. However it ends, no write is under way afterwards, and its scratch is gone. */
export async function execute(
  plan: TracedPlan,
  targets: readonly (Target | undefined)[],
  { executor, threads, scratch, signal, progress, onReport, sharedBudget }: RunSettings,
  { begin = async () => {}, storage, isWatched = false }: WriteSetup = {},
): Promise<Execution> {
  signal?.throwIfAborted();
  const began = performance.now();
  const elapsed = () => (performance.now() - began) / 1000;
  const stages = stagesOf(plan);
  const total = stages.reduce((sum, { blocks }) => sum + blocks, 0);
  const tasks = stages.reduce((sum, stage) => sum + stage.tasks, 0);
  const metrics = new Metrics(stages);
  const reporter = reporterFor(progress);
  let done = 0;

  function advance(blocks = 1): void {
    done += blocks;
    const seconds = elapsed();
    const secondsLeft = (seconds * (total - done)) / done;
    reporter?.report({ done, total, bytesRead: metrics.bytesRead, seconds, secondsLeft });
  }

  warnIfWasteful(stages);
  try {
    const launch = {
      plan,
      targets,
      threads,
      scratch,
      storage,
      signal,
      sharedBudget,
      metrics,
      begin,
      advance,
    };
    const sources = await SourceWatch.start(
      isWatched ? [] : [plan.outputs.map(({ node }) => node)],
      {
        effort: "read",
        // Blocks that have been handed to the caller cannot be taken back.
        checksFirst: targets.some((target) => target?.waitsForCaller),
        signal,
      },
    );
    const { results, peakMemory } = await sources.during(() => executor.run(launch));
    const report = {
      tasks,
      ...metrics.total,
      peakMemory,
      seconds: elapsed(),
      stages: metrics.stages,
    };
    await onReport?.(report);
    return { results, report };
  } finally {
    reporter?.end();
  }
}
