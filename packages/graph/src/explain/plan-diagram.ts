// A plan's stages as boxes, with an arrow from each to those that read what it made.
import { createRequire } from "node:module";
import type * as Dagre from "@dagrejs/dagre";
import { ACCENT, counted, formatBytes, type Markup, markup, shortened } from "#kernels/display";
import { type PlanStage, summariseSteps } from "./stages.js";

export type Edge = readonly [from: number, to: number];

const CHARACTER_WIDTH = 7.25;
const HEADING = 28;
const ROW = 22;
const FOOTING = 34;
const PADDING = 12;
const LONGEST_NAME = 48;
/** More stages would be unreadable, and the layout overflows the stack on a few thousand. */
const MOST_STAGES = 60;

const peakOf = (stages: readonly PlanStage[]) =>
  stages.reduce((most, { peakMemory }) => Math.max(most, peakMemory), 0);

const widthOf = (text: string) => text.length * CHARACTER_WIDTH;

/** Draws one stage. `peak` is the plan's peak memory, and a bar shows the stage's share of it. */
function stageBox(stage: PlanStage, index: number, peak: number) {
  const title = `${index + 1}. ${shortened(stage.name, LONGEST_NAME)}`;
  const [tasks, memory] = [counted(stage.tasks, "task"), formatBytes(stage.peakMemory)];
  const steps = summariseSteps(stage.steps).map((step) => ({
    ...step,
    operation: shortened(step.operation, LONGEST_NAME),
  }));
  const lines = [title, tasks + memory, ...steps.map((step) => step.operation + step.method)];
  const inner = lines.reduce((most, line) => Math.max(most, widthOf(line) + 32), 160);
  const [width, end] = [inner + 2 * PADDING, inner + PADDING];
  const height = HEADING + 6 + steps.length * ROW + FOOTING;

  const rows = steps.map(({ operation, method, reason }, row) => {
    const [top, pill] = [HEADING + 6 + row * ROW, widthOf(method) + 12];
    return markup`<g><title>${reason}</title>
      <text x="${PADDING}" y="${top + 15}">${operation}</text>
      <rect x="${end - pill}" y="${top + 2}" width="${pill}" height="18" rx="9" fill="${ACCENT}"
        opacity=".2"/>
      <text x="${end - pill / 2}" y="${top + 15}" text-anchor="middle">${method}</text></g>`;
  });
  const bar = (length: number, fill: string) =>
    markup`<rect x="${PADDING}" y="${height - 12}" width="${length}" height="4" rx="2"
      fill="${fill}"/>`;
  const content = markup`
    <path d="M0 ${HEADING}V7q0-7 7-7H${width - 7}q7 0 7 7V${HEADING}z" fill="${ACCENT}" opacity=".2"/>
    <rect width="${width}" height="${height}" rx="7" fill="none" stroke="${ACCENT}"/>
    <text x="${PADDING}" y="18" font-weight="bold">${title}</text>${rows}
    <g opacity=".75"><text x="${PADDING}" y="${height - 17}">${tasks}</text>
      <text x="${end}" y="${height - 17}" text-anchor="end">${memory}</text></g>
    ${bar(inner, "#8884")}${bar((inner * stage.peakMemory) / (peak || 1), ACCENT)}`;
  return { width, height, content };
}

/** A curve through the points that arrives from above. */
function arrow(points: readonly { x: number; y: number }[]): Markup {
  const tip = points[points.length - 1];
  const curve = points.with(-1, { x: tip.x, y: tip.y - 7 }).map(({ x, y }, index, all) => {
    if (index === 0) return markup`M${x} ${y}`;
    const middle = (all[index - 1].y + y) / 2;
    return markup`C${all[index - 1].x} ${middle} ${x} ${middle} ${x} ${y}`;
  });
  return markup`<path d="${curve}" fill="none" stroke="#888" stroke-width="1.4"/>
    <path d="M${tip.x} ${tip.y}l-4.5-8h9z" fill="#888"/>`;
}

/** The stages that get a box each, and one box for all the rest. */
function abridged(stages: readonly PlanStage[], edges: readonly Edge[]) {
  if (stages.length <= MOST_STAGES + 1) return { stages, edges };
  const others = stages.slice(MOST_STAGES);
  const rest = {
    name: `this and ${counted(others.length - 1, "later stage")}`,
    steps: [],
    tasks: others.reduce((sum, { tasks }) => sum + tasks, 0),
    peakMemory: peakOf(others),
  };
  return {
    stages: [...stages.slice(0, MOST_STAGES), rest],
    edges: edges.flatMap(([from, to]): Edge[] =>
      from < MOST_STAGES ? [[from, Math.min(to, MOST_STAGES)]] : [],
    ),
  };
}

/**
 * Draws the plan as SVG. With `paper` it has its own background and text colour. Otherwise the text takes the
 * colour of the page around it.
 */
export function planDiagram(all: readonly PlanStage[], links: readonly Edge[], paper: boolean) {
  const { stages, edges } = abridged(all, links);
  // Loaded on first use: most programs never draw a plan.
  const { graphlib, layout }: typeof Dagre = createRequire(import.meta.url)("@dagrejs/dagre");
  const margin = paper ? 10 : 2;
  const graph = new graphlib.Graph().setGraph({
    marginx: margin,
    marginy: margin,
    ranksep: 36,
    nodesep: 24,
  });
  const peak = peakOf(stages);
  const boxes = stages.map((stage, index) => stageBox(stage, index, peak));
  for (const [index, { width, height }] of boxes.entries()) {
    graph.setNode(String(index), { width, height });
  }
  for (const [from, to] of edges) graph.setEdge(String(from), String(to), {});
  layout(graph);

  const placed = boxes.map(({ width, height, content }, index) => {
    const { x = 0, y = 0 } = graph.node(String(index));
    return markup`<g transform="translate(${x - width / 2} ${y - height / 2})">${content}</g>`;
  });
  // The layout may meet a box at its side. An arrow is easier to follow from bottom to top.
  const edgeOf = (name: string, toward: number, side: 1 | -1) => {
    const { x = 0, y = 0, width, height } = graph.node(name);
    const reach = width / 2 - 20;
    return { x: Math.min(Math.max(toward, x - reach), x + reach), y: y + (side * height) / 2 };
  };
  const arrows = graph.edges().map((edge: Dagre.Edge) => {
    const between = graph.edge(edge).points.slice(1, -1);
    const [from, to] = [edgeOf(edge.v, between[0].x, 1), edgeOf(edge.w, between.at(-1).x, -1)];
    return arrow([from, ...between, to]);
  });
  const { width, height } = stages.length > 0 ? graph.graph() : { width: 0, height: 0 };
  return markup`<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}"
      viewBox="0 0 ${width} ${height}" fill="${paper ? "#1c2430" : "currentColor"}" font-size="12"
      font-family="ui-monospace, Menlo, Consolas, monospace">
    ${paper ? markup`<rect width="100%" height="100%" rx="8" fill="#fff"/>` : ""}${arrows}${placed}
    </svg>`;
}
