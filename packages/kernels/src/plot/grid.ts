// Where the panels of a figure lie, in pixels.
import type { PlotOptions } from "./options.js";

export interface Margins {
  readonly top: number;
  readonly right: number;
  readonly bottom: number;
  readonly left: number;
}

export interface Grid {
  readonly width: number;
  readonly height: number;
  readonly columns: number;
  readonly panel: { readonly width: number; readonly height: number };
  /** The box around all of the panels. */
  readonly area: Margins;
  cornerOf(panel: number): { left: number; top: number };
}

/** Close enough to any figure's to choose how finely to draw it. */
export const USUAL_MARGINS: Margins = { top: 52, right: 96, bottom: 44, left: 52 };

const WIDTH = 760;
const USUAL_ASPECT = 0.55;
const [LEAST_SIDE, TALLEST_PANEL] = [20, 480];
export const COLUMN_GAP = 14;
/** Room above each panel for its label. */
const PANEL_HEADING = 24;

/** `panels` is undefined for a single plot, which needs no label of its own. */
export function gridOf(
  panels: number | undefined,
  options: PlotOptions,
  aspect: number | undefined,
  margins: Margins,
): Grid {
  const count = panels ?? 1;
  const columns = Math.min(count, options.colWrap ?? (count === 4 ? 2 : count > 15 ? 4 : 3));
  const rows = Math.ceil(count / columns);
  const heading = panels === undefined ? 0 : PANEL_HEADING;
  const across = margins.left + margins.right + (columns - 1) * COLUMN_GAP;
  const down = margins.top + margins.bottom + rows * heading;

  let width = ((options.width ?? WIDTH) - across) / columns;
  let height = width * (aspect ?? USUAL_ASPECT);
  if (options.height !== undefined) {
    height = (options.height - down) / rows;
  } else if (aspect !== undefined && options.width === undefined && height > TALLEST_PANEL) {
    [width, height] = [Math.max(TALLEST_PANEL / aspect, TALLEST_PANEL / 3), TALLEST_PANEL];
  }
  // A narrow strip would be too thin to read in its true proportions.
  if (options.height === undefined) height = Math.min(Math.max(height, width / 6), width * 3);
  [width, height] = [width, height].map((side) => Math.round(Math.max(side, LEAST_SIDE)));

  const right = margins.left + columns * width + (columns - 1) * COLUMN_GAP;
  const bottom = margins.top + rows * (heading + height);
  return {
    width: options.width ?? Math.max(right + margins.right, WIDTH * 0.6),
    height: options.height ?? bottom + margins.bottom,
    columns,
    panel: { width, height },
    area: { left: margins.left, top: margins.top + heading, right, bottom },
    cornerOf: (panel) => ({
      left: margins.left + (panel % columns) * (width + COLUMN_GAP),
      top: margins.top + heading + Math.floor(panel / columns) * (heading + height),
    }),
  };
}
