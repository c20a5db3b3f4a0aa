// A pass that fills scratch for the next alone need not fill all of it first. In a relay, scratch
// holds one round at a time, which takes less disk and can stay in the system's cache.
import { bytesOf, formatBytes } from "#kernels";
import type { Intermediate, Stage } from "../stages.js";
import { columnCount, type Pair, shareOf } from "./columns.js";

/** A round must fill the threads this many times over, since they drain and then wait for a delete. */
const LEAST_REFILLS = 8;

/** The pair as a relay that empties the scratch between them after each round, if it has several. */
export function spillingInRounds(
  { first, second, columns, room }: Pair,
  intermediates: readonly Intermediate[],
): Stage[] | undefined {
  const emptied = first.writes.filter(
    (index) => intermediates[index].place === "scratch" && second.frees.includes(index),
  );
  const refill = Math.max(first.concurrency / first.tasks, second.concurrency / second.tasks);
  const perRound = Math.ceil(columnCount(columns) * LEAST_REFILLS * refill);
  const rounds = Math.ceil(columnCount(columns) / perRound);
  const workingMemory = Math.max(first.workingMemory, second.workingMemory);
  if (emptied.length === 0 || rounds < 2 || workingMemory > room) return undefined;

  const bytes = emptied.reduce(
    (sum, index) => sum + bytesOf(intermediates[index].shape, intermediates[index].dtype),
    0,
  );
  const reason = `the next stage takes turns with this one, in ${rounds} rounds, so scratch holds about ${formatBytes(bytes * shareOf(columns, perRound))} at a time`;
  return [
    {
      ...first,
      workingMemory,
      steps: [...first.steps, { operation: "spill", method: "relay", reason }],
      relay: { columns, perRound, emptied },
    },
    { ...second, workingMemory },
  ];
}
