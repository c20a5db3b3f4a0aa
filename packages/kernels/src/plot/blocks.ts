// Reduces values in memory to one for each block of a layout.
import type { LabelledData } from "../array/labelled.js";
import { NOT_A_TIME } from "../time/scale.js";
import { timeUnitsOf } from "../time/units.js";
import { type BlockedAxis, blockCount } from "./blocking.js";
import type { Layout } from "./layout.js";

export type Values = Pick<LabelledData, "data" | "dtype" | "stride" | "attrs">;

type Blocks = Pick<BlockedAxis, "axis" | "count" | "order" | "starts">;

/** Gives the value at an index of the data as a number, and a missing time as NaN. */
export function numbersOf(x: Values): (index: number) => number {
  const { data } = x;
  const missing = x.dtype === "int64" && timeUnitsOf(x) ? NOT_A_TIME : undefined;
  return (index) => (data[index] === missing ? Number.NaN : Number(data[index]));
}

/** The block of each rank. */
function blockOfRanks({ count, starts }: Blocks): Uint32Array {
  const blocks = new Uint32Array(count);
  for (let block = 1; block < starts.length - 1; block++)
    blocks.fill(block, starts[block], starts[block + 1]);
  return blocks;
}

const COMBINE = { mean: (a: number, b: number) => a + b, min: Math.min, max: Math.max };

const SINGLE: Blocks = { axis: -1, count: 1, order: undefined, starts: [0, 1] };

/**
 * The statistic of the valid values in each block, or NaN. Extrema leave out the infinities too.
 * The result is in C order over the panels,
 * the series and then `axes`.
 */
export function blockValues(
  x: Values,
  { panels, series, axes }: Pick<Layout, "panels" | "series"> & { axes: readonly Blocks[] },
  statistic: keyof typeof COMBINE,
): Float64Array {
  const [rows, columns] = axes.length === 2 ? axes : [SINGLE, axes[0]];
  const offsetsOf = ({ axis, count, order }: Pick<Blocks, "axis" | "count" | "order">) =>
    Float64Array.from({ length: count }, (_, at) => (order?.[at] ?? at) * (x.stride[axis] ?? 0));
  const [panelStarts, seriesStarts] = [panels, series].map((own) =>
    offsetsOf({ axis: own?.axis ?? -1, count: own?.length ?? 1, order: undefined }),
  );
  const starts = [...panelStarts].flatMap((start) => [...seriesStarts].map((own) => start + own));
  const [down, across] = [rows, columns].map(offsetsOf);
  const [height, width] = [rows, columns].map(blockCount);
  const [rowBlocks, columnBlocks] = [rows, columns].map(blockOfRanks);
  const [numberAt, combine] = [numbersOf(x), COMBINE[statistic]];

  const values = new Float64Array(starts.length * height * width).fill(Number.NaN);
  const counts = new Uint32Array(values.length);
  for (const [plane, start] of starts.entries()) {
    for (let row = 0; row < down.length; row++) {
      const first = (plane * height + rowBlocks[row]) * width;
      for (let column = 0; column < across.length; column++) {
        const value = numberAt(start + down[row] + across[column]);
        if (statistic === "mean" ? Number.isNaN(value) : !Number.isFinite(value)) continue;
        const at = first + columnBlocks[column];
        values[at] = counts[at]++ === 0 ? value : combine(values[at], value);
      }
    }
  }
  if (statistic === "mean") for (let at = 0; at < values.length; at++) values[at] /= counts[at];
  return values;
}
