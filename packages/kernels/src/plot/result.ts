// Draws an array that is in memory.
import type { LabelledData } from "../array/labelled.js";
import { checkOptions } from "../check/values.js";
import { blockValues } from "./blocks.js";
import { binEdgesOf, drawHistogram } from "./drawing/histogram.js";
import { drawLines } from "./drawing/lines.js";
import { drawMap } from "./drawing/map.js";
import type { Figure } from "./figure.js";
import { layoutOf } from "./layout.js";
import { PLOT_OPTIONS, type PlotOptions } from "./options.js";
import { binCounts, finiteExtent } from "./values.js";

export function plotResult(x: LabelledData, options: PlotOptions): Figure {
  checkOptions(options, PLOT_OPTIONS, "plot");
  const layout = layoutOf(x, options);
  if (layout.kind === "map") return drawMap(layout, blockValues(x, layout, ["mean"])[0]);
  if (layout.kind === "line") {
    const [lows, highs] = blockValues(x, layout, ["min", "max"]);
    return drawLines(layout, lows, highs);
  }
  const edges = binEdgesOf(layout, finiteExtent(x));
  const lanes = layout.panels ? [layout.panels.axis] : [];
  return drawHistogram(layout, edges, binCounts(x, lanes, edges));
}
