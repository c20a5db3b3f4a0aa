// Reads boxes of a stored array, or of one in scratch. `read-cost.ts` says what that takes.

import { type Box, subview } from "#kernels";
import { contains, endOf, intersection, relativeTo, withRange } from "../../ir/boxes.js";
import type { Node } from "../../ir/node.js";
import type { Access } from "../../ir/physical/access.js";
import {
  assembled,
  type Block,
  type BlockHandle,
  type Cursor,
  owned,
  SharedBlock,
  viewing,
} from "../../ir/physical/blocks.js";
import type { Readable, RunContext } from "../../ir/physical/context.js";
import type { Layout } from "../../ir/physical/layout.js";
import type { PhysicalOperator, TaskContext } from "../../ir/physical/physical-operator.js";

/** The axis of a read that moves with the task's walk, if one does. */
export function walkedAxis({ axes }: Access, { walk }: Layout): number | undefined {
  const axis = axes.findIndex(
    ({ along, scattered }) => along !== undefined && along === walk && scattered === undefined,
  );
  return axis < 0 ? undefined : axis;
}

export function lowerRead(
  node: Node,
  access: Access,
  layout: Layout,
  sourceIn: (run: RunContext) => Readable,
): PhysicalOperator {
  const operator: PhysicalOperator = {
    node,
    inputs: [],
    read: { access, decodes: true },
    lends: true,
    open: (task) =>
      readCursor(operator, access, sourceIn(task.run), walkedAxis(access, layout), task),
  };
  return operator;
}

/**
 * Along the axis `walk` it reads whole chunks, so that a chunk which two blocks or two readers of a
 * task share is decoded once.
 */
function readCursor(
  operator: PhysicalOperator,
  access: Access,
  source: Readable,
  walk: number | undefined,
  task: TaskContext,
): Cursor {
  const { node } = operator;
  const { run } = task;
  const { workspace } = run;
  const { widened = [], parallelism = 1, isAlone } = task.tuningOf(operator);
  const open = task.openBlocksOf(node);

  async function load(box: Box): Promise<Block> {
    const cached = run.cache && (await run.cache.read(node, box, run, parallelism));
    if (cached) return cached;
    const view = workspace.allocate(node.dtype, box.shape);
    await source.read(box, view, run, parallelism);
    return owned(view, workspace);
  }

  function read(box: Box): SharedBlock {
    let loading: Promise<Block> | undefined;
    const take = () => {
      loading ??= load(box);
      return loading;
    };
    // A failed read is reported when it is taken.
    return new SharedBlock(box, { prefetch: () => void take().catch(() => {}), take }, open);
  }

  const holding = (box: Box) => [...open].find((block) => contains(block.box, box));

  const partOf = (block: SharedBlock, box: Box): BlockHandle =>
    viewing(block.handle(), (view) => subview(view, relativeTo(block.box, box)));

  /**
   * Widens a range to whole chunks. A lone reader stays within the range of its boxes, since a cache has
   * no room for more.
   */
  function around(axis: number, low: number, high: number): [number, number] {
    const [from, to] = node.chunks[axis].snap(low, high);
    if (!isAlone) return [from, to];
    const own = access.axes[axis];
    return [Math.max(from, Math.min(own.low, low)), Math.min(to, Math.max(own.high, high))];
  }

  /** Blocks that cover `box` along `axis` without a gap: those held at its ends, and a new one. */
  function cover(box: Box, axis: number): { block: SharedBlock; range: Box }[] {
    const found: { block: SharedBlock; range: Box }[] = [];
    let rest = box;
    while (rest.shape[axis] > 0) {
      const [low, high] = [rest.start[axis], endOf(rest, axis)];
      const block =
        holding(withRange(rest, axis, low, low + 1)) ??
        holding(withRange(rest, axis, high - 1, high)) ??
        read(withRange(rest, axis, ...around(axis, low, high)));
      const range = intersection(block.box, rest);
      found.push({ block, range });
      rest =
        range.start[axis] === low
          ? withRange(rest, axis, endOf(range, axis), high)
          : withRange(rest, axis, low, range.start[axis]);
    }
    return found;
  }

  return {
    request(box) {
      const wide = widened.reduce(
        (grown, { axis, low, high }) => withRange(grown, axis, low, high),
        box,
      );
      if (walk === undefined) return partOf(holding(box) ?? read(wide), box);
      const parts = cover(wide, walk).map(({ block, range }) => {
        const wanted = intersection(range, box);
        return { handle: partOf(block, wanted), place: relativeTo(box, wanted) };
      });
      const { take } = assembled(parts, node.dtype, box.shape, workspace);
      return { take, prefetch: () => parts.at(-1)?.handle.prefetch() };
    },
  };
}
