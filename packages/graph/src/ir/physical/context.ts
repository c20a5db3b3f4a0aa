import type { Box, DType, View } from "#kernels";
import type { ArraySink, IoContext, SharedTarget } from "#zarr-io";
import type { Node } from "../node.js";
import type { ModuleFunction } from "../user-code.js";
import type { Block } from "./blocks.js";

/** The longest that tasks and closures keep the event loop from its other work, in milliseconds. */
export const LONGEST_TURN = 20;

/** Where finished blocks go. */
export interface Target extends Partial<Pick<ArraySink, "forThreads">> {
  /** Set if other processes can write to the target. It tells them how. */
  readonly shared?: SharedTarget;
  /** Whether a write lasts until the run's own caller has taken the block. */
  readonly waitsForCaller?: boolean;
  /** The place for a box's values, if they can be written there directly. */
  viewOf?(box: Box): View;
  /** Whether an earlier run has written the box. */
  isWritten?(box: Box): boolean;
  write(box: Box, values: View, io: IoContext): Promise<void>;
}

export interface Readable {
  read(box: Box, into: View, io: IoContext, parallelism?: number): Promise<void>;
}

/** The arrays that one stage of a run leaves for another. Each is written in whole cells. */
export interface Intermediates {
  /** A box of an intermediate that the plan keeps in memory. The view lasts as long as the stage. */
  held(index: number, box: Box, io: IoContext): Promise<View>;
  /** The reader of an intermediate that the plan keeps in scratch. */
  reader(index: number): Readable;
  target(index: number): Target;
}

/** Reads stored arrays through a cache of decoded chunks. */
export interface CachedReads {
  /**
   * Gives the box as a block, or undefined if the caller must read the box itself. Beside the cache, it
   * takes no more memory than the caller's own read would.
   */
  read(
    node: Node,
    box: Box,
    io: IoContext,
    parallelism: number,
  ): Promise<Block | undefined> | undefined;
}

/** Calls to one routine of `ops/function/routines/`, which may keep a state from each to the next. */
export interface Session<Call = unknown> {
  /** The routine reads and writes `views` in place. */
  call(call: Call, views: readonly View[]): Promise<void>;
  close(): void;
}

/** The threads on which the user's modules run. */
export interface FunctionThreads {
  /** A session that `keepsState` stays on one thread. Its calls and their views must be plain data. */
  open(routine: string, code: ModuleFunction, keepsState: boolean): Session;
}

/** What the tasks of one run share. */
export interface RunContext extends IoContext {
  /** Aborts when the user's signal does, and at the first error. */
  readonly signal: AbortSignal;
  readonly intermediates: Intermediates;
  /** The target of each output, or undefined for an output that is kept in memory. */
  readonly outputs: readonly (Target | undefined)[];
  readonly cache?: CachedReads;
  readonly functions: FunctionThreads;
  /** For each of the user's Blelloch scans: a state for each chunk and lane. */
  readonly userTotals: Map<Node["op"], unknown[][]>;
  /** Calls `start`, which may write, unless the run was aborted. The run does not end until that work has settled. */
  writing(start: () => Promise<void>): Promise<void>;
  /** Called once for each block that is done. */
  advance(): void;
}

export const writeTo = (target: Target, box: Box, values: View, run: RunContext) =>
  run.writing(() => target.write(box, values, run));

/** Has `fill` make a box of a target: in place if the target allows, else in a buffer. */
export async function fillTargets(
  places: readonly { target: Target; dtype: DType }[],
  box: Box,
  run: RunContext,
  fill: (views: View[]) => Promise<void>,
): Promise<void> {
  const views = places.map(
    ({ target, dtype }) => target.viewOf?.(box) ?? run.workspace.allocate(dtype, box.shape),
  );
  await fill(views);
  for (const [index, { target }] of places.entries()) {
    if (target.viewOf) continue;
    await writeTo(target, box, views[index], run);
    run.workspace.release(views[index].data);
  }
}
