// Orders the tasks of two passes in rounds, so that what the first leaves is still there for the
// second: decoded chunks in the cache, as for an anomaly, or a part of a copy in scratch.

import { bytesOf, itemSize, sameShape, sizeOf } from "#kernels";
import { counted, formatBytes } from "#kernels/display";
import type { Node } from "../../ir/node.js";
import type { Grid } from "../../ir/partition.js";
import { isAligned, largestBox, volumeOf } from "../../ir/physical/access.js";
import type { Budget, Intermediate } from "../../ir/physical/stage.js";
import { groupedBy } from "../../ir/traverse.js";
import { alone, assemblePlan, bytesIn } from "../assemble.js";
import {
  type Phase,
  type PhysicalPlan,
  type PlannedRead,
  type ScheduledStage,
  stagesOf,
  storedReadsOf,
} from "../physical-plan.js";
import {
  blocksInFlight,
  concurrencyIn,
  withConcurrency,
  withPrefetch,
  withReadsCached,
  withStep,
} from "./adjust.js";
import { columnCount, columnsOf, type PassStage, roundCount, shareOf } from "./columns.js";

/** A round must have enough work to fill the threads this many times over, since they fall idle at its end. */
const LEAST_REFILLS = { caching: 4, spilling: 2 };
/** Caching less of a round than this does not pay for the memory and the rounds. */
const LEAST_CACHED = 1 / 2;
/** The search for a partner passes over stages that write at most this many intermediates. */
const MOST_POSTPONED = 64;

/** Two passes over arrays of one shape, and what they may use together. */
interface Pair {
  readonly first: PassStage;
  readonly second: PassStage;
  readonly columns: Grid;
  /** The memory beside the intermediates of both. */
  readonly room: number;
  readonly threads: number;
}

/** By their ids, the stored arrays of which a pass reads each chunk for one block alone. */
function blockwiseReads(stage: PassStage): Map<string, PlannedRead> {
  const isBlockwise = ({ node, access }: PlannedRead) =>
    access.repeats === 1 &&
    access.axes.every(
      (own, axis) =>
        !own.broken && !own.scattered && isAligned(own, node.chunks[axis], stage.work.layout),
    );
  const bySource = [...groupedBy(storedReadsOf(stage), ({ node }) => node.id)];
  return new Map(
    bySource.flatMap(([id, [read, other]]) => (!other && isBlockwise(read) ? [[id, read]] : [])),
  );
}

/** The reads of `second` that ask for the same boxes as one of `first` does. */
function repeatedReads(first: PassStage, second: PassStage): PlannedRead[] {
  const [a, b] = [first.work.layout.blocks, second.work.layout.blocks];
  if (!a.every((own, axis) => own.count === b[axis].count && own.hasEdgesOf(b[axis]))) return [];
  const earlier = blockwiseReads(first);
  return [...blockwiseReads(second).values()].filter(
    ({ node, access }) => earlier.get(node.id)?.access.path === access.path,
  );
}

/** The fewest columns that keep the threads of both passes as busy as they would be otherwise. */
function columnsPerRound({ first, second, columns, threads }: Pair): number {
  const share = Math.max(
    Math.min(threads, first.concurrency) / first.work.parallelism / first.tasks,
    (LEAST_REFILLS.caching * blocksInFlight(first)) / first.blocks,
    (LEAST_REFILLS.caching * second.concurrency) / second.tasks,
  );
  return Math.ceil(columnCount(columns) * Math.min(share, 1));
}

/** Adjusts a stage for rounds of so many tasks. Where fewer tasks run at once, each reads further ahead. */
function narrowed(stage: PassStage, tasks: number): PassStage {
  // Of five tasks, four at a time would leave the last to run alone.
  const concurrency = Math.ceil(tasks / Math.ceil(tasks / stage.concurrency));
  const prefetch = Math.floor(blocksInFlight(stage) / concurrency) - 1;
  return withPrefetch(withConcurrency(stage, concurrency), prefetch);
}

const tasksIn = ({ tasks }: PassStage, { columns }: Pair, perRound: number) =>
  Math.ceil((tasks * perRound) / columnCount(columns));

