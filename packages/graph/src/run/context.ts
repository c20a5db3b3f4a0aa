import type { Box, View, Workspace } from "#kernels";
import type { IoContext } from "#zarr-io";
import type { Node } from "../expr/operations.js";
import type { Intermediates } from "./intermediates.js";

/** Where finished blocks go. */
export interface Target {
  /** The place for a box's values, if they can be written there directly. */
  viewOf?(box: Box): View;
  /** Whether an earlier run has written the box. */
  isWritten?(box: Box): boolean;
  write(box: Box, values: View, io: IoContext): Promise<void>;
}

/** What the tasks of one run share. */
export interface RunContext extends IoContext {
  readonly workspace: Workspace;
  /** Aborts when the user's signal does, and at the first error. */
  readonly signal: AbortSignal;
  readonly intermediates: Intermediates;
  /** For each output that is not kept in memory. */
  readonly outputs: readonly (Target | undefined)[];
  /** For each of the user's Blelloch scans: a state for each chunk and lane. */
  readonly userTotals: Map<Node["op"], unknown[][]>;
  /** Writes to a target. The run does not end while a write is under way. */
  write(target: Target, box: Box, values: View): Promise<void>;
  /** Called once for each block that is done. */
  advance(): void;
}
