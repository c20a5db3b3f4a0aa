import type { TypedArray, WorkspaceHandle } from "./memory.js";

/** The functions of binding/sorted_runs.cpp. See cpp/core/sorted_runs.hpp. All memory must be pooled. */
export interface SortedRunFunctions {
  /** Resolves to the run's length. */
  makeRun(
    workspace: WorkspaceHandle,
    keys: TypedArray,
    cells: TypedArray,
    run: TypedArray,
    entries: TypedArray,
  ): Promise<number>;
  /** Resolves to the run's length. */
  listRun(
    workspace: WorkspaceHandle,
    keys: TypedArray,
    cells: TypedArray,
    positions: TypedArray,
    run: TypedArray,
  ): Promise<number>;
  /** Resolves to how many keys, or positions, it wrote. */
  mergeLists(
    workspace: WorkspaceHandle,
    pages: TypedArray,
    cursors: TypedArray,
    output: TypedArray,
    wantsPositions: boolean,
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
