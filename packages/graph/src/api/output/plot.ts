// Draws a lazy array. The engine reduces it to the picture's size, so it may be far larger than memory.
import { contiguousView, isFloat, NDArray, type Shape, type View } from "#kernels";
import {
  type BlockedAxis,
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
import { Partition } from "../../ir/partition.js";
import { apply, castNode } from "../../ops/map/index.js";
import { memoryNode } from "../../ops/source/memory.js";
import { positionsNode } from "../../ops/source/positions.js";
import { spreadOver } from "../../ops/view/build.js";
import { asPick } from "../coordinates/values.js";
import { annotationsOf, type Wrap } from "../coordinates/view.js";
import { makeGrouping } from "../groups/group-by.js";
import { type Labelled, unlabelled } from "../labelled.js";
import { selectAlong } from "../shape/selection.js";
import { histogram } from "../statistics/distribution.js";
import type { NamedKey } from "../statistics/grouping.js";
import { overAxes, reduceArray, reduceGroups } from "../statistics/reductions.js";
import { withNaN } from "../time/missing.js";
import { computeValues, withLoadedCoords } from "./compute.js";

type Run = (arrays: readonly Labelled[]) => Promise<View[]>;

const withoutInfinities = (x: Labelled) =>
  isFloat(x.node.dtype)
    ? unlabelled(apply("where", apply("isFinite", x.node), x.node, Number.NaN))
    : x;

/** The key that groups an axis of an array of this shape into its blocks. */
function keyOf({ axis, count, starts, block, isRegular }: BlockedAxis, shape: Shape): NamedKey {
  const listed = () => {
    const codes = new Int32Array(count);
    for (const [at, start] of starts.entries()) codes.fill(at, start, starts[at + 1]);
    return spreadOver(memoryNode(contiguousView(codes, "int32", [count])), [axis], shape);
  };
  const runs = isRegular ? Partition.regular(count, block) : Partition.fromEdges(starts);
  const codes = isRegular
    ? castNode(apply("div", positionsNode(shape, [axis]), block), "int32")
    : listed();
  return {
    key: { axes: [axis], count: runs.count, runs },
    codes,
    name: null,
    coord: undefined,
    isComplete: true,
  };
}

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
  const blocked = layout.axes.filter(({ block }) => block > 1).sort((a, b) => a.axis - b.axis);
  const axes = blocked.map(({ axis }) => axis);
  const keys = blocked.map((own) => keyOf(own, sorted.node.shape));
  const reduced = (name: (typeof statistics)[number]) => {
    // A mean in float32 would round to other colours than that of a result in memory.
    const values =
      name === "mean" ? unlabelled(castNode(sorted.node, "float64")) : withoutInfinities(sorted);
    return reduceGroups(makeGrouping(values, keys, axes, axes, {}), { name }, {});
  };
  const views = await run(statistics.map((name) => (keys.length > 0 ? reduced(name) : sorted)));
  // What is left is to put the dimensions in the order in which they are drawn.
  const single = layout.axes.map(({ axis, starts }) => ({
    axis,
    order: undefined,
    starts: starts.map((_, at) => at),
  }));
  return views.map(
    ({ data, dtype, shape }, at) =>
      blockValues(new NDArray(data, dtype, shape), { ...layout, axes: single }, [
        statistics[at],
      ])[0],
  );
}

/** Reads the array once for the range of its values, unless that is given, and once to count them. */
async function plotHistogram(x: Labelled, layout: Layout, run: Run): Promise<Figure> {
  const { vmin, vmax } = layout.options;
  const finite = withoutInfinities(x);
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
