// What the cluster and the command line need of it. None of this is public.
export { copyArray } from "./api/output/copy.js";
export { streamedTo } from "./api/output/planning.js";
export { operationName } from "./expr/along.js";
export { cellBox, cellsIn, interleave, omit, ravel } from "./expr/boxes.js";
export { codesIn, knownCodes } from "./expr/keys.js";
export { makeNode } from "./expr/node.js";
export * from "./expr/operations.js";
export * from "./expr/partition.js";
export { inOrder } from "./expr/traverse.js";
export { makePlan } from "./plan/planner.js";
export { stagesOf } from "./plan/schedule.js";
export { scratchOverhead } from "./plan/sources.js";
export type * from "./plan/stages.js";
export * from "./run/context.js";
export type * from "./run/executor.js";
export { MOST_THREADS, runSettings } from "./run/options.js";
export * from "./run/scratch-array.js";
export { runTasks, taskRange } from "./run/task-ranges.js";
