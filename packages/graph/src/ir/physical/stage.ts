// The parts of a plan that operators make. None lists chunks or tasks: a task is a stage and an index.
import type { DType, Shape } from "#kernels";
import { STORE_LANES, type StoredArray } from "#zarr-io";
import type { Grid } from "../partition.js";
import type { RunContext } from "./context.js";

export interface Budget {
  readonly memory: number;
  readonly threads: number;
  /** How many processes share the tasks, each with that memory and those threads. 1 by default. */
  readonly workers?: number;
}

/** One operation of a stage, how it is carried out, and why. */
export interface PlanStep {
  /** What is computed, such as "rolling.mean". */
  readonly operation: string;
  /** How, such as "sequential" or "cohorts". */
  readonly method: string;
  /** Why the planner chose that, in words. */
  readonly reason: string;
}

/** An array that one stage writes and later ones read. */
export interface Intermediate {
  readonly shape: Shape;
  readonly dtype: DType;
  /** The intermediate is written in whole cells of this grid. */
  readonly chunks: Grid;
  readonly place: "memory" | "scratch";
}

/** A stage that finishes the work of a pass, such as the merge of its partial states. It reads no source. */
export interface FinishingStage {
  readonly name: string;
  readonly step: PlanStep;
  /** One unless given. */
  readonly tasks?: number;
  /** The bytes that one task holds. The sink must have counted as much for each task of its pass. */
  readonly bytes: number;
  /** The indices of the intermediates that the stage reads and writes. */
  readonly reads: readonly number[];
  readonly writes: readonly number[];
  /** Running a task again does no harm: it writes the same values to the same places. */
  runTask(index: number, run: RunContext): Promise<void>;
}

/** Rough nanoseconds. Their ratios rank the layouts of a pass. */
export const COSTS = {
  /** To start a worker thread. */
  thread: 1.2e8,
  /** To read and decode a byte. */
  localByte: 0.4,
  remoteByte: 4,
  /** To encode and write a byte. */
  writtenByte: 1,
  /** For the user's JavaScript to see an element. */
  userElement: 5,
  /** To sort an element into a run. */
  sortedElement: 40,
  /** For JavaScript to schedule a block. */
  block: 30_000,
  /** For several threads to start on one block, and to wait for the last of them. */
  forkJoin: 200_000,
  /** To start one more stage. */
  stage: 1_000_000,
};

/** What it takes to read or write a cell in scratch: the cell, padded, then its stored form. */
export const scratchOverhead = (cellBytes: number) => 3 * cellBytes + 4096;

/** Each further thread of a read from scratch has two cells under way, so that it never waits for the next. */
export const CELLS_PER_THREAD = 2;

/** How many requests in flight hide a store's latency. Undefined if it has none. */
export const requestsFor = ({
  remote,
  concurrency,
}: Pick<StoredArray, "remote" | "concurrency">) =>
  remote ? (concurrency ?? STORE_LANES) : undefined;
