// Decides from an array's labels alone what kind of plot it makes, and which dimension goes where.
import { type Axis, resolveAxis } from "../array/axes.js";
import type { ArrayHeader, CoordinateTables } from "../array/labelled.js";
import { formatShape, type Shape } from "../array/view.js";
import { invalid, quote } from "../check/errors.js";
import { formatLabel } from "../display/facts.js";
import { type BlockedAxis, withBlocks } from "./blocking.js";
import { gridOf, USUAL_MARGINS } from "./grid.js";
import { checkKind, checkPlotOptions, type PlotKind, type PlotOptions } from "./options.js";
import {
  cellExtent,
  type Dimension,
  directionOf,
  nameOf,
  type PlotAxis,
  plotAxis,
  shownUnits,
  tooClose,
} from "./scales/axis.js";
import { checkScheme } from "./scales/colours.js";

export type Subject = ArrayHeader & CoordinateTables & { readonly shape: Shape };

export interface Layout {
  readonly kind: PlotKind;
  readonly subject: Subject;
  readonly options: PlotOptions;
  readonly title: string;
  /** The labels that all of the values share, such as "time = 1983-01-16". */
  readonly subtitle: string;
  readonly panels: Dimension | undefined;
  /** The dimension with a line for each position. */
  readonly series: Dimension | undefined;
  /** Of a map, the vertical and then the horizontal one. A line has one, and a histogram none. */
  readonly axes: readonly BlockedAxis[];
  /** Whether labels, rather than values, run up, and if so whether they rise or fall on the way. */
  readonly vertical: "values" | "rising" | "falling";
  /** The height of a panel over its width, where the labels ask for one. */
  readonly aspect: number | undefined;
}

const MOST_PANELS = 64;
const MOST_SERIES = 24;

function dimensionAt({ dims, shape, coords }: Subject, axis: number): Dimension {
  const name = dims[axis];
  const labels = name !== null && Object.hasOwn(coords, name) ? coords[name] : undefined;
  return { axis, length: shape[axis], name: name ?? `axis ${axis}`, labels };
}

/** An auxiliary coordinate stands for the dimension that it lies along. */
function dimensionNamed(x: Subject, name: Axis | undefined, option: string): Dimension | undefined {
  if (name === undefined) return undefined;
  if (typeof name !== "string" || !Object.hasOwn(x.auxCoords, name))
    return dimensionAt(x, resolveAxis(name, x.dims.length, x.dims));
  const labels = x.auxCoords[name];
  if (labels.dims.length !== 1 || !("data" in labels))
    throw invalid(`${option} must lie along one dimension, which ${quote(name)} does not`);
  return { ...dimensionAt(x, x.dims.indexOf(labels.dims[0])), name, labels };
}

/** Such as "month = 3". */
export function labelAt({ name, labels }: Pick<Dimension, "name" | "labels">, index: number) {
  if (!labels) return `${name} = ${index}`;
  const units = "dtype" in labels ? shownUnits(labels.attrs) : "";
  const suffix = /^degree/.test(units) ? "°" : units && units !== "1" ? ` ${units}` : "";
  return `${name} = ${formatLabel(labels, index)}${suffix}`;
}

function subtitleOf({ auxCoords }: Subject, single: readonly Dimension[]): string {
  // A grid mapping is a scalar coordinate too, but its value means nothing.
  const scalars = Object.entries(auxCoords).flatMap(([name, labels]) =>
    labels.dims.length === 0 &&
    "data" in labels &&
    !["grid_mapping_name", "crs_wkt", "spatial_ref"].some((key) => key in labels.attrs)
      ? [{ name, labels }]
      : [],
  );
  const labelled = [...single.filter(({ labels }) => labels), ...scalars];
  return labelled.map((own) => labelAt(own, 0)).join(", ");
}

