// The edges and the labels of bins, for groups and histograms alike.
import { type Attrs, checkEdges, invalid, NDArray, quote, shareInstants } from "#kernels";
import { timeUnitsOf } from "#kernels/time";
import { numberCoordinate, viewOfLabels } from "../coordinates/values.js";
import { borrowedNode, evaluate } from "../evaluate.js";
import { inUnits } from "../time/conversion.js";

/** The edges for values that have these attributes. Times are converted to the units of the values. */
export function binEdges(given: unknown, attrs: Attrs, what: string): Float64Array {
  const edges = checkEdges(given, what);
  if (!(given instanceof NDArray)) return edges;
  const [from, to] = [timeUnitsOf(given), timeUnitsOf({ attrs, dtype: "float64" })];
  if (!from || !to) return edges;
  if (shareInstants(from, to))
    return checkEdges(evaluate(inUnits(borrowedNode(viewOfLabels(given)), from, to)), what);
  throw invalid(
    `${what} count ${quote(given.attrs.units)}, which cannot be converted to the values' ${quote(attrs.units)}. Both must be durations, or dates of one calendar`,
  );
}

/** Labels each bin by its middle, and records `edges` and `closed` among the attributes. */
export function binLabels(
  name: string,
  edges: Float64Array,
  closed: "left" | "right",
  attrs: Attrs = {},
): NDArray {
  const middles = edges.subarray(1).map((edge, bin) => edges[bin] / 2 + edge / 2);
  return numberCoordinate(name, middles, { ...attrs, edges: [...edges], closed });
}
