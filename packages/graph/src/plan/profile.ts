// What is left of a pass's trial once its layout is chosen: enough to pair it with another pass.
import type { Access } from "./access.js";
import type { SourcePipe } from "./stages.js";

export interface ProfiledSource {
  readonly pipe: SourcePipe;
  readonly access: Access;
  /** Once decoded. */
  readonly bytesRead: number;
}

/** A read of an intermediate that is kept in memory. */
export interface HeldRead {
  readonly index: number;
  readonly access: Access;
}

export interface Profile {
  readonly sources: readonly ProfiledSource[];
  readonly held: readonly HeldRead[];
  /** The bytes that a task holds, and those for each block that it reads ahead. */
  readonly perTask: number;
  readonly perAhead: number;
  /** The bytes for each thread that joins in a task's kernels. */
  readonly perHelper: number;
  /** How many threads one task can keep busy in all of its computing. */
  readonly crew: number;
  /** For a pass that only stores and folds: whether it may hold memory that is not the workspace's. */
  readonly holdsUnpooled: boolean;
}
