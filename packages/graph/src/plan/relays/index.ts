// Pairs passes into relays, which take turns over the array instead of each finishing it alone.
import { sameShape } from "#kernels";
import { residentBytesOf, schedule, stagesOf } from "../schedule.js";
import type { Budget, Intermediate, PhysicalPlan, ScheduledStage, Stage } from "../stages.js";
import { columnsOf, type PassStage } from "./columns.js";
import { commonSources, keepingBlocks } from "./keep.js";
import { spillingInRounds } from "./spill.js";

/** Whether it is a pass that hands on nothing but arrays, and goes over each block once. */
const canRelay = (stage: ScheduledStage): stage is PassStage =>
  stage.work.kind === "pass" &&
  stage.work.layout.cohorts === undefined &&
  stage.work.sinks.every(({ kind }) => kind === "store" || kind === "fold");

const shapeOf = ({ work }: PassStage) => work.layout.blocks.map(({ length }) => length);

/** The stages from `position` up to its partner, in their new order, if it can start a relay. */
function relayFrom(
  position: number,
  stages: readonly ScheduledStage[],
  intermediates: readonly Intermediate[],
  { memory, threads }: Budget,
): Stage[] | undefined {
  const first = stages[position];
  if (!canRelay(first) || first.writes.length === 0 || shapeOf(first).includes(0)) return undefined;
  const spilled = first.writes.filter((index) => intermediates[index].place === "scratch");
  // Stages that only write outputs can wait, as the one for a climatology can for the anomaly's.
  for (let end = position + 1; end < stages.length; end++) {
    const second = stages[end];
    if (!canRelay(second)) break;
    const readsSpill = second.reads.some((index) => spilled.includes(index));
    const isAlike = sameShape(shapeOf(first), shapeOf(second));
    const sources = isAlike ? commonSources(first.work, second.work) : [];
    if (sources.length > 0 || (isAlike && readsSpill)) {
      const resident = first.peakMemory - first.workingMemory;
      const room = memory - resident - residentBytesOf(second.writes, intermediates);
      const postponed = stages.slice(position + 1, end);
      if (postponed.some(({ workingMemory }) => workingMemory > room)) break;
      const pair = { first, second, columns: columnsOf(first, second), room, threads };
      const relay = spillingInRounds(pair, intermediates) ?? keepingBlocks(pair, sources);
      return relay && [...relay, ...postponed];
    }
    if (readsSpill || second.writes.length > 0) break;
  }
  return undefined;
}

/** The plan with all the relays that fit the budget. They change no bit of any result. */
export function withRelays(plan: PhysicalPlan, budget: Budget): PhysicalPlan {
  const { intermediates, results } = plan;
  const stages = stagesOf(plan);
  const ordered: Stage[] = [];
  while (ordered.length < stages.length) {
    const position = ordered.length;
    ordered.push(...(relayFrom(position, stages, intermediates, budget) ?? [stages[position]]));
  }
  return ordered.some(({ relay }) => relay) ? schedule(ordered, intermediates, results) : plan;
}
