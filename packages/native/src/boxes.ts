import type { TypedArray, WorkspaceHandle } from "./memory.js";

/** The functions of binding/boxes.cpp. */
export interface BoxFunctions {
  /**
   * A moving statistic over a box, as a job. `layout` holds the source's rank and lengths, and the
   * target's; for each axis, where the first window starts in the source, its length, and the stride of
   * its weights; then the offset and the strides of the source, and of the target. The vectors run along the last axis.
   */
  foldBoxes(
    workspace: WorkspaceHandle,
    statistic: "count" | "sum" | "mean" | "min" | "max",
    minCount: number,
    layout: Float64Array,
    source: TypedArray,
    target: TypedArray,
    weights?: Float64Array,
  ): Promise<number>;
}
