// Two dimensions as coloured cells, with a colour bar.
import { type Markup, markup } from "../../display/markup.js";
import { timeScaleOf } from "../../time/units.js";
import { type BlockedAxis, blockCount, blockText, CELLS_PER_PIXEL } from "../blocking.js";
import type { Figure } from "../figure.js";
import type { Layout } from "../layout.js";
import { cellExtent, edgeAt, shownUnits } from "../scales/axis.js";
import { type ColourScale, colourScale, LEVELS, levelOf } from "../scales/colours.js";
import { valueTicker, withDay } from "../scales/ticks.js";
import { type Chart, figureOf } from "./frame.js";
import { pngUrl } from "./png.js";
import { FAINT_INK, fittingTicks, uprightText, widestOf } from "./text.js";

/** Shows through where values are missing. No diverging scheme has so dark a middle. */
const MISSING = "#c8ccd2";
const [BAR_GAP, BAR_WIDTH, BAR_END, TALLEST_BAR] = [16, 14, 10, 360];

const image = (url: string, width: number, height: number): Markup =>
  markup`<image width="${width}" height="${height}" preserveAspectRatio="none"
    image-rendering="optimizeSpeed" style="image-rendering:pixelated" href="${url}"/>`;

/** The block that each pixel of the image shows. Blocks of one size get a pixel each. */
function blocksOfPixels(axis: BlockedAxis, pixels: number): number[] {
  const count = blockCount(axis);
  const [low, high] = cellExtent(axis);
  const ends = Array.from({ length: count }, (_, at) => {
    const edge = edgeAt(axis, axis.starts[at + 1]);
    return (edge - low) / (high - low);
  });
  const isEven = ends.every((end, at) => Math.abs(end * count - (at + 1)) < 0.01);
  const length = isEven ? count : Math.ceil(pixels * CELLS_PER_PIXEL);
  let block = 0;
  return Array.from({ length }, (_, pixel) => {
    while (ends[block] < (pixel + 0.5) / length) block++;
    return block;
  });
}

/** An end of the bar is pointed if there are values beyond it. */
function colourBar({ extent, exceeded, palette }: ColourScale, layout: Layout): Chart["legend"] {
  const { attrs, dtype } = layout.subject;
  const isExact = layout.axes.every(({ block }) => block === 1);
  const ticker = valueTicker({ attrs, dtype: isExact ? dtype : "float64" });
  const most = fittingTicks(ticker, extent, TALLEST_BAR, true);
  const [units, textWidth] = [withDay(shownUnits(attrs), most), widestOf(most)];
  const levels = Uint8Array.from({ length: LEVELS }, (_, at) => LEVELS - 1 - at);
  const pointedEnd = (level: number, y: number, rise: number) =>
    markup`<path d="M0 ${y}l${BAR_WIDTH / 2} ${-rise}l${BAR_WIDTH / 2} ${rise}z"
      fill="rgb(${palette.subarray(3 * level, 3 * level + 3).join()})"/>`;
  return {
    width: BAR_GAP + BAR_WIDTH + 8 + textWidth + (units ? 16 : 0),
    draw({ top, right, bottom }) {
      const height = Math.min(
        bottom - top - (exceeded.includes(true) ? 2 * BAR_END : 0),
        TALLEST_BAR,
      );
      const ticks = fittingTicks(ticker, extent, height, true).map(({ position, text }) => {
        const y = height * ((extent[1] - position) / (extent[1] - extent[0]));
        return markup`<path d="M${BAR_WIDTH} ${y}h4" stroke="${FAINT_INK}"/>
          <text x="${BAR_WIDTH + 7}" y="${y + 4}">${text}</text>`;
      });
      return markup`<g transform="translate(${right + BAR_GAP} ${(top + bottom - height) / 2})">
        ${image(pngUrl(levels, 1, palette), BAR_WIDTH, height)}
        ${exceeded[0] ? pointedEnd(0, height, -BAR_END) : ""}${exceeded[1] ? pointedEnd(LEVELS - 1, 0, BAR_END) : ""}
        ${ticks}${uprightText(units, BAR_WIDTH + 22 + textWidth, height / 2, height + 40)}</g>`;
    },
  };
}

/** `values` has the mean of each block, as `blockValues` orders them. */
export function drawMap(layout: Layout, values: Float64Array): Figure {
  const [up, across] = layout.axes;
  const [height, width] = layout.axes.map(blockCount);
  const scale = colourScale(values, layout.options, !timeScaleOf(layout.subject.attrs));
  const rulerOf = (axis: BlockedAxis) => ({ ...axis, extent: cellExtent(axis) });
  return figureOf(layout, {
    across: rulerOf(across),
    up: rulerOf(up),
    note:
      up.block * across.block > 1
        ? `means of ${blockText(up)} × ${blockText(across)} values`
        : undefined,
    legend: colourBar(scale, layout),
    drawPanel(panel, canvas) {
      const rows = blocksOfPixels(up, canvas.height);
      if (layout.vertical === "rising") rows.reverse();
      const columns = blocksOfPixels(across, canvas.width);
      const levels = new Uint8Array(rows.length * columns.length);
      let pixel = 0;
      for (const row of rows) {
        const first = (panel * height + row) * width;
        for (const column of columns)
          levels[pixel++] = levelOf(values[first + column], scale.extent);
      }
      return [
        markup`<rect width="${canvas.width}" height="${canvas.height}" fill="${MISSING}"/>`,
        image(pngUrl(levels, columns.length, scale.palette), canvas.width, canvas.height),
      ];
    },
  });
}
