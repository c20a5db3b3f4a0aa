// Joins stages into a plan, and projects its memory.

import { DirectedGraph } from "graphology";
import { bytesOf } from "#kernels";
import type { Intermediate } from "../ir/physical/stage.js";
import type { Phase, PhysicalPlan, ScheduledStage, Stage } from "./physical-plan.js";

/** The bytes that the intermediates with these indices take in `place`. */
export const bytesIn = (
  place: Intermediate["place"],
  indices: readonly number[],
  all: readonly Intermediate[],
) =>
  indices
    .map((index) => all[index])
    .reduce((sum, own) => sum + (own.place === place ? bytesOf(own.shape, own.dtype) : 0), 0);

export const alone = <Member extends Stage>(stage: Member): Phase<Member> => ({
  stages: [stage],
  atOnce: 1,
});

/** The most that the tasks and the cache of a phase hold at once. */
export const workingMemoryOf = ({ stages, atOnce, caching }: Phase) =>
  stages
    .map(({ workingMemory }) => workingMemory)
    .sort((a, b) => b - a)
    .slice(0, atOnce)
    .reduce((sum, bytes) => sum + bytes, caching?.capacity ?? 0);

type Surroundings = Pick<PhysicalPlan, "intermediates" | "results" | "workerThreads">;

/** `ordered` has each stage after those whose intermediates it reads. */
export function assemblePlan(
  ordered: readonly Phase[],
  { intermediates, results, workerThreads }: Surroundings,
): PhysicalPlan {
  const usedBy = ({ writes, reads }: Stage) => [...new Set([...writes, ...reads])];
  const lastUse = new Map<number, Stage | undefined>();
  for (const stage of ordered.flatMap(({ stages }) => stages)) {
    for (const index of usedBy(stage)) lastUse.set(index, stage);
  }
  for (const index of results.values()) lastUse.set(index, undefined);

  const graph = new DirectedGraph<ScheduledStage>();
  const writers = new Map<number, number>();
  let resident = workerThreads.bytes;
  let highest = 0;
  const phases = ordered.map((phase) => {
    resident += bytesIn(
      "memory",
      phase.stages.flatMap(({ writes }) => writes),
      intermediates,
    );
    const peakMemory = resident + workingMemoryOf(phase);
    const stages = phase.stages.map((stage) => {
      const frees = usedBy(stage).filter((index) => lastUse.get(index) === stage);
      const scheduled = { ...stage, frees, peakMemory };
      graph.addNode(stage.id, scheduled);
      for (const index of stage.reads) graph.mergeEdge(writers.get(index), stage.id);
      for (const index of stage.writes) writers.set(index, stage.id);
      resident -= bytesIn("memory", frees, intermediates);
      return scheduled;
    });
    highest = Math.max(highest, peakMemory);
    return { ...phase, stages };
  });
  return { stages: graph, phases, intermediates, results, workerThreads, peakMemory: highest };
}
