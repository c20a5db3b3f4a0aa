// What is wrong with a plan that can run all the same.
import { quote, sizeOf } from "#kernels";
import { formatBytes } from "#kernels/display";
import { countsOf } from "../ir/partition.js";
import type { Budget } from "../ir/physical/stage.js";
import { groupedBy } from "../ir/traverse.js";
import { chunkBytesOf } from "../ops/source/read-cost.js";
import type { StoredNode } from "../ops/source/stored.js";
import { type PhysicalPlan, type Stage, stagesOf, storedReadsOf } from "./physical-plan.js";

/** Exact quantiles by radix read their input up to this often, so only more is a waste. */
const MOST_READS = 5;
/** Idle threads matter only in a stage that is estimated to take this many nanoseconds. */
const LONG_STAGE = 2e8;

export const bytesReadBy = (stages: readonly Stage[]) =>
  stages.reduce((sum, { bytesRead }) => sum + bytesRead, 0);

/** For each stored array, about what the plan would read of it if it decoded no chunk twice. */
export function leastBytesBySource(stages: readonly Stage[]): [StoredNode, number][] {
  const bySource = groupedBy(stages.flatMap(storedReadsOf), ({ node }) => node.id);
  return [...bySource.values()].map((reads) => {
    const [{ node }] = reads;
    const distinct = new Map(
      reads.map(({ access, leastBytes }) => [
        access.axes.map(({ low, high }) => `${low}:${high}`).join(),
        leastBytes,
      ]),
    );
    const apart = [...distinct.values()].reduce((sum, bytes) => sum + bytes, 0);
    return [node, Math.min(apart, sizeOf(countsOf(node.chunks)) * chunkBytesOf(node))];
  });
}

/** Undefined unless the plan reads far more than it must. */
export function readingWarning(stages: readonly Stage[]): string | undefined {
  const [read, least] = [
    bytesReadBy(stages),
    leastBytesBySource(stages).reduce((sum, [, bytes]) => sum + bytes, 0),
  ];
  if (read <= MOST_READS * least) return undefined;
  return `the plan reads its input ${Math.round(read / least)} times, ${formatBytes(read)} in all. Raise memory, or store the input in chunks that suit the work`;
}

function idlenessWarning(plan: PhysicalPlan, { threads, workers = 1 }: Budget): string | undefined {
  const all = threads * workers;
  const timed = plan.phases.flatMap(({ stages, atOnce }) =>
    stages.map(({ name, estimate }) => ({
      name,
      time: estimate.time / atOnce,
      busy: estimate.busyThreads * atOnce,
    })),
  );
  const timeOf = (stages: typeof timed) => stages.reduce((sum, { time }) => sum + time, 0);
  const idle = timed.filter(({ busy }) => 2 * busy < all);
  if (timeOf(idle) < Math.max(LONG_STAGE, timeOf(timed) / 2)) return undefined;
  const { name, busy } = idle.reduce((a, b) => (b.time > a.time ? b : a));
  return `the stage ${quote(name)} keeps about ${Math.max(1, Math.round(busy))} of ${all} threads busy. More memory, smaller chunks or another method may let more of its tasks run at once`;
}

export const warningsOf = (plan: PhysicalPlan, budget: Budget): string[] =>
  [readingWarning(stagesOf(plan)), idlenessWarning(plan, budget)].filter(
    (warning) => warning !== undefined,
  );
