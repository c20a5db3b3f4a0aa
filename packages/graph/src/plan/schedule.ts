import { DirectedGraph } from "graphology";
import { bytesOf } from "#kernels";
import type { Intermediate, PhysicalPlan, ScheduledStage, Stage } from "./stages.js";

/** Joins stages, which are in a workable order, into a plan, and projects its memory. */
export function schedule(
  ordered: readonly Stage[],
  intermediates: readonly Intermediate[],
  results: ReadonlyMap<number, number>,
): PhysicalPlan {
  const lastUse = new Map<number, Stage | undefined>();
  for (const stage of ordered)
    for (const index of [...stage.writes, ...stage.reads]) lastUse.set(index, stage);
  for (const index of results.values()) lastUse.set(index, undefined);
  const bytesIn = (indices: readonly number[]) =>
    indices
      .map((index) => intermediates[index])
      .reduce(
        (sum, { place, shape, dtype }) => sum + (place === "memory" ? bytesOf(shape, dtype) : 0),
        0,
      );

  const stages = new DirectedGraph<ScheduledStage>();
  const writers = new Map<number, number>();
  let resident = 0;
  let peakMemory = 0;
  ordered.forEach((stage, position) => {
    const frees = [...new Set([...stage.writes, ...stage.reads])].filter(
      (index) => lastUse.get(index) === stage,
    );
    resident += bytesIn(stage.writes);
    const own = resident + stage.workingMemory;
    stages.addNode(position, { ...stage, frees, peakMemory: own });
    for (const index of stage.reads) stages.mergeEdge(writers.get(index), position);
    for (const index of stage.writes) writers.set(index, position);
    peakMemory = Math.max(peakMemory, own);
    resident -= bytesIn(frees);
  });
  return { stages, intermediates, results, peakMemory };
}

/** In the order for which their memory was projected. */
export const stagesOf = ({ stages }: PhysicalPlan): ScheduledStage[] =>
  stages.mapNodes((_, stage) => stage);
