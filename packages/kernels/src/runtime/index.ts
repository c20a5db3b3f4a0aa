// `#kernels/runtime`: the memory and threads of a run, and the limits of the machine.
export * from "./aborts.js";
export * from "./boxes.js";
export * from "./copies.js";
export * from "./sorted-runs.js";
export * from "./system.js";
export * from "./workspace.js";
