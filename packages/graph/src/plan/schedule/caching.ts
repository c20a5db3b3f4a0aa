// Keeps the chunks that several readers decode, where the planner could not give them one pass.

import { positionsIn, sizeOf } from "#kernels";
import { formatBytes } from "#kernels/display";
import { ravel } from "../../ir/boxes.js";
import type { Node } from "../../ir/node.js";
import { countsOf } from "../../ir/partition.js";
import { groupedBy } from "../../ir/traverse.js";
import { chunkBytesOf, isRemote } from "../../ops/source/read-cost.js";
import { assemblePlan } from "../assemble.js";
import {
  type Caching,
  type Phase,
  type PhysicalPlan,
  type PlannedRead,
  type ScheduledStage,
  type Stage,
  storedReadsOf,
} from "../physical-plan.js";
import { makingRoom, withStep } from "./adjust.js";

/** More chunks than this are not listed to see which are shared. */
const MOST_LISTED = 100_000;
/**
 * A local array that needs a larger cache is cached only if that saves several readings, since fresh
 * memory is slow.
 */
const CHEAP_BYTES = 256 << 20;
const WORTHWHILE_READS = 3;

/** Arrays that share a cache, with the bytes of each, and the phases that have it. */
interface CachedSpan {
  readonly bytes: Map<string, number>;
  readonly capacity: number;
  readonly first: number;
  readonly end: number;
}

/** How many distinct chunks some reads of one array can touch. */
function distinctChunks({ chunks }: Node, reads: readonly PlannedRead[]): number {
  const ranges = reads.map(({ access }) => {
    const start = access.axes.map(({ low }, axis) => chunks[axis].cellAt(low));
    return {
      start,
      shape: access.axes.map(({ high }, axis) => chunks[axis].cellAt(high - 1) + 1 - start[axis]),
    };
  });
  const counts = countsOf(chunks);
  const apart = ranges.reduce((sum, { shape }) => sum + sizeOf(shape), 0);
  if (apart > MOST_LISTED) return Math.min(apart, sizeOf(counts));
  return new Set(
    ranges.flatMap((range) => Array.from(positionsIn(range), (cell) => ravel(cell, counts))),
  ).size;
}

/** The bytes to keep of an array, or undefined if that would not pay. */
function bytesToKeep(reads: readonly PlannedRead[]): number | undefined {
  if (reads.length < 2) return undefined;
  const [{ node }] = reads;
  const read = reads.reduce((sum, { bytes }) => sum + bytes, 0);
  const kept = distinctChunks(node, reads) * chunkBytesOf(node);
  const isCheap = isRemote(node) || kept <= CHEAP_BYTES;
  return read > kept * (isCheap ? 1 : WORTHWHILE_READS) ? kept : undefined;
}

/** Each array is cached from its first reader to its last. Those whose spans overlap share a cache. */
function cachedSpans(
  { phases }: PhysicalPlan,
  memory: number,
  mayCache: (node: Node) => boolean,
): CachedSpan[] {
  const located = phases.flatMap(({ stages }, phase) =>
    stages.flatMap(storedReadsOf).map((read) => ({ ...read, phase })),
  );
  const spans: CachedSpan[] = [];
  for (const [id, reads] of groupedBy(located, ({ node }) => node.id)) {
    const bytes = mayCache(reads[0].node) ? bytesToKeep(reads) : undefined;
    if (!bytes) continue;
    const last = spans.at(-1);
    const joined = last && reads[0].phase < last.end ? last : undefined;
    const first = joined?.first ?? reads[0].phase;
    const end = Math.max(joined?.end ?? 0, reads[reads.length - 1].phase + 1);
    const capacity = bytes + (joined?.capacity ?? 0);
    const hasRoom = (phase: Phase<ScheduledStage>) =>
      !phase.caching && makingRoom(phase, memory, capacity);
    if (!phases.slice(first, end).every(hasRoom)) continue;
    if (joined) spans.pop();
    spans.push({ bytes: (joined?.bytes ?? new Map()).set(id, bytes), capacity, first, end });
  }
  return spans;
}

/**
 * Lowers a stage's `bytesRead`, since a cached array is read only once. `unread` has the bytes of each
 * cached array that no stage has read yet, and is updated.
 */
function readingOnce(stage: Stage, unread: Map<string, number>): Stage {
  let { bytesRead } = stage;
  for (const { node, bytes } of storedReadsOf(stage)) {
    const left = unread.get(node.id);
    if (left === undefined) continue;
    bytesRead -= Math.max(0, bytes - left);
    unread.set(node.id, Math.max(0, left - bytes));
  }
  return { ...stage, bytesRead };
}

/** The plan with a cache for the arrays whose chunks are read more than once, as far as those fit. */
export function withCaching(
  plan: PhysicalPlan,
  memory: number,
  mayCache: (node: Node) => boolean,
): PhysicalPlan {
  const spans = cachedSpans(plan, memory, mayCache);
  const phases: Phase[] = [...plan.phases];
  for (const { bytes, capacity, first, end } of spans) {
    const caching: Caching = { ids: new Set(bytes.keys()), unit: "chunks", capacity };
    const reason = `up to ${formatBytes(capacity)} of decoded chunks are kept, since several readers need them`;
    for (let index = first; index < end; index++) {
      const stages = (makingRoom(plan.phases[index], memory, capacity) as Phase).stages.map(
        (stage) => readingOnce(stage, bytes),
      );
      if (index === first)
        stages[0] = withStep(stages[0], { operation: "keep", method: "cache", reason });
      phases[index] = { ...phases[index], stages, caching };
    }
  }
  return spans.length > 0 ? assemblePlan(phases, plan) : plan;
}