/** The bytes of the repeated reads in so many columns. */
function roundBytes({ first, columns }: Pair, repeated: readonly PlannedRead[], count: number) {
  const input = repeated.reduce(
    (sum, { node, access }) => sum + volumeOf(access, first.work.layout) * itemSize(node.dtype),
    0,
  );
  return Math.ceil(input * shareOf(columns, count));
}

/** Two passes as they run in rounds, and the cache between them. */
interface CachedPair extends Pick<Pair, "first" | "second"> {
  readonly perRound: number;
  readonly capacity: number;
}

/**
 * Rounds whose blocks all fit in the cache, where the tasks then need no room of their own for
 * them. They are made shorter for that, down to a task for each thread.
 */
function whollyCached(pair: Pair, repeated: readonly PlannedRead[]): CachedPair | undefined {
  const { columns, room, threads } = pair;
  const passes = [pair.first, pair.second];
  // Only then does each column hold the same share of every input.
  const spansPass = ({ access }: PlannedRead) =>
    volumeOf(access, pair.second.work.layout) === sizeOf(shapeOf(pair.second));
  const isAll = passes.every((stage) => storedReadsOf(stage).length === repeated.length);
  if (!isAll || !repeated.every(spansPass)) return undefined;

  const busy = (stage: PassStage) =>
    Math.ceil(Math.min(threads, stage.concurrency) / stage.work.parallelism) || 1;
  const columnsFor = (stage: PassStage) =>
    Math.ceil((columnCount(columns) * Math.min(busy(stage), stage.tasks)) / stage.tasks);
  const fewest = Math.max(...passes.map(columnsFor));
  // A round has a multiple of `fewest` columns, so that no thread gets one task more than the others.
  for (let turns = Math.ceil(columnsPerRound(pair) / fewest); turns >= 1; turns >>= 1) {
    const perRound = Math.min(turns * fewest, columnCount(columns));
    const capacity = roundBytes(pair, repeated, perRound);
    const [first, second] = passes.map((stage) => {
      const own = withReadsCached(narrowed(stage, tasksIn(stage, pair, perRound)));
      return withConcurrency(own, Math.max(concurrencyIn(own, room - capacity), busy(own)));
    });
    if (Math.max(first.workingMemory, second.workingMemory) + capacity <= room)
      return { first, second, perRound, capacity };
  }
  return undefined;
}

/** Rounds of which the cache holds the first blocks, if that is enough of them. */
function partlyCached(pair: Pair, repeated: readonly PlannedRead[]): CachedPair | undefined {
  const { room, threads } = pair;
  const perRound = columnsPerRound(pair);
  const first = narrowed(pair.first, tasksIn(pair.first, pair, perRound));
  const wanted = roundBytes(pair, repeated, perRound);
  // The tasks beyond one for each thread hide reading, which the cache saves.
  const spare = Math.max(room - wanted, first.workingMemory);
  const second = withConcurrency(pair.second, Math.max(concurrencyIn(pair.second, spare), threads));
  const capacity = Math.min(
    wanted,
    Math.floor(room - Math.max(first.workingMemory, second.workingMemory)),
  );
  return capacity < LEAST_CACHED * wanted ? undefined : { first, second, perRound, capacity };
}

/** The pair with the blocks that both read in the cache, if enough of them fit. */
function cachingRounds(pair: Pair, repeated: readonly PlannedRead[]): Phase | undefined {
  const cached = whollyCached(pair, repeated) ?? partlyCached(pair, repeated);
  if (!cached) return undefined;
  const { first, second, perRound, capacity } = cached;
  const wanted = roundBytes(pair, repeated, perRound);
  const largest = repeated.reduce(
    (most, { node, access }) => Math.max(most, bytesOf(largestBox(access), node.dtype)),
    0,
  );
  const share = capacity === wanted ? 1 : (Math.floor(capacity / largest) * largest) / wanted;
  const saved = Math.round(share * repeated.reduce((sum, { bytes }) => sum + bytes, 0));
  const rounds = { columns: pair.columns, perRound, emptied: [] };
  const reason = `up to ${formatBytes(capacity)} of decoded chunks wait for the next stage, in ${counted(roundCount(rounds), "round")}, which saves ${Math.floor((100 * saved) / second.bytesRead)}% of its reading`;
  return {
    stages: [
      withStep(first, { operation: "keep", method: "rounds", reason }),
      { ...second, bytesRead: second.bytesRead - saved },
    ],
    atOnce: 1,
    rounds,
    caching: { ids: new Set(repeated.map(({ node }) => node.id)), unit: "blocks", capacity },
  };
}

