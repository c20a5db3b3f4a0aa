// Moving statistics over small boxes, as jobs for a workspace's threads.
import { addon } from "#native";
import { contiguousStrides, type Shape, type View } from "../array/view.js";
import type { Copy } from "./copies.js";
import type { Workspace } from "./workspace.js";

/** The statistics of a box that can be taken one axis at a time. */
export const SEPARABLE_STATISTICS = ["count", "sum", "mean", "min", "max"] as const;
export type SeparableStatistic = (typeof SEPARABLE_STATISTICS)[number];

/** The most values in a window: `kLargestBox` in the addon. */
export const LARGEST_BOX = 128;
/** The least length of the innermost axis. A shorter one leaves too much of each vector empty. */
const LEAST_LINE = 16;

/**
 * A moving statistic of the valid values in each window. Any part of a window that lies outside `source` is left out.
 */
export interface BoxFold extends Copy {
  readonly name: SeparableStatistic;
  readonly minCount: number;
  readonly window: Shape;
  /** For a sum or a mean: the weight of each position of the window, in C order. */
  readonly taps?: readonly number[];
  /** Where in `source` the window of the target's first position starts. */
  readonly first: readonly number[];
}

/** The axes as they lie in the source's memory, but with a long one last if there is one. */
function orderOf({ shape, stride }: View): number[] {
  const axes = [...shape.keys()].sort((a, b) => Math.abs(stride[b]) - Math.abs(stride[a]));
  const line = axes.findLast((axis) => shape[axis] >= LEAST_LINE);
  return line === undefined ? axes : [...axes.filter((axis) => axis !== line), line];
}

export async function foldBoxesIn(workspace: Workspace, fold: BoxFold): Promise<void> {
  const { name, minCount, window, taps, first, source, target } = fold;
  const tapStride = contiguousStrides(window);
  const order = orderOf(source);
  const inOrder = (values: readonly number[]) => order.map((axis) => values[axis]);
  const layout = Float64Array.of(
    ...[source, target].flatMap(({ shape }) => [shape.length, ...inOrder(shape)]),
    ...order.flatMap((axis) => [first[axis], window[axis], tapStride[axis]]),
    ...[source, target].flatMap(({ offset, stride }) => [offset, ...inOrder(stride)]),
  );
  const weights = taps && Float64Array.from(taps);
  await addon.foldBoxes(
    workspace.handle,
    name,
    minCount,
    layout,
    source.data,
    target.data,
    weights,
  );
}
