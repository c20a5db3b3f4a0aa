// `#kernels/plot`: pictures of arrays. `layoutOf` decides what to draw from the labels alone. The values are
// then reduced to the picture's size, here or by the graph engine, and a `draw` function makes the figure.
export type { BlockedAxis } from "./blocking.js";
export { blockValues } from "./blocks.js";
export { Figure } from "./figure.js";
export { binEdgesOf, drawHistogram } from "./histogram.js";
export { type Layout, layoutOf } from "./layout.js";
export { drawLines } from "./lines.js";
export { drawMap } from "./map.js";
export { PLOT_OPTIONS, type PlotOptions } from "./options.js";
