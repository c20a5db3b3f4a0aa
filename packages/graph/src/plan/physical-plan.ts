// A plan, as the executors see it. Its size follows the number of operations, not of chunks: a task
// is a stage and an index, from which the layout gives its blocks.

import type { DirectedGraph } from "graphology";
import { is, type Node } from "../ir/node.js";
import type { Grid } from "../ir/partition.js";
import type { Access } from "../ir/physical/access.js";
import type { Layout } from "../ir/physical/layout.js";
import type { PhysicalOperator, Tuning } from "../ir/physical/physical-operator.js";
import type { CommittedSink } from "../ir/physical/sink.js";
import type { FinishingStage, Intermediate, PlanStep } from "../ir/physical/stage.js";
import type { StoredNode } from "../ops/source/stored.js";
import type { Stream } from "../ops/store/sink.js";

/** What is wanted of an expression: all of it in memory, or its blocks as they are made. */
export type Output = { readonly kind: "result"; readonly node: Node } | Stream;

/** One reader of a stored array or of an intermediate. */
export interface PlannedRead {
  readonly node: Node;
  readonly access: Access;
  /** The bytes that all tasks read, once decoded. 0 for an intermediate in memory. */
  readonly bytes: number;
  /** What `bytes` would be if no chunk were read twice. */
  readonly leastBytes: number;
}

/** The bytes that each task of a pass holds. */
export interface TaskMemory {
  readonly perTask: number;
  /** The further bytes for each block whose reads the task starts early. */
  readonly perPrefetch: number;
  /** The further bytes for each thread beyond the first that works on the task's kernels. */
  readonly perThread: number;
}

/** Reads, computes and hands on each block of a layout. */
export interface Pass {
  readonly kind: "pass";
  readonly layout: Layout;
  readonly sinks: readonly CommittedSink[];
  readonly tuning: ReadonlyMap<PhysicalOperator, Tuning>;
  /** How many blocks ahead a task starts its reads. */
  readonly prefetch: number;
  readonly reads: readonly PlannedRead[];
  readonly memory: TaskMemory;
  /** What `memory` is if a cache holds the blocks that the pass reads from stores. */
  readonly memoryIfCached: TaskMemory;
  /** How many threads one task can keep busy in all of its computing. */
  readonly parallelism: number;
}

/** A task hands a block to this many sinks at a time, so that a pass with many holds few results. */
export const SINKS_AT_ONCE = 4;

/** Rough nanoseconds. */
export interface Estimate {
  /** The work of all native threads together. */
  readonly work: number;
  /** The work in JavaScript, which one thread does unless the run starts more. */
  readonly scriptWork: number;
  /** From the start of the stage to its end. */
  readonly time: number;
  /** How many threads it keeps busy, on average. */
  readonly busyThreads: number;
}

export interface Stage {
  /** Its place in the planner's order, by which workers know it. */
  readonly id: number;
  readonly name: string;
  readonly steps: readonly PlanStep[];
  readonly work: Pass | ({ readonly kind: "finish" } & Pick<FinishingStage, "runTask">);
  readonly tasks: number;
  /** The units that progress is counted in. */
  readonly blocks: number;
  /** How many of its tasks run at once. Unlike the layout, this changes no bit of a result. */
  readonly concurrency: number;
  /** How many tasks, of this stage or of others, would keep the threads and the stores busy. */
  readonly wantedConcurrency: number;
  /** The most that its tasks hold at once, beside the intermediates. */
  readonly workingMemory: number;
  /** How much `workingMemory` falls when `concurrency` is lowered by one. */
  readonly bytesPerTask: number;
  /** The bytes that the stage reads from stored sources, once decoded. */
  readonly bytesRead: number;
  readonly estimate: Estimate;
  readonly callsUser: boolean;
  /** The indices of the intermediates that the stage reads and writes. */
  readonly reads: readonly number[];
  readonly writes: readonly number[];
}

/** Two passes take turns. In each round, both run their tasks in some columns of the array. */
export interface Rounds {
  readonly columns: Grid;
  readonly perRound: number;
  /** The intermediates in scratch that hold one round at a time. */
  readonly emptied: readonly number[];
}

/** A cache of the decoded chunks of some stored arrays. It lasts as long as consecutive phases share this object. */
export interface Caching {
  /** The ids of the "stored" nodes whose reads are cached. */
  readonly ids: ReadonlySet<string>;
  /** "blocks" if all readers ask for the same boxes, which are then kept whole. */
  readonly unit: "chunks" | "blocks";
  readonly capacity: number;
}

/** Stages that are under way together: one alone, independent ones side by side, or two in rounds. */
export interface Phase<Member extends Stage = Stage> {
  readonly stages: readonly Member[];
  /** How many of them run at the same time. */
  readonly atOnce: number;
  readonly rounds?: Rounds;
  readonly caching?: Caching;
}

export interface ScheduledStage extends Stage {
  /** The peak memory of the stage's phase, including the intermediates, the cache and the worker threads. */
  readonly peakMemory: number;
  /** The intermediates that no later stage reads. */
  readonly frees: readonly number[];
}

export interface WorkerThreads {
  /** How many worker threads run tasks. */
  readonly count: number;
  /** The most function threads, which run the user's modules. */
  readonly functions: number;
  /** The bytes that both kinds of thread take together, beside their tasks' buffers. */
  readonly bytes: number;
}

export interface PhysicalPlan {
  /** The stages, by their ids. An edge runs from the stage that writes an intermediate to each stage that reads it. */
  readonly stages: DirectedGraph<ScheduledStage>;
  /** The phases in the order in which they run. Their memory was projected for this order. */
  readonly phases: readonly Phase<ScheduledStage>[];
  readonly intermediates: readonly Intermediate[];
  /** For each output that is a result, by its index: the intermediate that holds it at the end. */
  readonly results: ReadonlyMap<number, number>;
  readonly workerThreads: WorkerThreads;
  readonly peakMemory: number;
}

export const stagesOf = ({ phases }: PhysicalPlan) => phases.flatMap(({ stages }) => stages);

/** The reads of stored arrays that a stage makes. */
export const storedReadsOf = ({ work }: Stage) =>
  (work.kind === "pass" ? work.reads : []).filter(
    (read): read is PlannedRead & { node: StoredNode } => is(read.node, "stored"),
  );
