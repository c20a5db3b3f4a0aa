// Reduces values in memory to one for each block of a layout.
import { type BlockedAxis, blockCount } from "./blocking.js";
import type { Layout } from "./layout.js";
import { groupStatistics, type Statistic, type Values } from "./values.js";

type Blocks = Pick<BlockedAxis, "axis" | "order" | "starts">;

/** For each index along an axis, its block times `step`. It is negative for an index without a label. */
function blocksAlong({ order, starts }: Blocks, length: number, step: number): Int32Array {
  const blocks = new Int32Array(length);
  if (order) blocks.fill(-(2 ** 30));
  for (let block = 0; block < starts.length - 1; block++) {
    const [start, end] = [starts[block], starts[block + 1]];
    if (order) for (const index of order.subarray(start, end)) blocks[index] = block * step;
    else blocks.fill(block * step, start, end);
  }
  return blocks;
}

/** The block of each position along `axes`, in the array's own order, or -1. Blocks count in C order over `axes`. */
function labelsOf({ shape }: Values, axes: readonly Blocks[]): Int32Array {
  const steps = axes.length === 2 ? [blockCount(axes[1]), 1] : [1];
  const along = axes.map((own, at) => blocksAlong(own, shape[own.axis], steps[at]));
  if (axes.length === 1) along.unshift(Int32Array.of(0));
  else if (axes[0].axis > axes[1].axis) along.reverse();
  const [outer, inner] = along;
  const labels = new Int32Array(outer.length * inner.length);
  for (const [row, first] of outer.entries()) {
    const start = row * inner.length;
    for (let column = 0; column < inner.length; column++)
      labels[start + column] = Math.max(first + inner[column], -1);
  }
  return labels;
}

/** Each statistic of each block, in C order over the panels, the series and then `axes`. */
export function blockValues(
  x: Values,
  { panels, series, axes }: Pick<Layout, "panels" | "series"> & { axes: readonly Blocks[] },
  statistics: readonly Statistic[],
): Float64Array[] {
  return groupStatistics(x, statistics, {
    lanes: [panels, series].flatMap((own) => own?.axis ?? []),
    depth: axes.reduce((count, own) => count * blockCount(own), 1),
    labels: labelsOf(x, axes),
  });
}
