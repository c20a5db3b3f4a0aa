// Draws an array that is in memory.
import type { LabelledData } from "../array/labelled.js";
import { checkOptions } from "../check/values.js";
import type { Extent } from "./axis.js";
import { blockValues, numbersOf } from "./blocks.js";
import type { Figure } from "./figure.js";
import { binEdgesOf, drawHistogram } from "./histogram.js";
import { type Layout, layoutOf } from "./layout.js";
import { drawLines } from "./lines.js";
import { drawMap } from "./map.js";
import { PLOT_OPTIONS, type PlotOptions } from "./options.js";

function extentOf(x: LabelledData): Extent {
  const numberAt = numbersOf(x);
  let [low, high] = [Infinity, -Infinity];
  for (let at = 0; at < x.data.length; at++) {
    const value = numberAt(at);
    if (Number.isFinite(value)) [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  return [low, high];
}

function binCounts(x: LabelledData, { panels }: Layout, edges: readonly number[]): Float64Array {
  const [numberAt, bins] = [numbersOf(x), edges.length - 1];
  const [length, stride] = panels ? [panels.length, x.stride[panels.axis]] : [1, 1];
  const counts = new Float64Array(length * bins);
  const binsPerUnit = bins / (edges[bins] - edges[0]);
  for (let at = 0; at < x.data.length; at++) {
    const value = numberAt(at);
    if (!(value >= edges[0] && value <= edges[bins])) continue;
    // The edges are even but for rounding, so this guess is at most a step or two off.
    let bin = Math.min(Math.floor((value - edges[0]) * binsPerUnit), bins - 1);
    while (value < edges[bin]) bin--;
    while (bin < bins - 1 && value >= edges[bin + 1]) bin++;
    counts[(Math.floor(at / stride) % length) * bins + bin]++;
  }
  return counts;
}

export function plotResult(x: LabelledData, options: PlotOptions): Figure {
  checkOptions(options, PLOT_OPTIONS, "plot");
  const layout = layoutOf(x, options);
  if (layout.kind === "map") return drawMap(layout, blockValues(x, layout, "mean"));
  if (layout.kind === "line")
    return drawLines(layout, blockValues(x, layout, "min"), blockValues(x, layout, "max"));
  const edges = binEdgesOf(layout, extentOf(x));
  return drawHistogram(layout, edges, binCounts(x, layout, edges));
}
