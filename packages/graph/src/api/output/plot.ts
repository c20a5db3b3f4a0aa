// Draws a lazy array. The engine reduces it to the picture's size, so it may be far larger than memory.
import { NDArray, type View } from "#kernels";
import {
  binEdgesOf,
  blockValues,
  drawHistogram,
  drawLines,
  drawMap,
  type Figure,
  type Layout,
  layoutOf,
  PLOT_OPTIONS,
  type PlotOptions,
} from "#kernels/plot";
import { RUN_OPTIONS, type RunOptions, runSettings } from "../../exec/options.js";
import { axesOf } from "../../ir/boxes.js";
import { apply } from "../../ops/map/index.js";
import { asPick } from "../coordinates/values.js";
import { annotationsOf, type Wrap } from "../coordinates/view.js";
import { coarsen } from "../groups/coarsen.js";
import { type Labelled, unlabelled } from "../labelled.js";
import { selectAlong } from "../shape/selection.js";
import { histogram } from "../statistics/distribution.js";
import { overAxes, reduceArray, reduceGroups } from "../statistics/reductions.js";
import { withNaN } from "../time/missing.js";
import { computeValues, withLoadedCoords } from "./compute.js";

type Run = (arrays: readonly Labelled[]) => Promise<View[]>;

/** Each statistic of the layout's blocks, from one reading of the array. */
async function reducedBlocks(
  x: Labelled,
  layout: Layout,
  statistics: readonly ("mean" | "min" | "max")[],
  run: Run,
): Promise<Float64Array[]> {
  const sorted = layout.axes.reduce(
    (own, { axis, order }) => (order ? selectAlong(own, axis, asPick(order)) : own),
    x,
  );
  const lengths = x.dims.map((_, axis) =>
    layout.axes.flatMap((own) => (own.axis === axis && own.block > 1 ? own.block : [])).at(0),
  );
  const views = await run(
    statistics.map((name) =>
      lengths.some(Boolean) ? reduceGroups(coarsen(sorted, lengths, {}), { name }, {}) : sorted,
    ),
  );
  // What is left is to put the dimensions in the order in which they are drawn.
  return views.map(({ data, dtype, shape }, at) => {
    const axes = layout.axes.map(({ axis }) => ({
      axis,
      count: shape[axis],
      order: undefined,
      block: 1,
    }));
    return blockValues(new NDArray(data, dtype, shape), { ...layout, axes }, statistics[at]);
  });
}

/** Reads the array once for the range of its values, unless that is given, and once to count them. */
async function plotHistogram(x: Labelled, layout: Layout, run: Run): Promise<Figure> {
  const { vmin, vmax } = layout.options;

  const finite = x.node.dtype.startsWith("float")
    ? unlabelled(apply("where", apply("isFinite", x.node), x.node, Number.NaN))
    : x;
  const extremes = (["min", "max"] as const).map((name) => reduceArray(finite, { name }, {}));
  const [low, high] =
    vmin !== undefined && vmax !== undefined
      ? [vmin, vmax]
      : (await run(extremes)).map(({ data }) => Number(data[0]));
  const edges = binEdgesOf(layout, Number.isNaN(low) ? [Infinity, -Infinity] : [low, high]);
  const axis = axesOf(x.dims.length).filter((own) => own !== layout.panels?.axis);
  const [{ data }] = await run([overAxes(x, { axis }, (all) => histogram(all, edges, {}))]);
  return drawHistogram(layout, edges, Float64Array.from<number | bigint>(data, Number));
}

export async function plotArray(
  given: Labelled,
  options: PlotOptions & RunOptions,
  wrap: Wrap,
): Promise<Figure> {
  runSettings(options, "plot", PLOT_OPTIONS);
  const runOptions = Object.fromEntries(RUN_OPTIONS.map((name) => [name, options[name]]));
  const run: Run = (arrays) => computeValues(arrays, runOptions);
  const [labelled] = await withLoadedCoords([given], runOptions);
  const { shape, dtype } = labelled.node;
  const layout = layoutOf(
    { shape, dtype, ...annotationsOf(labelled, wrap, (own) => own) },
    options,
  );

  const x = unlabelled(withNaN(labelled));
  if (layout.kind === "histogram") return plotHistogram(x, layout, run);
  if (layout.kind === "map")
    return drawMap(layout, (await reducedBlocks(x, layout, ["mean"], run))[0]);
  const [lows, highs] = await reducedBlocks(x, layout, ["min", "max"], run);
  return drawLines(layout, lows, highs);
}
