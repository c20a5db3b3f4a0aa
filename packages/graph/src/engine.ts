// What the cluster and the command line need of it. None of this is public.
import "./ops/index.js";

export { copyArray } from "./api/output/copy.js";
export { summariseParquet } from "./api/tables/reading/parquet-summary.js";
export { inContext } from "./exec/context.js";
export * from "./exec/executor.js";
export { digestOfModule } from "./exec/functions/modules.js";
export { FunctionPool } from "./exec/functions/pool.js";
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
export { ModuleFunction } from "./ir/user-code.js";
export { framesOf } from "./ops/function/routines/routine.js";
export { streamedTo } from "./ops/store/sink.js";
export { makePlan } from "./plan/index.js";
export * from "./plan/physical-plan.js";
export { functionThreadsIn } from "./plan/schedule/threads.js";
