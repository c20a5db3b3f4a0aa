// Any number of dimensions as a histogram of the values.
import { isFloat } from "../../array/dtype.js";
import { markup } from "../../display/markup.js";
import type { Figure } from "../figure.js";
import type { Layout } from "../layout.js";
import { limited, shownUnits } from "../scales/axis.js";
import { lineColours } from "../scales/colours.js";
import { scales } from "../scales/d3.js";
import { integerTicks, valueTicker } from "../scales/ticks.js";
import type { Extent } from "../values.js";
import { figureOf } from "./frame.js";

const USUAL_BINS = 40;

const LARGEST_FLOAT32 = 3.4028234663852886e38;

const toFloat32 = (value: number) =>
  Math.fround(Math.min(Math.max(value, -LARGEST_FLOAT32), LARGEST_FLOAT32));

function roundEdges(low: number, high: number, isInteger: boolean): number[] {
  if (!isInteger)
    return scales().scaleLinear([low, high], [0, 1]).nice(USUAL_BINS).ticks(USUAL_BINS);
  // Each bin holds equally many integers, and none lies on an edge.
  const [first, last] = [Math.ceil(low), Math.floor(high)];
  const width = Math.ceil((last - first + 1) / (1.5 * USUAL_BINS));
  const length = Math.ceil((last - first + 1) / width) + 1;
  return Array.from({ length }, (_, at) => first - 0.5 + at * width);
}

/** The edges of the bins, given the extent of the finite values. The last bin includes its upper edge. */
export function binEdgesOf({ subject: { dtype }, options }: Layout, extent: Extent): number[] {
  const { bins, vmin, vmax } = options;
  const [low, high] = limited(extent, vmin, vmax);
  const evenEdges = (count: number) =>
    Array.from({ length: count + 1 }, (_, at) =>
      at === count ? high : low + ((high - low) * at) / count,
    );
  const isFree = bins === undefined && vmin === undefined && vmax === undefined;
  const round = isFree ? roundEdges(low, high, !isFloat(dtype)) : [];
  const covers = round[0] <= low && round[round.length - 1] >= high;
  const edges = covers ? round : evenEdges(bins ?? USUAL_BINS);
  // Values that are nearly equal can leave no room between two edges.
  const distinct = [...new Set(dtype === "float32" ? edges.map(toFloat32) : edges)];
  if (distinct.length > 1) return distinct;
  const margin = Math.max(Math.abs(low) * 1e-6, 1e-37);
  return [low - margin, low + margin].map(toFloat32);
}

/** `counts` has the bins of each panel in turn. */
export function drawHistogram(layout: Layout, edges: number[], counts: Float64Array): Figure {
  const { subject } = layout;
  const bins = edges.length - 1;
  const tallest = counts.reduce((most, count) => Math.max(most, count), 1);
  return figureOf(layout, {
    across: {
      extent: [edges[0], edges[bins]],
      ticker: valueTicker(subject),
      title: shownUnits(subject.attrs),
    },
    up: { extent: [0, 1.04 * tallest], ticker: integerTicks, title: "count" },
    drawPanel(panel, { x, y, height }) {
      const steps = edges
        .slice(1)
        .map((edge, bin) => markup`V${y(counts[panel * bins + bin])}H${x(edge)}`);
      return markup`<path d="M0 ${height}${steps}V${height}z" fill="${lineColours(1)[0]}"/>`;
    },
  });
}
