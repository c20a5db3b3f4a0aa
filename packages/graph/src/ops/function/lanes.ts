// What the user's own reductions and scans share: each is handed one lane of one chunk at a time.
import { bytesOf, cloneView, permuted, sizeOf, type TypedArray, type View } from "#kernels";
import type { AlongAxes } from "../../ir/along.js";
import { axesOf, omit, pick } from "../../ir/boxes.js";
import type { Node } from "../../ir/node.js";
import type { Grid } from "../../ir/partition.js";
import { type Access, largestBox } from "../../ir/physical/access.js";
import type { AxisRule } from "../../ir/physical/layout.js";
import type { Placement } from "../../ir/physical/sink.js";
import { scratchOverhead } from "../../ir/physical/stage.js";

/** A guess: the user's states can be anything. */
export const USER_STATE_BYTES = 64;

export const ON_MAIN_THREAD = "your functions run on the main thread, chunk after chunk";

/** The functions see each chunk as the user cut it. */
export const chunkRules = ({ axes, chunks }: AlongAxes & { chunks: Grid }) =>
  chunks.map((own, axis): AxisRule | undefined =>
    axes.includes(axis) ? { kind: "exact", blocks: own.withoutEmpty() } : undefined,
  );

/** What a task holds for a copy of its block lane by lane, and for so many results. */
export function laneBytes(
  node: Node,
  access: Access,
  results: number,
  { place }: Placement,
): number {
  const cell = bytesOf([results], node.dtype);
  const copies = 2 * bytesOf(largestBox(access), node.inputs[0].dtype) + 2 * cell;
  return copies + (place === "scratch" ? scratchOverhead(cell) : 0);
}

export const withLast = (view: View, axes: readonly number[]) =>
  permuted(view, [...omit(axesOf(view.shape.length), axes), ...axes]);

/** Returns a function that gives a copy of the values of a lane, which is the user's to keep. */
export function lanesOf(view: View, axes: readonly number[]): (lane: number) => TypedArray {
  const { data } = cloneView(withLast(view, axes));
  const length = sizeOf(pick(view.shape, axes));
  return (lane) => data.slice(lane * length, (lane + 1) * length);
}
