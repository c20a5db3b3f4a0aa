export * from "./addon.js";
export * from "./error.js";
export type * from "./memory.js";
export type * from "./program.js";
