import type { TypedArray, WorkspaceHandle } from "./memory.js";

/** The functions of binding/tally.cpp. See cpp/core/tally.hpp. All memory must be pooled. */
export interface TallyFunctions {
  /** Resolves to the run's length. */
  makeRun(
    workspace: WorkspaceHandle,
    keys: TypedArray,
    cells: TypedArray,
    run: TypedArray,
    entries: TypedArray,
  ): Promise<number>;
  mergeRuns(
    workspace: WorkspaceHandle,
    pages: TypedArray,
    cursors: TypedArray,
    progress: TypedArray,
    ranks: TypedArray,
    modes: TypedArray,
    modeCounts: TypedArray,
  ): Promise<number>;
}
