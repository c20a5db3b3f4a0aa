// Where tasks are fewer than threads, several threads read or compute one block.

import type { Division } from "../../ir/physical/physical-operator.js";
import { COSTS } from "../../ir/physical/stage.js";
import type { Concurrency } from "./concurrency.js";

/** How many threads may share a block, and the memory that the further ones take in all. */
export interface Parallelism {
  readonly threads: number;
  readonly bytes: number;
}

/** The most threads, up to `wanted`, that each of so many blocks has room for. */
function within(
  { portions, bytes }: Division,
  room: number,
  blocks: number,
  wanted: number,
): Parallelism {
  const perThread = blocks * bytes;
  const threads = Math.min(wanted, portions, 1 + Math.floor(Math.max(room, 0) / (perThread || 1)));
  return { threads, bytes: (threads - 1) * perThread };
}

/**
 * The parallelism of a pass's kernels. `division` has the most portions of any kernel, and the bytes of
 * all. Only a thread at work holds scratch, so only the threads beyond one for each task need more
 * memory.
 */
export function kernelParallelism(
  division: Division,
  room: number,
  threads: number,
  { concurrency }: Concurrency,
): Parallelism {
  const further = Math.min(threads, concurrency * division.portions) - concurrency;
  const bytes = Math.max(further, 0) * division.bytes;
  return bytes > room ? within(division, room, concurrency, threads) : { threads, bytes };
}

/** The parallelism of a pass's reads. A read holds its bytes even while it waits for a thread or a server. */
export function readParallelism(
  division: Division,
  room: number,
  inFlight: number,
  { concurrency, prefetch }: Concurrency,
): Parallelism {
  const blocks = concurrency * (1 + prefetch);
  return within(division, room, blocks, Math.ceil(inFlight / blocks));
}

/** Some work of all tasks, in nanoseconds, and how many threads share it within each block. */
export interface SharedWork {
  readonly work: number;
  readonly threads: number;
}

/** How much sooner the work is done than by `busy` threads, one to a block. */
export function timeSaved(
  shared: readonly SharedWork[],
  blocks: number,
  busy: number,
  allThreads: number,
): number {
  const saved = shared.reduce(
    (sum, { work, threads }) => sum + work / busy - work / Math.min(allThreads, busy * threads),
    0,
  );
  return Math.max(0, saved - (blocks / busy) * COSTS.forkJoin);
}
