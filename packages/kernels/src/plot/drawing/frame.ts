// What every kind of plot has around its data: a title, panels, and axes with ticks.
import { formatSizes } from "../../display/facts.js";
import { type Content, markup } from "../../display/markup.js";
import { Figure } from "../figure.js";
import { COLUMN_GAP, type Grid, gridOf, USUAL_MARGINS } from "../grid.js";
import { type Layout, labelAt } from "../layout.js";
import { type Tick, type Ticker, withDay } from "../scales/ticks.js";
import type { Extent } from "../values.js";
import {
  FAINT_INK,
  FONT_SIZE,
  fitted,
  fittingTicks,
  INK,
  uprightText,
  widestOf,
  widthOf,
} from "./text.js";

export interface Ruler {
  readonly extent: Extent;
  readonly ticker: Ticker;
  readonly title: string;
}

/** Turns positions on the two rulers into pixels from a panel's top left corner. */
export interface Canvas {
  readonly width: number;
  readonly height: number;
  x(position: number): number;
  y(position: number): number;
}

export interface Chart {
  readonly across: Ruler;
  readonly up: Ruler;
  /** Says how the values were reduced, if they were. */
  readonly note?: string;
  /** A colour bar or a key to the lines, to the right of the panels. */
  readonly legend?: { readonly width: number; draw(area: Grid["area"]): Content };
  /** What is drawn outside the panel is cut off. */
  drawPanel(panel: number, canvas: Canvas): Content;
}

const TITLE_SIZE = 14;
const [TICK, PADDING, LINE] = [4, 12, 17];

function canvasOf({ across, up }: Chart, { width, height }: Grid["panel"], falls: boolean): Canvas {
  const share = ({ extent: [low, high] }: Ruler, at: number) => (at - low) / (high - low);
  return {
    width,
    height,
    x: (position) => width * share(across, position),
    y: (position) => height * (falls ? share(up, position) : 1 - share(up, position)),
  };
}

function axesOf(canvas: Canvas, ticks: Record<"across" | "up", Tick[]>, shown: Sides): Content {
  const { width, height, x, y } = canvas;
  const marks = [
    ...ticks.across.map(({ position }) => markup`M${x(position)} ${height}v${TICK}`),
    ...ticks.up.map(({ position }) => markup`M0 ${y(position)}h${-TICK}`),
  ];
  const hasRoom = ({ position, text }: Tick) =>
    Math.min(x(position), width - x(position)) + shown.overhang >= widthOf(text) / 2;
  const below = ({ position, text }: Tick) =>
    markup`<text x="${x(position)}" y="${height + TICK + 12}" text-anchor="middle">${text}</text>`;
  const beside = ({ position, text }: Tick) =>
    markup`<text x="${-TICK - 3}" y="${y(position) + 4}" text-anchor="end">${text}</text>`;
  return [
    markup`<path d="M0 0h${width}v${height}H0z${marks}" fill="none" stroke="${FAINT_INK}"/>`,
    shown.below ? ticks.across.filter(hasRoom).map(below) : "",
    shown.beside ? ticks.up.map(beside) : "",
  ];
}

/** Panels share their axes, so only the outer ones have the ticks' texts. */
interface Sides {
  readonly below: boolean;
  readonly beside: boolean;
  /** How far a text below the panel may reach past its sides, in pixels. */
  readonly overhang: number;
}

function headingOf(title: string, subtitle: string, { area, width }: Grid): Content {
  const room = width - area.left - PADDING;
  const first = PADDING + 12;
  return [
    title &&
      markup`<text x="${area.left}" y="${first}" font-size="${TITLE_SIZE}" font-weight="600">${fitted(title, room, TITLE_SIZE)}</text>`,
    subtitle &&
      markup`<text x="${area.left}" y="${title ? first + LINE : first}" fill="${FAINT_INK}">${fitted(subtitle, room)}</text>`,
  ];
}

export function figureOf(layout: Layout, chart: Chart): Figure {
  const { kind, subject, panels, options, aspect, title } = layout;
  const { across, up, legend } = chart;
  const subtitle = [layout.subtitle, chart.note].filter(Boolean).join("; ");

  // The left margin depends on the ticks, and those on the panel's height, so they are chosen first.
  const usual = gridOf(panels?.length, options, aspect, USUAL_MARGINS).panel;
  const upTicks = fittingTicks(up.ticker, up.extent, usual.height, true);
  const upTitle = withDay(up.title, upTicks);
  const hasAcrossTitle =
    withDay(across.title, fittingTicks(across.ticker, across.extent, usual.width, false)) !== "";
  const grid = gridOf(panels?.length, options, aspect, {
    top: PADDING + 4 + LINE * [title, subtitle].filter(Boolean).length,
    right: PADDING + (legend?.width ?? 2 * PADDING),
    bottom: PADDING + LINE * (hasAcrossTitle ? 2 : 1),
    left: Math.ceil(PADDING + (upTitle ? LINE : 0) + widestOf(upTicks) + TICK + 3),
  });
  const { width, height, area, columns } = grid;
  const canvas = canvasOf(chart, grid.panel, layout.vertical === "falling");
  const ticks = {
    across: fittingTicks(across.ticker, across.extent, canvas.width, false),
    up: upTicks,
  };

  const count = panels?.length ?? 1;
  const overhang = columns > 1 ? COLUMN_GAP / 2 : Math.min(area.left, width - area.right);
  const drawn = Array.from({ length: count }, (_, panel) => {
    const { left, top } = grid.cornerOf(panel);
    const label = panels && fitted(labelAt(panels, panel), canvas.width);
    const sides = { below: panel + columns >= count, beside: panel % columns === 0, overhang };
    return markup`<g transform="translate(${left} ${top})">
      <svg width="${canvas.width}" height="${canvas.height}" overflow="hidden" aria-hidden="true">${chart.drawPanel(panel, canvas)}</svg>
      ${axesOf(canvas, ticks, sides)}${label ? markup`<text y="-5">${label}</text>` : ""}</g>`;
  });

  const description = `${kind} of ${title || "an array"} ${formatSizes(subject.dims, subject.shape)}`;
  const svg = markup`<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}"
    viewBox="0 0 ${width} ${height}" role="img" aria-label="${description}"
    font-family="system-ui, sans-serif" font-size="${FONT_SIZE}" fill="${INK}">
    <rect width="100%" height="100%" fill="#fff"/>
    ${headingOf(title, subtitle, grid)}${drawn}${legend?.draw(area) ?? ""}
    <text x="${(area.left + area.right) / 2}" y="${area.bottom + 2 * LINE}" text-anchor="middle">${fitted(withDay(across.title, ticks.across), area.right - area.left)}</text>
    ${uprightText(upTitle, PADDING + 8, (area.top + area.bottom) / 2, area.bottom - area.top)}</svg>`;
  // XML has no place for a lone surrogate or a noncharacter.
  return new Figure(`${svg.source.replace(/[\p{Cs}\ufffe\uffff]/gu, "\ufffd")}\n`, description);
}