/** The pair with the scratch between them emptied after each round, if there would be several. */
function spillingRounds(
  { first, second, columns, room }: Pair,
  intermediates: readonly Intermediate[],
): Phase | undefined {
  const emptied = first.writes.filter(
    (index) => intermediates[index].place === "scratch" && second.frees.includes(index),
  );
  const refill = Math.max(first.concurrency / first.tasks, second.concurrency / second.tasks);
  const rounds = {
    columns,
    perRound: Math.ceil(columnCount(columns) * LEAST_REFILLS.spilling * refill),
    emptied,
  };
  if (emptied.length === 0 || roundCount(rounds) < 2) return undefined;
  if (Math.max(first.workingMemory, second.workingMemory) > room) return undefined;
  const bytes = bytesIn("scratch", emptied, intermediates) * shareOf(columns, rounds.perRound);
  const reason = `the next stage takes turns with this one, in ${roundCount(rounds)} rounds, so scratch holds about ${formatBytes(bytes)} at a time`;
  return {
    stages: [withStep(first, { operation: "spill", method: "rounds", reason }), second],
    atOnce: 1,
    rounds,
  };
}

/** Whether it is a pass that hands on nothing but arrays, and goes over each block once. */
const canTakeTurns = (stage: ScheduledStage): stage is PassStage =>
  stage.work.kind === "pass" &&
  stage.work.layout.cohorts === undefined &&
  stage.work.sinks.every(({ writtenAxes }) => writtenAxes);

const shapeOf = ({ work }: PassStage) => work.layout.blocks.map(({ length }) => length);

/** The phases from the stage at `position` up to its partner, if it has one. */
function roundsFrom(
  position: number,
  stages: readonly ScheduledStage[],
  intermediates: readonly Intermediate[],
  { memory, threads }: Budget,
  mayCache: (node: Node) => boolean,
): Phase[] | undefined {
  const first = stages[position];
  if (!canTakeTurns(first) || first.writes.length === 0 || shapeOf(first).includes(0))
    return undefined;
  const spilled = first.writes.filter((index) => intermediates[index].place === "scratch");
  // The second need not come next: the stages between them run later, if it needs nothing of theirs.
  const late = new Set<number>();
  for (let end = position + 1; end < stages.length && late.size <= MOST_POSTPONED; end++) {
    const second = stages[end];
    if (!canTakeTurns(second)) break;
    const readsSpill = second.reads.some((index) => spilled.includes(index));
    const isAlike = sameShape(shapeOf(first), shapeOf(second));
    const repeated = isAlike
      ? repeatedReads(first, second).filter(({ node }) => mayCache(node))
      : [];
    if (repeated.length > 0 || (isAlike && readsSpill)) {
      if (second.reads.some((index) => late.has(index))) break;
      const resident = first.peakMemory - first.workingMemory;
      const room = memory - resident - bytesIn("memory", second.writes, intermediates);
      const postponed = stages.slice(position + 1, end);
      const lateBytes = bytesIn("memory", [...late], intermediates);
      if (postponed.some(({ workingMemory }) => workingMemory + lateBytes > room)) break;
      const pair = { first, second, columns: columnsOf(first, second), room, threads };
      const phase =
        spillingRounds(pair, intermediates) ??
        (repeated.length > 0 ? cachingRounds(pair, repeated) : undefined);
      return phase && [phase, ...postponed.map(alone)];
    }
    if (readsSpill) break;
    for (const index of second.writes) late.add(index);
  }
  return undefined;
}

/** The plan, whose stages are one after another, with all the rounds that fit the budget. */
export function inRounds(
  plan: PhysicalPlan,
  budget: Budget,
  mayCache: (node: Node) => boolean,
): PhysicalPlan {
  const stages = stagesOf(plan);
  const phases: Phase[] = [];
  for (let position = 0; position < stages.length; ) {
    const next = roundsFrom(position, stages, plan.intermediates, budget, mayCache) ?? [
      alone(stages[position]),
    ];
    phases.push(...next);
    position += next.flatMap((phase) => phase.stages).length;
  }
  return phases.length < stages.length ? assemblePlan(phases, plan) : plan;
}
