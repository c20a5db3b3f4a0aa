import { createRequire } from "node:module";
import type * as Dagre from "@dagrejs/dagre";
import { formatBytes } from "../plan/bytes.js";
import type { PlanStage } from "./plan.js";
import { counted, escapeMarkup, summariseSteps } from "./words.js";

const CHARACTER_WIDTH = 7.3;
const LINE_HEIGHT = 17;
const PADDING = 10;

const STYLE = 'font-family="ui-monospace, Menlo, Consolas, monospace" font-size="12"';
const ARROW =
  '<marker id="lazarr-arrow" viewBox="0 0 8 8" refX="8" refY="4" markerWidth="7" markerHeight="7" orient="auto"><path d="M0 0L8 4L0 8z" fill="#64748b"/></marker>';

function linesOf({ name, steps, tasks, peakMemory }: PlanStage, index: number) {
  return [
    { text: `${index + 1}. ${name}`, style: 'font-weight="bold" fill="#0f172a"', tip: "" },
    ...summariseSteps(steps).map(({ operation, method, reason }) => ({
      text: `${operation} [${method}]`,
      style: 'fill="#1e293b"',
      tip: reason,
    })),
    {
      text: `${counted(tasks, "task")}, ${formatBytes(peakMemory)}`,
      style: 'fill="#475569"',
      tip: "",
    },
  ];
}

/** A box for each stage, whose steps show their reasons as tooltips. */
export function planDiagram(
  stages: readonly PlanStage[],
  edges: readonly (readonly [number, number])[],
): string {
  // Loaded on first use: most programs never draw a plan.
  const { graphlib, layout }: typeof Dagre = createRequire(import.meta.url)("@dagrejs/dagre");
  const graph = new graphlib.Graph().setGraph({ marginx: 2, marginy: 2, ranksep: 32 });
  const lines = stages.map(linesOf);
  lines.forEach((own, index) => {
    const width =
      Math.ceil(own.reduce((most, { text }) => Math.max(most, text.length), 0) * CHARACTER_WIDTH) +
      2 * PADDING;
    graph.setNode(String(index), { width, height: own.length * LINE_HEIGHT + 2 * PADDING });
  });
  for (const [from, to] of edges) graph.setEdge(String(from), String(to), {});
  layout(graph);

  const boxes = lines.map((own, index) => {
    const { x = 0, y = 0, width, height } = graph.node(String(index));
    const texts = own.map(({ text, style, tip }, line) => {
      const title = tip && `<title>${escapeMarkup(tip)}</title>`;
      return `<text x="${PADDING}" y="${PADDING + (line + 0.75) * LINE_HEIGHT}" ${style}>${escapeMarkup(text)}${title}</text>`;
    });
    const frame = `<rect width="${width}" height="${height}" rx="6" fill="#f1f5f9" stroke="#64748b"/>`;
    return `<g transform="translate(${x - width / 2} ${y - height / 2})">${frame}${texts.join("")}</g>`;
  });
  const arrows = graph.edges().map((edge: Dagre.Edge) => {
    const points = graph.edge(edge).points.map(({ x, y }: { x: number; y: number }) => `${x},${y}`);
    return `<polyline points="${points.join(" ")}" fill="none" stroke="#64748b" marker-end="url(#lazarr-arrow)"/>`;
  });
  const { width, height } = graph.graph();
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" ${STYLE}>${ARROW}${arrows.join("")}${boxes.join("")}</svg>`;
}
