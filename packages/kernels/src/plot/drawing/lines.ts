// One dimension as a line, or with `hue` as several.
import { type Content, markup } from "../../display/markup.js";
import { blockCount, blockText } from "../blocking.js";
import type { Figure } from "../figure.js";
import { type Layout, labelAt } from "../layout.js";
import { type Dimension, limited, shownUnits } from "../scales/axis.js";
import { lineColours } from "../scales/colours.js";
import { valueTicker } from "../scales/ticks.js";
import { type Extent, finiteExtent } from "../values.js";
import { type Chart, figureOf, type Ruler } from "./frame.js";
import { fitted, widestOf } from "./text.js";

const [KEY_ROW, KEY_LINE, WIDEST_KEY] = [15, 16, 170];
/** The share of the values' range that stays free at each end. */
const HEADROOM = 0.04;
/** A point that lies further than this many pixels outside the panel is drawn at that distance. */
const FURTHEST = 1e6;

function keyOf(series: Dimension, colours: readonly string[]): Chart["legend"] {
  const entries = Array.from({ length: series.length }, (_, at) => ({
    text: fitted(labelAt(series, at), WIDEST_KEY),
  }));
  return {
    width: 2 * KEY_LINE + widestOf(entries),
    draw({ top, right, bottom }) {
      const step = Math.min(KEY_ROW, (bottom - top) / entries.length);
      return entries.map(({ text }, at) => {
        const y = top + (at + 0.5) * step;
        return markup`<path d="M${right + 10} ${y}h${KEY_LINE}" stroke="${colours[at]}" stroke-width="2"/>
          <text x="${right + 2 * KEY_LINE}" y="${y + 4}">${text}</text>`;
      });
    },
  };
}

/** Each run is a list of points without a gap. A point alone would not show in a line, so it is a dot. */
function pathsOf(runs: readonly string[][], colour: string): Content {
  const lines = runs.filter((run) => run.length > 1).map((run) => `M${run.join("L")}`);
  const dots = runs.filter((run) => run.length === 1).map(([point]) => `M${point}h0`);
  const path = (parts: string[], width: number) =>
    parts.length === 0
      ? ""
      : markup`<path d="${parts.join("")}" fill="none" stroke="${colour}" stroke-width="${width}"
          stroke-linejoin="round" stroke-linecap="round"/>`;
  return [path(lines, 1.4), path(dots, 3.5)];
}

function valueRuler({ subject, options }: Layout, lows: Float64Array, highs: Float64Array): Ruler {
  const [[a, b], [c, d]] = [lows, highs].map(finiteExtent);
  const [low, high] = [Math.min(a, c), Math.max(b, d)];
  const room = low < high ? HEADROOM * (high - low) : 0;
  return {
    extent: limited([low - room, high + room], options.vmin, options.vmax),
    ticker: valueTicker(subject),
    title: shownUnits(subject.attrs),
  };
}

/**
 * `lows` and `highs` have the least and the greatest value of each block, as `blockValues` orders them.
 * The line goes through both, so that no spike is lost.
 */
export function drawLines(layout: Layout, lows: Float64Array, highs: Float64Array): Figure {
  const { series, axes, vertical } = layout;
  const [axis] = axes;
  const { count, block, starts, positionAt } = axis;
  const [lines, length] = [series?.length ?? 1, blockCount(axis)];
  const colours = lineColours(lines);
  const extent: Extent = limited([positionAt(0), positionAt(count - 1)]);
  const rulers = [{ ...axis, extent }, valueRuler(layout, lows, highs)];
  const [across, up] = vertical === "values" ? rulers : rulers.toReversed();
  return figureOf(layout, {
    across,
    up,
    note: block > 1 ? `the least and greatest of ${blockText(axis)} values at a time` : undefined,
    legend: series && keyOf(series, colours),
    drawPanel(panel, { x, y }) {
      const pointAt = (position: number, value: number) =>
        (vertical === "values" ? [x(position), y(value)] : [x(value), y(position)])
          .map((pixels) => Math.round(Math.min(Math.max(pixels, -FURTHEST), FURTHEST) * 10) / 10)
          .join(" ");
      return Array.from({ length: lines }, (_, line) => {
        const runs: string[][] = [[]];
        for (let at = 0; at < length; at++) {
          const index = (panel * lines + line) * length + at;
          const values = [...new Set([lows[index], highs[index]])].filter(Number.isFinite);
          const middle = (starts[at] + starts[at + 1] - 1) / 2;
          const position = positionAt(Math.floor(middle));
          if (values.length === 0) runs.push([]);
          runs[runs.length - 1].push(...values.map((value) => pointAt(position, value)));
        }
        return pathsOf(runs, colours[line]);
      });
    },
  });
}
