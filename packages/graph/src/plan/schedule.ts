import { DirectedGraph } from "graphology";
import { bytesOf } from "#kernels";
import type { Intermediate, PhysicalPlan, ScheduledStage, Stage } from "./stages.js";

/** The memory that some intermediates take. */
export const residentBytesOf = (indices: readonly number[], all: readonly Intermediate[]) =>
  indices
    .map((index) => all[index])
    .reduce(
      (sum, { place, shape, dtype }) => sum + (place === "memory" ? bytesOf(shape, dtype) : 0),
      0,
    );

/** The stages that are under way together: the two of a relay, or one alone. */
export const phasesOf = <Kind extends Stage>(ordered: readonly Kind[]): Kind[][] =>
  ordered.flatMap((stage, position) =>
    ordered[position - 1]?.relay ? [] : [ordered.slice(position, position + (stage.relay ? 2 : 1))],
  );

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
  const freesOf = (stage: Stage) =>
    [...new Set([...stage.writes, ...stage.reads])].filter((index) => lastUse.get(index) === stage);

  const stages = new DirectedGraph<ScheduledStage>();
  const writers = new Map<number, number>();
  let resident = 0;
  let peakMemory = 0;
  for (const phase of phasesOf(ordered)) {
    resident += residentBytesOf(
      phase.flatMap(({ writes }) => writes),
      intermediates,
    );
    for (const stage of phase) {
      const position = stages.order;
      const own = resident + stage.workingMemory;
      stages.addNode(position, { ...stage, frees: freesOf(stage), peakMemory: own });
      for (const index of stage.reads) stages.mergeEdge(writers.get(index), position);
      for (const index of stage.writes) writers.set(index, position);
      peakMemory = Math.max(peakMemory, own);
    }
    resident -= residentBytesOf(phase.flatMap(freesOf), intermediates);
  }
  return { stages, intermediates, results, peakMemory };
}

/** In the order for which their memory was projected. */
export const stagesOf = ({ stages }: PhysicalPlan): ScheduledStage[] =>
  stages.mapNodes((_, stage) => stage);
