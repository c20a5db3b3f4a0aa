import type { DType } from "#kernels";
import type { Chunking, Node } from "../../expr/operations.js";
import type { Grid } from "../../expr/partition.js";
import type { Access } from "../access.js";
import type { CompiledKernel } from "../compile.js";
import type { Demands } from "../layout.js";
import type { Intermediate, PlanStep, Sink, Stage } from "../stages.js";
import type { Wiring } from "../wiring.js";

/** What a goal may add to the plan, once its layout is chosen. */
export interface PlanEditor {
  /** Returns its index. */
  addIntermediate(chunks: Grid, dtype: DType, place: Intermediate["place"]): number;
  /** Adds the intermediate that takes the place of `node` from here on, and returns its index. */
  replace(node: Node, chunks: Grid, place: Intermediate["place"]): number;
}

export interface Committed {
  readonly sink: Sink;
  readonly steps: readonly PlanStep[];
  readonly writes: readonly number[];
  /** Stages that finish its work. */
  readonly after?: readonly Stage[];
}

/** A goal, connected for one layout. */
export interface Draft {
  /** What a task holds for it. */
  readonly bytes: number;
  /** What is held for it throughout the stage, beside its result. */
  readonly resident?: number;
  /** Whether its blocks go to a store or to the caller, rather than to memory. */
  readonly writesOut?: boolean;
  /** Whether it may hold memory that is not the workspace's. */
  readonly holdsUnpooled?: boolean;
  commit(editor: PlanEditor, concurrency: number): Committed;
}

/** One thing for a pass to make. Several can share a pass, and so its reads. */
export interface Goal {
  readonly name: string;
  /** The array that the pass goes over. */
  readonly domain: Chunking;
  readonly demands: Demands;
  /** The nodes whose blocks it takes. */
  readonly yielded: readonly Node[];
  /** The nodes, all of one kernel, whose states it keeps. */
  readonly accumulated?: readonly Node[];
  /** A node that it is there to store, which therefore cannot be left to an earlier stage. */
  readonly stores?: Node;
  /** Whether its blocks go to the caller, in chunks that are not ours to choose. */
  readonly streams?: boolean;
  /** If it is a rechunking copy: how many copies lie between it and the reader. */
  readonly copyDepth?: number;
  /** The memory that its results take, if they are kept there. */
  readonly resultBytes: number;
  draft(wiring: Wiring, access: Access, accumulator: CompiledKernel | undefined): Draft;
}

/** Where a node's values are to be kept. */
export type Placer = (node: Node) => { place: Intermediate["place"]; bytes: number };
