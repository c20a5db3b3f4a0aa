// A plan, as the executors see it. Its size follows the number of operations, not of chunks: a task
// is a stage and an index, from which the layout gives its blocks.
import type { DirectedGraph } from "graphology";
import type { DType, Shape } from "#kernels";
import type { Node } from "../expr/operations.js";
import type { Grid, Partition } from "../expr/partition.js";
import type { CompiledKernel } from "./compile.js";
import type { Layout } from "./layout.js";
import type { Profile } from "./profile.js";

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
  /** It is written a whole cell at a time. */
  readonly chunks: Grid;
  readonly place: "memory" | "scratch";
}

/** An index into the plan's intermediates, or into the outputs that the run is given. */
export type Destination = { readonly intermediate: number } | { readonly output: number };

/** The states that a scan starts from, elsewhere than at the start of its axis. */
export interface Prefixes {
  readonly starts: readonly number[];
  /** For each state of the scan, an intermediate with a slot for each start. */
  readonly states: readonly number[];
}

export interface KernelPipe {
  readonly kind: "kernel";
  readonly node: Node;
  readonly kernel: CompiledKernel;
  /** For each of the kernel's operands. Positions need none. */
  readonly inputs: readonly (Pipe | undefined)[];
  readonly codes: readonly Pipe[];
  /** Whether it has carriers whose states it keeps itself, from block to block. */
  readonly carries: boolean;
  prefixes?: Prefixes;
  /** How many threads may share out the lanes of one block. One unless given. */
  crew?: number;
}

export interface SourcePipe {
  readonly kind: "source";
  readonly node: Node;
  /** The axis along which reads are widened to whole chunks, for the next block to use. */
  walk?: number;
  /** Ranges that every read is widened to, so that the source's readers can share it. */
  widened: readonly { axis: number; low: number; high: number }[];
  /** How many threads may share out the chunks of one read. One unless given. */
  crew?: number;
}

/** How a task comes by any box of a node. */
export type Pipe =
  | { readonly kind: "held"; readonly node: Node }
  | SourcePipe
  | KernelPipe
  | {
      readonly kind: "view";
      readonly node: Node<"view">;
      readonly input: Pipe;
      /** Axes whose steps pass over whole chunks, so that each position is read on its own. */
      readonly sparse: readonly number[];
    }
  | {
      readonly kind: "concat";
      readonly node: Node<"concat">;
      readonly inputs: readonly (Pipe | undefined)[];
    }
  | { readonly kind: "mapBlocks"; readonly node: Node<"mapBlocks">; readonly input: Pipe };

/** Reductions that share a program. */
export interface Fold {
  readonly kernel: CompiledKernel;
  readonly reductions: readonly Node<"reduce">[];
  /** The intermediate for each reduction. */
  readonly results: readonly number[];
  /** If tasks share a lane: for each of the program's states that is a fold's, a slot per task. */
  readonly partials?: readonly (number | undefined)[];
}

/** The sorted runs of an external sort, one for each block. The numbers are intermediates. */
export interface Runs {
  readonly blocks: Grid;
  /** How many tallies are read or written at a time. */
  readonly page: number;
  readonly lengths: number;
  readonly tallies: number;
  /** For ranks: each element's place in its run. */
  readonly entries: number | undefined;
}

/** What a pass does with each block. */
export type Sink =
  | { readonly kind: "store"; readonly pipe: Pipe; readonly destination: Destination }
  | ({ readonly kind: "fold"; readonly pipe: KernelPipe; readonly skipsEmpty: boolean } & Fold)
  | { readonly kind: "totals"; readonly pipe: KernelPipe; readonly states: readonly number[] }
  | { readonly kind: "runs"; readonly keys: Pipe; readonly cells: Pipe; readonly runs: Runs }
  | {
      readonly kind: "userReduce";
      readonly node: Node<"userReduce">;
      readonly pipe: Pipe;
      readonly codes: readonly Pipe[];
      readonly result: number;
    }
  | {
      readonly kind: "userScan";
      readonly node: Node<"userScan">;
      readonly pipe: Pipe;
      readonly phase: "sequential" | "totals" | "apply";
      readonly result: number | undefined;
    };

