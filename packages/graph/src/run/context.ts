import { setMaxListeners } from "node:events";
import { type Box, follow, type View, type Workspace } from "#kernels";
import type { IoContext, SharedTarget } from "#zarr-io";
import type { Node } from "../expr/operations.js";

/** Where finished blocks go. */
export interface Target {
  /** How other processes can write to it, if they can. */
  readonly shared?: SharedTarget;
  /** The place for a box's values, if they can be written there directly. */
  viewOf?(box: Box): View;
  /** Whether an earlier run has written the box. */
  isWritten?(box: Box): boolean;
  write(box: Box, values: View, io: IoContext): Promise<void>;
}

export interface Readable {
  read(box: Box, into: View, io: IoContext, crew?: number): Promise<void>;
}

/** The arrays that one stage of a run leaves for another. Each is written in whole cells. */
export interface Intermediates {
  /** A box of one that the plan keeps in memory. The view lasts as long as the stage. */
  held(index: number, box: Box, io: IoContext): Promise<View>;
  /** Of one that the plan keeps in scratch. */
  reader(index: number): Readable;
  target(index: number): Target;
}

/** What the tasks of one run share. */
export interface RunContext extends IoContext {
  readonly workspace: Workspace;
  /** The workspace itself, or the queue of one task's convoys. */
  readonly queue: Workspace;
  /** Aborts when the user's signal does, and at the first error. */
  readonly signal: AbortSignal;
  readonly intermediates: Intermediates;
  /** For each output that is not kept in memory. */
  readonly outputs: readonly (Target | undefined)[];
  /** For each of the user's Blelloch scans: a state for each chunk and lane. */
  readonly userTotals: Map<Node["op"], unknown[][]>;
  /** Starts work that may write, unless the run was aborted. The run does not end before it does. */
  writing(start: () => Promise<void>): Promise<void>;
  /** Called once for each block that is done. */
  advance(): void;
}

export const writeTo = (target: Target, box: Box, values: View, run: RunContext) =>
  run.writing(() => target.write(box, values, run));

type Surroundings = IoContext & Pick<RunContext, "intermediates" | "outputs" | "advance">;

/** Gives `work` a context for tasks. However it ends, no write is under way afterwards. */
export async function inContext(
  { workspace, counts, intermediates, outputs, advance, signal: outer }: Surroundings,
  work: (run: RunContext) => Promise<void>,
): Promise<void> {
  outer?.throwIfAborted();
  const controller = new AbortController();
  const { signal } = controller;
  setMaxListeners(0, signal);
  const writes = new Set<Promise<void>>();
  const run: RunContext = {
    workspace,
    queue: workspace,
    signal,
    counts,
    intermediates,
    outputs,
    userTotals: new Map(),
    writing(start) {
      signal.throwIfAborted();
      const writing = start().finally(() => writes.delete(writing));
      writes.add(writing);
      return writing;
    },
    advance() {
      if (!signal.aborted) advance();
    },
  };

  // Not waiting for tasks after an abort: a store or a function of the user's may never answer.
  const unfollow = follow(outer, controller);
  const aborted = new Promise((_, reject) =>
    signal.addEventListener("abort", () => reject(signal.reason)),
  );
  try {
    await Promise.race([work(run), aborted]);
  } catch (error) {
    controller.abort(error);
    throw error;
  } finally {
    unfollow();
    await Promise.allSettled(writes);
  }
}
