// Cuts an axis into the blocks that are drawn as one, where the picture has too few pixels for all of its labels.
import type { PlotAxis } from "./scales/axis.js";

export interface BlockedAxis extends PlotAxis {
  /** The rank at which each block starts, and then `count`. */
  readonly starts: readonly number[];
  /** The most ranks in a block. */
  readonly block: number;
  /** Whether all blocks but the last have that many. */
  readonly isRegular: boolean;
}

/** Enough for a screen of high density. */
export const CELLS_PER_PIXEL = 2.5;

/** The first rank from `low` on whose label lies beyond `position`, or else `count`. */
function rankBeyond({ count, positionAt }: PlotAxis, low: number, position: number): number {
  for (let high = count; low < high; ) {
    const middle = Math.floor((low + high) / 2);
    if (positionAt(middle) > position) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Blocks have equally many labels, unless that would join labels that lie over a pixel apart. */
export function withBlocks(axis: PlotAxis, pixels: number): BlockedAxis {
  const { count, positionAt } = axis;
  const block = Math.ceil(count / (CELLS_PER_PIXEL * pixels));
  const length = Math.ceil(count / block) + 1;
  const even = Array.from({ length }, (_, at) => Math.min(at * block, count));
  const pixel = (positionAt(count - 1) - positionAt(0)) / pixels;
  if (even.slice(1).every((end, at) => positionAt(end - 1) - positionAt(even[at]) <= pixel))
    return { ...axis, starts: even, block, isRegular: true };

  const starts = [0];
  for (let start = 0; start < count; starts.push(start))
    start = rankBeyond(axis, start + 1, positionAt(start) + pixel / CELLS_PER_PIXEL);
  const longest = Math.max(...starts.slice(1).map((end, at) => end - starts[at]));
  return { ...axis, starts, block: longest, isRegular: false };
}

export const blockCount = ({ starts }: Pick<BlockedAxis, "starts">) => starts.length - 1;

/** Such as "3", or "up to 3". */
export const blockText = ({ block, isRegular }: BlockedAxis) =>
  `${isRegular ? "" : "up to "}${block.toLocaleString("en-US")}`;
