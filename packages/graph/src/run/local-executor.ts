import { Workspace } from "#kernels";
import { phasesOf, stagesOf } from "../plan/schedule.js";
import { inContext } from "./context.js";
import type { PlanExecutor } from "./executor.js";
import { LocalIntermediates } from "./intermediates.js";
import { runTasks, taskRange } from "./task-ranges.js";

/** The main thread schedules; decoding, kernels and encoding run on the native threads. */
export const localExecutor: PlanExecutor = {
  name: "local",
  workers: 1,
  async run({ plan, targets: outputs, threads, scratch, signal, counts, begin, advance }) {
    await begin();
    const workspace = new Workspace({ threads, retain: plan.peakMemory });
    const intermediates = new LocalIntermediates(plan.intermediates, workspace, scratch);
    const surroundings = { workspace, counts, signal, intermediates, outputs, advance };
    try {
      await inContext(surroundings, async (run) => {
        run.signal.addEventListener("abort", () => workspace.cancel());
        for (const phase of phasesOf(stagesOf(plan))) {
          for (const index of phase.flatMap(({ writes }) => writes)) {
            await intermediates.create(index);
            run.signal.throwIfAborted();
          }
          const [stage] = phase;
          await runTasks(stage, taskRange(0, stage.tasks), run);
          for (const index of phase.flatMap(({ frees }) => frees)) await intermediates.free(index);
        }
      });
      const results = new Map(
        [...plan.results].map(([output, index]) => [output, intermediates.view(index)]),
      );
      for (const { data } of results.values()) workspace.disown(data);
      return { results, peakMemory: workspace.memoryUse.peak };
    } finally {
      workspace.close();
      await intermediates.removeScratch();
    }
  },
};
