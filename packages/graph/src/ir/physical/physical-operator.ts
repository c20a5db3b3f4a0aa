// A node, lowered for one layout of a pass: what it will cost, and how a task runs it.

import type { Node } from "../node.js";
import type { Access } from "./access.js";
import type { Cursor, SharedBlock } from "./blocks.js";
import type { RunContext } from "./context.js";
import type { CompiledKernel, Prefixes } from "./kernel.js";
import type { Layout, Task } from "./layout.js";
import type { Intermediate, PlanStep } from "./stage.js";

/**
 * How a task comes by any box of a node. The planner lowers a pass once for each layout that it
 * tries, and adds up the figures here, so making one must be cheap and must have no side effects.
 * The figures bound what `open` may allocate, and the tests hold every run to them.
 */
export interface PhysicalOperator {
  readonly node: Node;
  readonly inputs: readonly PhysicalOperator[];
  /** What one task holds for it while a block is made and used, beside what its inputs hold. */
  readonly blockBytes?: number;
  /** What one task holds for it from the first block to the last. */
  readonly stateBytes?: number;
  /** Rough nanoseconds for all tasks together. Reads of stored chunks are estimated from `read`. */
  readonly work?: number;
  /** Set if its inputs take turns, as the parts of a concatenation do. */
  readonly turns?: Turns;
  /** Set if several threads can share the work on one block. */
  readonly division?: Division;
  /** Set if it reads a stored array or an intermediate. */
  readonly read?: Read;
  /** Set if it has stateful members. */
  readonly boundary?: Boundary;
  /** Set if it cannot run in this layout unless an earlier stage stores a node. */
  readonly obstacle?: Obstacle;
  /** Set if a source beneath it had better be rechunked by copying this node, which has this access. */
  readonly copiedAs?: Access;
  /** With `copiedAs`: how often a stored chunk may be read before that is done, if not as usual. */
  readonly mostRereads?: number;
  /** Set on a gather whose order makes its blocks read chunks again, and on the gathers right above it. */
  readonly isOutOfOrder?: boolean;
  /** Set if its cursor lends memory that is held anyway, so that readers need not share its blocks. */
  readonly lends?: boolean;
  /** For `explain`. Asked only of the layout that is chosen. */
  steps?(): PlanStep[];
  /** Called at most once for each task. */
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
  /** What each of those holds. The operator's own figures count this once. */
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
  /** What the pass may hold. */
  readonly memory: number;
  /** Whether the result serves only to compare layouts, so that a sample of many like inputs will do. */
  readonly isEstimate: boolean;
  /** Readers that ask for the same boxes of a node get the same operator. */
  lower(node: Node, access: Access): PhysicalOperator;
  /** The kernel that a node is the head of, if it is. */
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
  /** Whether it is the only reader of its array in the pass. */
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
