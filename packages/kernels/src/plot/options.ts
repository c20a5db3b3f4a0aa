import type { Axis } from "../array/axes.js";
import { invalid, quote } from "../check/errors.js";
import { checkBoolean, checkInteger, checkNumber, checkString } from "../check/values.js";

/** How to draw an array. The names are those of xarray's `plot`. */
export interface PlotOptions {
  /** What runs across: a dimension, or a coordinate along one. */
  x?: Axis;
  /** What runs up. For a line, this puts the values across, as in a vertical profile. */
  y?: Axis;
  /** Draws a panel for each position along this dimension. */
  col?: Axis;
  /** The number of panels in a row. */
  colWrap?: number;
  /** Draws a line for each position along this dimension. */
  hue?: Axis;
  /** Draws a histogram with this many bins, whatever the dimensions. */
  bins?: number;
  /** By default the attribute `long_name`, or else `standard_name`. */
  title?: string;
  /** Of the whole figure, in pixels. 760 by default. */
  width?: number;
  /** Of the whole figure, in pixels. By default a map keeps its proportions. */
  height?: number;
  /** The least value on the colour bar, or on the axis of the values. */
  vmin?: number;
  /** The greatest value on the colour bar, or on the axis of the values. */
  vmax?: number;
  /** The middle of a diverging colour scale. By default 0 if there are values on both sides of it. */
  center?: number | false;
  /** Limits the colours to the 2nd and 98th percentiles, so that outliers do not flatten the map. */
  robust?: boolean;
  /** One of d3's colour schemes, such as "magma" or "BrBG". A name that ends in "_r" is reversed. */
  cmap?: string;
  /** False turns the vertical axis over. That is the default for depths and pressures. */
  yIncrease?: boolean;
}

export const PLOT_OPTIONS = [
  ...["x", "y", "col", "colWrap", "hue", "bins", "title", "width", "height"],
  ...["vmin", "vmax", "center", "robust", "cmap", "yIncrease"],
] as readonly (keyof PlotOptions)[];

export type PlotKind = "line" | "map" | "histogram";

/** The options that apply to only some kinds of plot. */
const KINDS_OF: Partial<Record<keyof PlotOptions, readonly PlotKind[]>> = {
  x: ["line", "map"],
  y: ["line", "map"],
  yIncrease: ["line", "map"],
  hue: ["line"],
  center: ["map"],
  robust: ["map"],
  cmap: ["map"],
};

const MOST_BINS = 1000;
const [LEAST_PIXELS, MOST_PIXELS] = [100, 8000];

export function checkPlotOptions(options: PlotOptions): void {
  const { colWrap, bins, title, width, height, vmin, vmax, center, robust, cmap, yIncrease } =
    options;
  for (const [name, value] of Object.entries({ vmin, vmax, center })) {
    if (value === undefined || Number.isFinite(value) || (name === "center" && value === false))
      continue;
    throw invalid(`${name} must be a finite number, not ${quote(value)}`);
  }
  if (vmin !== undefined && vmax !== undefined && vmin >= vmax)
    throw invalid(`vmin must be less than vmax, but they are ${vmin} and ${vmax}`);
  if (width !== undefined) checkNumber(width, "width", LEAST_PIXELS, MOST_PIXELS);
  if (height !== undefined) checkNumber(height, "height", LEAST_PIXELS, MOST_PIXELS);
  if (bins !== undefined) checkNumber(checkInteger(bins, "bins"), "bins", 1, MOST_BINS);
  if (colWrap !== undefined) checkInteger(colWrap, "colWrap", 1);
  if (colWrap !== undefined && options.col === undefined) throw invalid("colWrap needs col");
  if (title !== undefined) checkString(title, "title");
  if (cmap !== undefined) checkString(cmap, "cmap");
  if (robust !== undefined) checkBoolean(robust, "robust");
  if (yIncrease !== undefined) checkBoolean(yIncrease, "yIncrease");
}

/** Refuses an option that a plot of this kind would ignore. */
export function checkKind(options: PlotOptions, kind: PlotKind): void {
  for (const name of PLOT_OPTIONS) {
    const kinds = KINDS_OF[name];
    if (options[name] === undefined || !kinds || kinds.includes(kind)) continue;
    throw invalid(`${name} is for a ${kinds.join(" or a ")}, but this array makes a ${kind}`);
  }
}
