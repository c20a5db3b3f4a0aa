// Slow, plainly right twins of the kernels. They share no code with lazarr.
export * from "./axes.js";
export * from "./coordinates.js";
export * from "./filters.js";
export * from "./fits.js";
export * from "./matrices.js";
export * from "./ordering.js";
export * from "./quantiles.js";
export * from "./reductions.js";
export * from "./scans.js";
export * from "./windows.js";