/** Reads, computes and hands on each block of a layout. */
export interface Pass {
  readonly kind: "pass";
  readonly layout: Layout;
  readonly sinks: readonly Sink[];
  /** How many blocks ahead a task starts its reads. */
  readonly ahead: number;
  readonly profile: Profile;
}

export type Work =
  | Pass
  /** Merges a fold's partial states in a tree, for each cell of groups and lanes. */
  | { readonly kind: "merge"; readonly fold: Fold; readonly cells: Grid; readonly segments: number }
  /** Turns the totals of a scan's segments into the state at the end of each. */
  | {
      readonly kind: "sweep";
      readonly kernel: CompiledKernel;
      readonly lanes: Grid;
      readonly groups: number;
      readonly segments: number;
      readonly totals: readonly number[];
      readonly prefixes: readonly number[];
    }
  /** Finds a rank for each tally of the runs, or else a mode for each cell. */
  | {
      readonly kind: "mergeRuns";
      readonly runs: Runs;
      readonly cells: number;
      readonly ranks?: number;
      readonly modes?: number;
    }
  | {
      readonly kind: "spreadRanks";
      readonly runs: Runs;
      readonly ranks: number;
      readonly result: number;
    }
  | { readonly kind: "userSweep"; readonly node: Node<"userScan"> };

/** The decoded blocks that the first stage of a relay leaves for the second. */
export interface Keeping {
  /** The first's pipes whose blocks are kept, and the second's that take them. */
  readonly givers: ReadonlySet<Pipe>;
  readonly takers: ReadonlySet<Pipe>;
  /** The most bytes that are kept at once. */
  readonly capacity: number;
  /** For each `perTask` bytes that are kept beyond `spare`, the second runs one task fewer. */
  readonly spare: number;
  readonly perTask: number;
}

/** How a pass takes turns with the next stage. In each round, both run their tasks in some columns. */
export interface Relay {
  readonly columns: Grid;
  readonly perRound: number;
  readonly keeping?: Keeping;
  /** The intermediates in scratch that hold one round at a time. */
  readonly emptied: readonly number[];
}

export interface Stage {
  readonly name: string;
  readonly steps: readonly PlanStep[];
  readonly work: Work;
  readonly tasks: number;
  /** The units that progress is counted in. */
  readonly blocks: number;
  readonly concurrency: number;
  /** The most that its tasks hold at once, beside the intermediates. */
  readonly workingMemory: number;
  /** Of the sources, once decoded. */
  readonly bytesRead: number;
  /** Intermediates. */
  readonly reads: readonly number[];
  readonly writes: readonly number[];
  /** If it has one, `workingMemory` is that of both stages and what they keep. */
  readonly relay?: Relay;
}

export interface ScheduledStage extends Stage {
  readonly peakMemory: number;
  /** The intermediates that no later stage reads. */
  readonly frees: readonly number[];
}

export interface PhysicalPlan {
  /** An edge runs from the stage that writes an intermediate to each that reads it. */
  readonly stages: DirectedGraph<ScheduledStage>;
  readonly intermediates: readonly Intermediate[];
  /** For each output that is a result, by its index: the intermediate that holds it at the end. */
  readonly results: ReadonlyMap<number, number>;
  readonly peakMemory: number;
}

/** What is wanted of an expression: all of it in memory, or its blocks, made of whole `unit` cells. */
export type Output =
  | { readonly kind: "result"; readonly node: Node }
  | {
      readonly kind: "stream";
      readonly node: Node;
      readonly unit: readonly Partition[];
      /** What the receiver holds for each block that it is working on. */
      readonly overhead: number;
      /** Whether that all comes from the workspace. */
      readonly isPooled?: boolean;
    };

export interface Budget {
  readonly memory: number;
  readonly threads: number;
  /** How many processes share the tasks, each with that memory and those threads. 1 by default. */
  readonly workers?: number;
}

/** The indices of the outputs that it writes to their stores. */
export const outputsOf = (work: Work): number[] =>
  work.kind === "pass"
    ? work.sinks.flatMap((sink) =>
        sink.kind === "store" && "output" in sink.destination ? [sink.destination.output] : [],
      )
    : [];
