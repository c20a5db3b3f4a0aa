// A node, lowered for one layout of a pass: what it will cost, and how a task runs it.

import type { Node } from "../node.js";
import type { Access } from "./access.js";
import type { Cursor, SharedBlock } from "./blocks.js";
import type { RunContext } from "./context.js";
import type { CompiledKernel, Prefixes } from "./kernel.js";
import type { Layout, Task } from "./layout.js";
import type { Intermediate, PlanStep } from "./stage.js";

/**
 * Makes any box of a node that a task asks for. The planner lowers a pass once for each layout that it
 * tries, and adds up the figures here, so making a physical operator must be cheap and must have no side
 * effects. The figures bound what the cursor from `open` may allocate, and the tests hold every run to
 * them.
 */
export interface PhysicalOperator {
  readonly node: Node;
  readonly inputs: readonly PhysicalOperator[];
  /** The bytes that a task holds for this operator while a block is made and used, beside what `inputs` hold. */
  readonly blockBytes?: number;
  /** The bytes that a task holds for this operator from its first block to its last. */
  readonly stateBytes?: number;
  /** Rough nanoseconds for all tasks together. Reads of stored chunks are estimated from `read`. */
  readonly work?: number;
  /** Set if only some of `inputs` are in use at a time, as with the parts of a concatenation. */
  readonly turns?: Turns;
  /** Set if several threads can share the work on one block. */
  readonly division?: Division;
  /** Set if it reads a stored array or an intermediate. */
  readonly read?: Read;
  /** Set if the operator is a kernel that carries the states of scans or windows from block to block. */
  readonly boundary?: Boundary;
  /** Set if it cannot run in this layout unless an earlier stage stores a node. */
  readonly obstacle?: Obstacle;
  /**
   * Set to this operator's own access if the planner should copy this node into better chunks, where it
   * would otherwise copy a source beneath it.
   */
  readonly copiedAs?: Access;
  /** With `copiedAs`: how often a stored chunk may be read before the copy is made. It replaces the usual limit. */
  readonly mostRereads?: number;
  /** Set on a gather whose order makes its blocks read chunks again, and on the gathers right above it. */
  readonly isOutOfOrder?: boolean;
  /** Set if its cursor lends memory that is held anyway, so that readers need not share its blocks. */
  readonly lends?: boolean;
  /** The steps that `explain` shows. It is called only for the layout that is chosen. */
  steps?(): PlanStep[];
  /** Makes the cursor that gives one task its blocks. It is called at most once for each task. */
  open(task: TaskContext): Cursor;
}

export interface Turns {
  /** The most inputs that hold memory at the same time. */
  readonly atOnce: number;
  /** How many inputs each of `inputs` stands for. More than 1 if only a sample was lowered. */
  readonly weight: number;
}

export interface Division {
  /** The most threads that a block has work for. */
  readonly portions: number;
  /** The bytes that each of those threads holds. The operator's own figures include this for one thread. */
  readonly bytes: number;
}

export interface Read {
  readonly access: Access;
  /** False for an intermediate in memory. */
  readonly decodes: boolean;
}

export interface Boundary {
  readonly kernel: CompiledKernel;
  /** How many of its members do not get the method that they asked for. */
  readonly overruled: number;
  /** Whether a scan needs stored states, and so must first be given a kernel of its own. */
  readonly wantsIsolation: boolean;
  /** For Blelloch's method: the positions at which tasks start from a stored state. */
  readonly starts?: readonly number[];
}

export interface Obstacle {
  readonly node: Node;
  readonly reason: string;
}

/** What the planner offers an operator that is being lowered. */
export interface Lowering {
  readonly layout: Layout;
  readonly intermediates: readonly Intermediate[];
  /** The bytes that the pass may hold. */
  readonly memory: number;
  /** Whether the result serves only to compare layouts, so that a sample of many like inputs will do. */
  readonly isEstimate: boolean;
  /** Lowers an input. Readers that give the same node and `access.path` get the same operator. */
  lower(node: Node, access: Access): PhysicalOperator;
  /** The kernel that has `node` as its head, or undefined if there is none. */
  kernelOf(node: Node): CompiledKernel | undefined;
  /** Whether a scan may be given stored states to start from at these positions. */
  allowsPrefixes(scan: Node, starts: readonly number[]): boolean;
}

/** A range along one axis. */
export interface Span {
  readonly axis: number;
  readonly low: number;
  readonly high: number;
}

/** What the planner settles for an operator once it has seen the whole pass. */
export interface Tuning {
  /** How many threads may share the work on one block. One unless given. */
  readonly parallelism?: number;
  /** Ranges that every read is widened to, so that the readers of one array can share it. */
  readonly widened?: readonly Span[];
  /** Whether the operator is the only reader of its array in the pass. */
  readonly isAlone?: boolean;
  readonly prefixes?: Prefixes;
}

/** One task of a pass, as its operators and sinks see it. */
export interface TaskContext {
  readonly layout: Layout;
  readonly task: Task;
  readonly run: RunContext;
  /** Opens the operator on first use. A block that several readers ask for is made once. */
  cursorOf(operator: PhysicalOperator): Cursor;
  tuningOf(operator: PhysicalOperator): Tuning;
  /** The blocks of a node that the task has asked for and not yet released. */
  openBlocksOf(node: Node): Set<SharedBlock>;
  /** `close` is called when the task has ended. */
  defer(close: () => void): void;
}
