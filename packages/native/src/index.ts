export * from "./addon.js";
export type * from "./codecs.js";
export * from "./error.js";
export type * from "./memory.js";
export * from "./package-path.js";
export type * from "./program.js";
export type * from "./quantiles.js";
