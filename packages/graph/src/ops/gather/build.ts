import { interleave, omit } from "../../ir/boxes.js";
import { makeNode } from "../../ir/build.js";
import type { Node } from "../../ir/node.js";
import { wholeOf } from "../../ir/pushdown.js";
import type { Range } from "../../ir/ranges.js";
import { sliced } from "../view/build.js";
import { listNode } from "./positions.js";

/** The range along each indexed axis, if the entries are evenly spaced along the first and equal on the others. */
export function evenRanges(positions: Float64Array, rank: number): Range[] | undefined {
  const count = positions.length / rank;
  const step = count > 1 ? positions[rank] - positions[0] : 1;
  const isEven = positions.every(
    (index, at) => at < rank || index === positions[at - rank] + (at % rank === 0 ? step : 0),
  );
  if (!isEven || step === 0) return undefined;
  return Array.from({ length: rank }, (_, at) => ({
    start: positions[at] ?? 0,
    step: at === 0 ? step : 1,
    count: at === 0 ? count : 1,
  }));
}

/** `positions` must not change afterwards. Entries that are evenly spaced, or none, give a view. */
export function gatherNode(
  source: Node,
  axes: readonly number[],
  positions: Float64Array,
  runByRun?: boolean,
): Node {
  const ranges = evenRanges(positions, axes.length);
  if (ranges) return sliced(source, interleave(omit(wholeOf(source), axes), axes, ranges));
  return makeNode({ kind: "gather", axes, runByRun }, [source, listNode(positions, axes.length)]);
}
