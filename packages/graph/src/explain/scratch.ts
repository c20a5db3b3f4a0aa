// How much scratch a plan takes.

import { bytesOf, sizeOf } from "#kernels";
import { countsOf, longestOf } from "../ir/partition.js";
import type { Intermediate } from "../ir/physical/stage.js";
import type { PhysicalPlan } from "../plan/physical-plan.js";
import { shareOf } from "../plan/schedule/columns.js";

/** Each cell is stored in a chunk of the size of the largest. */
const storedBytes = ({ place, chunks, dtype }: Intermediate) =>
  place === "scratch" ? sizeOf(countsOf(chunks)) * bytesOf(longestOf(chunks), dtype) : 0;

/** The most bytes that are in scratch at once. */
export function peakScratchOf({ phases, intermediates }: PhysicalPlan): number {
  const total = (indices: readonly number[]) =>
    indices.reduce((sum, index) => sum + storedBytes(intermediates[index]), 0);
  let [held, peak] = [0, 0];
  for (const { stages, rounds } of phases) {
    held += total(stages.flatMap(({ writes }) => writes));
    const emptied = rounds
      ? total(rounds.emptied) * (1 - shareOf(rounds.columns, rounds.perRound))
      : 0;
    peak = Math.max(peak, Math.ceil(held - emptied));
    held -= total(stages.flatMap(({ frees }) => frees));
  }
  return peak;
}
