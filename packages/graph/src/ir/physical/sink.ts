// A sink is one thing for a pass to make. Several can share a pass, and so its reads.

import type { Box, DType } from "#kernels";
import { pick } from "../boxes.js";
import type { Chunking, Node, Operation } from "../node.js";
import type { Grid } from "../partition.js";
import type { Access } from "./access.js";
import type { CompiledKernel } from "./kernel.js";
import type { Demands } from "./layout.js";
import type { Lowering, PhysicalOperator, TaskContext } from "./physical-operator.js";
import type { Budget, FinishingStage, Intermediate, PlanStep } from "./stage.js";

/**
 * The planner first asks a sink what it demands of a layout. It then lowers the sink for each layout
 * that it tries, and commits the one that it chooses. Only `commit` may change the plan.
 */
export interface Sink {
  readonly name: string;
  /** The array that the pass goes over. */
  readonly domain: Chunking;
  readonly demands: Demands;
  /** The nodes whose blocks it takes. */
  readonly yielded: readonly Node[];
  /** The nodes, all of one kernel, whose states it keeps. */
  readonly accumulated?: readonly Node[];
  /** The node that the sink exists to store. The planner cannot ask an earlier stage to store this node. */
  readonly stores?: Node;
  /** Whether the sink hands its blocks to an output, in chunks that the planner cannot choose. */
  readonly streams?: boolean;
  /** Whether its results go to scratch, though it might have used an `Outlet` for them. */
  readonly spills?: boolean;
  /** Whether it calls a closure of the user's, and so runs only on the calling thread. */
  readonly callsUser?: boolean;
  /** If it is a rechunking copy: how many copies lie between it and the reader. */
  readonly copyDepth?: number;
  /** The memory that its results take, if they are kept there. */
  readonly resultBytes: number;
  /** Lowers the sink for one layout. `accumulator` is the kernel of `accumulated`. */
  lower(access: Access, lowering: Lowering, accumulator: CompiledKernel | undefined): LoweredSink;
}

export interface Placement {
  readonly place: Intermediate["place"];
  /** The bytes that the node's values take in memory. It is 0 in scratch, and for a result, which is counted apart. */
  readonly bytes: number;
}

/** An output that is an array in a store, and takes any box of whole cells of `unit`. */
export interface Outlet {
  /** Its index among the outputs. */
  readonly output: number;
  /** The chunks or shards in which the output is written. They are regular along each axis. */
  readonly unit: Grid;
  /** The bytes that the output holds for each box that it is writing. */
  readonly overhead: number;
  readonly writing: Writing;
}

export interface SinkContext {
  /** The budget that is left beside the results and the intermediates in memory. */
  readonly budget: Budget;
  /** Whether other sinks are ready too, and so might share the pass. */
  readonly hasOtherSinks: boolean;
  /** The operations that take two passes, and whose first has been planned. */
  readonly begun: Set<Operation>;
  /** Decides where a node's values are to be kept. A sink calls it once for each of its nodes. */
  place(node: Node): Placement;
  /** The output that the node may be written to at once, since nothing else needs its values. */
  outletOf(node: Node): Outlet | undefined;
}

/**
 * A sink, lowered for one layout. The planner adds up its figures to compare layouts, and calls `commit`
 * only for the layout that it chooses.
 */
export interface LoweredSink {
  readonly inputs: readonly PhysicalOperator[];
  /** The bytes that a task holds for the sink while it deals with a block. */
  readonly blockBytes?: number;
  /** The bytes that a task holds for the sink from its first block to its last. */
  readonly stateBytes?: number;
  /** The bytes that all tasks together hold for the sink throughout the stage, beside its result. */
  readonly residentBytes?: number;
  /** Rough nanoseconds for all tasks together, beside its inputs' work. */
  readonly work?: number;
  /** Set if its blocks go to a store or to the caller, rather than to memory. */
  readonly writing?: Writing;
  /**
   * Adds the sink's intermediates to the plan. `isStateful` says whether any kernel of the pass carries
   * a state from block to block.
   */
  commit(editor: PlanEditor, pass: { readonly isStateful: boolean }): CommittedSink;
}

export interface Writing {
  /** Rough nanoseconds for all tasks together: on the native threads, and in JavaScript. */
  readonly work: number;
  readonly scriptWork: number;
  /** For a store with latency: how many requests should be in flight. */
  readonly requests?: number;
}

/** What a sink may add to the plan, once its layout is chosen. */
export interface PlanEditor {
  /** Adds an intermediate, and returns its index. */
  addIntermediate(chunks: Grid, dtype: DType, place: Intermediate["place"]): number;
  /** Adds the intermediate that takes the place of `node` from here on, and returns its index. */
  replace(node: Node, chunks: Grid, place: Intermediate["place"]): number;
}

/** A sink that is part of the plan: what it writes, and how a task feeds it. */
export interface CommittedSink {
  readonly steps: readonly PlanStep[];
  /** The intermediates that the pass writes for it. */
  readonly writes: readonly number[];
  /** The index of the output that it writes the blocks of the pass to, if there is one. */
  readonly output?: number;
  /** The outputs that the sink writes as outlets. `boxOf` gives the box of those that a block contributes to. */
  readonly outlets?: { readonly outputs: readonly number[]; boxOf(block: readonly number[]): Box };
  /** Stages that finish its work. */
  readonly after?: readonly FinishingStage[];
  /**
   * Set if each task finishes its own part of `writes`. For each axis of the pass it gives the
   * matching axis of those intermediates, if they have one.
   */
  readonly writtenAxes?: (index: number) => readonly (number | undefined)[];
  /** Makes the receiver of one task's blocks. It is called once for each task. */
  open(task: TaskContext): Receiver;
}

/** What a sink will do with one block. Actions are run in the order that they were made. */
export interface Action {
  prefetch(): void;
  run(): Promise<void>;
}

/** One task's side of a sink. `block` is the block's index along each axis. */
export type Receiver = (block: readonly number[], box: Box) => Action | undefined;

/** Whether a block is the task's first, and its last, of its band along all of `axes`. */
export function placeAlong(
  { layout, task }: TaskContext,
  axes: readonly number[],
  block: readonly number[],
) {
  const ends = axes.map((axis) => {
    const band = layout.bands[axis]?.blocks;
    const first = task.blocks.start[axis];
    const [low, end] = band
      ? band.snap(block[axis], block[axis] + 1)
      : [first, first + task.blocks.shape[axis]];
    return layout.backwards && axis === layout.walk ? [end - 1, low] : [low, end - 1];
  });
  const own = pick(block, axes);
  return {
    isFirst: own.every((index, at) => index === ends[at][0]),
    isLast: own.every((index, at) => index === ends[at][1]),
  };
}
