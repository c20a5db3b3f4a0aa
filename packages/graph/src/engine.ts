// What the cluster and the command line need of it. None of this is public.
import "./ops/index.js";

export { copyArray } from "./api/output/copy.js";
export { inContext } from "./exec/context.js";
export * from "./exec/executor.js";
export { meteringCpu, type StageReport } from "./exec/metrics.js";
export { runSettings } from "./exec/options.js";
export * from "./exec/scratch-array.js";
export * from "./exec/serialised.js";
export { runTasks, taskRange } from "./exec/tasks.js";
export { cellBox, cellsIn, ravel } from "./ir/boxes.js";
export * from "./ir/partition.js";
export type * from "./ir/physical/context.js";
export { type Budget, type Intermediate, scratchOverhead } from "./ir/physical/stage.js";
export { need } from "./ir/serial/form.js";
export * from "./ir/serial/readers.js";
export { listPerAxis, shapeReader } from "./ir/serial/settings.js";
export { streamedTo } from "./ops/store/sink.js";
export { makePlan } from "./plan/index.js";
export * from "./plan/physical-plan.js";
