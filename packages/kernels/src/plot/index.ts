// `#kernels/plot`: pictures of arrays. `layoutOf` decides what to draw from the labels alone. The values are
// then reduced to the picture's size, here or by the graph engine, and a `draw` function makes the figure.
export type { BlockedAxis } from "./blocking.js";
export { blockValues } from "./blocks.js";
export { binEdgesOf, drawHistogram } from "./drawing/histogram.js";
export { drawLines } from "./drawing/lines.js";
export { drawMap } from "./drawing/map.js";
export { Figure } from "./figure.js";
export { type Layout, layoutOf } from "./layout.js";
export { PLOT_OPTIONS, type PlotOptions } from "./options.js";
