import type { Box, DType, View } from "#kernels";
import { pick } from "../../expr/boxes.js";
import type { Layout, Task } from "../../plan/layout.js";
import { type RunContext, type Target, writeTo } from "../context.js";
import type { Cursors } from "../cursors/index.js";

/** What a sink will do with one block. Actions are run in the order that they were made. */
export interface Action {
  prefetch(): void;
  run(): Promise<void>;
}

/** One task's side of a sink. `block` is the block's index along each axis. */
export type Receiver = (block: readonly number[], box: Box) => Action | undefined;

export interface TaskContext {
  readonly layout: Layout;
  readonly task: Task;
  readonly cursors: Cursors;
  readonly run: RunContext;
}

/** Whether a block is the task's first, and its last, of its band along all of `axes`. */
export function placeAlong(
  { layout, task }: TaskContext,
  axes: readonly number[],
  block: readonly number[],
) {
  const ends = axes.map((axis) => {
    const band = layout.bands[axis]?.blocks;
    const first = task.blocks.start[axis];
    const [low, end] = band
      ? band.snap(block[axis], block[axis] + 1)
      : [first, first + task.blocks.shape[axis]];
    return layout.backwards && axis === layout.walk ? [end - 1, low] : [low, end - 1];
  });
  const own = pick(block, axes);
  return {
    isFirst: own.every((index, at) => index === ends[at][0]),
    isLast: own.every((index, at) => index === ends[at][1]),
  };
}

/** Has `fill` make a box of a target: in place if the target allows, else in a buffer. */
export async function fillTargets(
  places: readonly { target: Target; dtype: DType }[],
  box: Box,
  run: RunContext,
  fill: (views: View[]) => Promise<void>,
): Promise<void> {
  const views = await Promise.all(
    places.map(({ target, dtype }) => target.viewOf?.(box) ?? run.queue.allocate(dtype, box.shape)),
  );
  await fill(views);
  for (const [index, { target }] of places.entries()) {
    if (target.viewOf) continue;
    await writeTo(target, box, views[index], run);
    run.queue.release(views[index].data);
  }
}
