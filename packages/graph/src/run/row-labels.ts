import {
  type Box,
  constantView,
  isContiguous,
  sameShape,
  sizeOf,
  type View,
  type Workspace,
} from "#kernels";
import { pick } from "../expr/boxes.js";
import type { Key } from "../expr/operations.js";
import { labellingProgram } from "../plan/labelling.js";

export interface RowLabels {
  readonly labels: Int32Array;
  release(): void;
}

/**
 * The group of each row of a block, numbered within `groups`, which has a range for each key.
 * `codes` has the block's shape, but does not vary off `axes`.
 */
export async function labelRows(
  keys: readonly Key[],
  codes: readonly View[],
  axes: readonly number[],
  groups: Box,
  queue: Workspace,
): Promise<RowLabels> {
  const rows = codes.map((view) => ({
    ...view,
    shape: pick(view.shape, axes),
    stride: pick(view.stride, axes),
  }));
  const [{ data, offset, shape }] = rows;
  if (sameShape(groups.shape, [keys[0].count]) && isContiguous(rows[0])) {
    return { labels: data.subarray(offset, offset + sizeOf(shape)) as Int32Array, release() {} };
  }
  const scalar = (value: number) => constantView(value, "int32", shape);
  const inputs = rows.flatMap((view, key) => [
    view,
    scalar(groups.start[key]),
    scalar(groups.shape[key]),
  ]);
  const output = await queue.allocate("int32", shape);
  await labellingProgram(keys.length).runIn(queue, {
    shape,
    axes: [],
    inputs,
    outputs: [output],
  });
  return { labels: output.data as Int32Array, release: () => queue.release(output.data) };
}
