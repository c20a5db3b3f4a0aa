// Reduces values in memory to one for each block of a layout.
import { type BlockedAxis, blockCount } from "./blocking.js";
import type { Layout } from "./layout.js";
import { groupStatistics, type Statistic, type Values } from "./values.js";

type Blocks = Pick<BlockedAxis, "axis" | "order" | "starts">;

/** For each index along an axis, its block times `step`. It is -1 for an index without a label. */
function blocksAlong({ order, starts }: Blocks, length: number, step: number): Int32Array {
  const blocks = new Int32Array(length);
  if (order) blocks.fill(-1);
  for (let block = 0; block < starts.length - 1; block++) {
    const [start, end] = [starts[block], starts[block + 1]];
    if (order) for (const index of order.subarray(start, end)) blocks[index] = block * step;
    else blocks.fill(block * step, start, end);
  }
  return blocks;
}

/** The block of each position along `axes`, in the array's own order, or -1. Blocks count in C order over `axes`. */
function labelsOf({ shape }: Values, axes: readonly Blocks[]): Int32Array {
  const along = (own: Blocks, step: number) => blocksAlong(own, shape[own.axis], step);
  const [rows, columns] = axes;
  if (!columns) return along(rows, 1);
  const both = [along(rows, blockCount(columns)), along(columns, 1)];
  const [outer, inner] = rows.axis < columns.axis ? both : both.reverse();
  const labels = new Int32Array(outer.length * inner.length);
  for (const [row, first] of outer.entries()) {
    const start = row * inner.length;
    for (let column = 0; column < inner.length; column++)
      labels[start + column] = first < 0 || inner[column] < 0 ? -1 : first + inner[column];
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