/** Heights and depths run up before latitudes do, and longitudes run across. */
function verticalFirst([first, second]: readonly Dimension[]): Dimension[] {
  const claim = (dimension: Dimension) =>
    ({ up: 2, down: 2, north: 1, "": 0, east: -1 })[directionOf(dimension)];
  return claim(second) > claim(first) ? [second, first] : [first, second];
}

function checkDistinct({ count, positionAt, labels, name, order }: PlotAxis): void {
  for (let rank = 1; labels && rank < count; rank++) {
    if (positionAt(rank) !== positionAt(rank - 1)) continue;
    const [before, index] = [rank - 1, rank].map((own) => order?.[own] ?? own);
    if (labels.data[before] !== labels.data[index]) throw tooClose(name);
    const label = labelAt({ name, labels }, index);
    throw invalid(`a map needs distinct labels, but ${label} repeats`);
  }
}

function aspectOf(axes: readonly PlotAxis[]): number | undefined {
  if (axes.map(directionOf).join() !== "north,east") return undefined;
  const [height, width] = axes.map(cellExtent).map(([low, high]) => high - low);
  return height / width;
}

function checkCount(dimension: Dimension | undefined, most: number, option: string): void {
  if (!dimension || dimension.length <= most) return;
  const { name, length } = dimension;
  throw invalid(`${option} takes up to ${most} positions, but ${quote(name)} has ${length}`);
}

export function layoutOf(subject: Subject, options: PlotOptions): Layout {
  checkPlotOptions(options);
  const { shape, attrs } = subject;
  if (shape.includes(0))
    throw invalid(`there is nothing to plot, since the shape is ${formatShape(shape)}`);
  const [x, y, panels, series] = (["x", "y", "col", "hue"] as const).map((option) =>
    dimensionNamed(subject, options[option], option),
  );
  const named = [x, y, panels, series].flatMap((own) => own?.axis ?? []);
  if (new Set(named).size < named.length)
    throw invalid("x, y, col and hue must lie along different dimensions");
  checkCount(panels, MOST_PANELS, "col");
  checkCount(series, MOST_SERIES, "hue");

  const others = shape.flatMap((_, axis) =>
    named.includes(axis) ? [] : [dimensionAt(subject, axis)],
  );
  const free = others.filter(({ length }) => length > 1);
  const count = free.length + [x, y].filter(Boolean).length;
  const kind =
    (options.bins === undefined && ({ 1: "line", 2: "map" } as const)[count]) || "histogram";
  checkKind(options, kind);
  if (options.cmap !== undefined) checkScheme(options.cmap);

  let drawn = kind === "histogram" ? [] : [y ?? [], free, x ?? []].flat();
  if (kind === "map" && !x && !y) drawn = verticalFirst(drawn);
  const axes = drawn.map(plotAxis);
  const unlabelled = axes.find((axis) => axis.count === 0);
  if (unlabelled) throw invalid(`all of the labels of ${quote(unlabelled.name)} are missing`);
  if (kind === "map") axes.forEach(checkDistinct);

  const isProfile = kind === "line" && y !== undefined;
  if (kind === "line" && !isProfile && options.yIncrease !== undefined)
    throw invalid("yIncrease is for a line only if y names its dimension");
  const rises = options.yIncrease ?? !(axes[0] && directionOf(axes[0]) === "down");
  const hasLabelsUp = kind === "map" || isProfile;
  const aspect = aspectOf(axes);
  const { panel } = gridOf(panels?.length, options, aspect, USUAL_MARGINS);
  return {
    kind,
    subject,
    options,
    title: options.title ?? nameOf(attrs),
    subtitle: subtitleOf(
      subject,
      others.filter(({ length }) => length === 1),
    ),
    panels,
    series,
    axes: axes.map((axis, at) =>
      withBlocks(axis, at === 0 && hasLabelsUp ? panel.height : panel.width),
    ),
    vertical: hasLabelsUp ? (rises ? "rising" : "falling") : "values",
    aspect,
  };
}
