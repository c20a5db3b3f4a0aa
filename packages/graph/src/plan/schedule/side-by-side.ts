// Runs stages that do not depend on each other at the same time, where each has too few tasks alone.
import { assemblePlan, bytesIn } from "../assemble.js";
import type { Phase, PhysicalPlan } from "../physical-plan.js";

/** The search for more such stages ends after so many in a row that cannot join. */
const MOST_PASSED_OVER = 64;

/**
 * Whether a phase has too few tasks alone, and may run beside others. A stage that calls the user's
 * closures keeps its place, since their states pass between stages without an edge in the graph.
 */
const isNarrow = ({ stages: [stage], rounds }: Phase) =>
  !rounds && !stage.callsUser && stage.concurrency < stage.wantedConcurrency;

export function sideBySide(plan: PhysicalPlan, memory: number): PhysicalPlan {
  const { stages: graph, intermediates } = plan;
  /** What each phase has to spare, once later stages have been moved before it. */
  const spare = plan.phases.map(({ stages }) => memory - stages[0].peakMemory);
  const taken = new Set<number>();
  const finished = new Set<string>();
  const phases: Phase[] = [];

  /** The phase at `first`, with the later stages that can run beside its own. */
  function widen(first: number): Phase {
    const {
      stages: [leader],
      caching,
    } = plan.phases[first];
    const stages = [leader];
    const passedOver: number[] = [];
    let [room, largest, tasks] = [
      spare[first] + leader.workingMemory,
      leader.workingMemory,
      leader.concurrency,
    ];
    for (
      let next = first + 1, misses = 0;
      next < spare.length && misses < MOST_PASSED_OVER;
      next++
    ) {
      if (taken.has(next)) continue;
      const phase = plan.phases[next];
      if (phase.caching !== caching) break;
      const [stage] = phase.stages;
      const written = bytesIn("memory", stage.writes, intermediates);
      const joins =
        isNarrow(phase) &&
        graph.everyInNeighbor(stage.id, (id) => finished.has(id)) &&
        2 * Math.max(largest, stage.workingMemory) <= room - written &&
        passedOver.every((index) => spare[index] >= written);
      misses = joins ? 0 : misses + 1;
      if (!joins) {
        passedOver.push(next);
        continue;
      }
      for (const index of passedOver) spare[index] -= written;
      taken.add(next);
      stages.push(stage);
      [room, largest, tasks] = [
        room - written,
        Math.max(largest, stage.workingMemory),
        tasks + stage.concurrency,
      ];
    }
    const wanted = Math.ceil((leader.wantedConcurrency * stages.length) / tasks);
    return {
      stages,
      atOnce: Math.min(stages.length, wanted, Math.floor(room / largest) || 1),
      caching,
    };
  }

  for (const [index, own] of plan.phases.entries()) {
    if (taken.has(index)) continue;
    const phase = isNarrow(own) ? widen(index) : own;
    phases.push(phase);
    for (const { id } of phase.stages) finished.add(String(id));
  }
  return taken.size > 0 ? assemblePlan(phases, plan) : plan;
}
