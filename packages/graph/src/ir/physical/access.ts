// How the blocks of a pass reach a node beneath it: which boxes the node is asked for, in what order.
import { sizeOf } from "#kernels";
import type { Partition } from "../partition.js";
import { type Layout, readsPerBlock } from "./layout.js";

export interface AxisAccess {
  /** The pass's axis that moves the box along this one, if it has more than one block. */
  readonly along: number | undefined;
  /** Position p of the pass is position `origin + step * p` of this node. */
  readonly origin: number;
  readonly step: number;
  /** All boxes lie between `low` and `high`. */
  readonly low: number;
  readonly high: number;
  /** The greatest length of a box. */
  readonly extent: number;
  /** How much longer than its block a box can be. Of that halo, `ahead` lies after the block and the rest before it. */
  readonly lead: number;
  /** The part of `lead` that lies past the block, towards higher positions. None unless given. */
  readonly ahead?: number;
  /** Whether boxes along a walk may overlap or leave gaps. */
  readonly broken: boolean;
  /** The number of boxes. It is set only if they lie apart, and none starts inside one chunk and ends in another. */
  readonly scattered?: number;
  /** With `scattered`: how many of those boxes there are for each distinct one. 1 unless given. */
  readonly rereads?: number;
  /**
   * With `scattered`: whether some boxes are asked for only after the previous block is done, so that
   * the two blocks cannot share a decoded chunk.
   */
  readonly isLate?: boolean;
}

/**
 * Describes the boxes that a pass will ask of one node, with an `AxisAccess` for each axis of the node.
 * An operator derives the access to its inputs from its own, and that must cover every box that its
 * cursor asks of them.
 */
export interface Access {
  readonly axes: readonly AxisAccess[];
  /** How often each box is asked for, on average, because of broadcasting or cohorts. */
  readonly repeats: number;
  /** Equal for readers that ask for the same boxes in the same order. */
  readonly path: string;
}

export const fixedRange = (low: number, high: number): AxisAccess => ({
  along: undefined,
  origin: low,
  step: 1,
  low,
  high,
  extent: high - low,
  lead: 0,
  broken: false,
});

export const rootAccess = (layout: Layout): Access => ({
  axes: layout.blocks.map(({ length, count, longest }, axis) => ({
    ...fixedRange(0, length),
    along: count > 1 ? axis : undefined,
    extent: longest,
    broken: count > 1 && layout.cohorts !== undefined,
  })),
  repeats: readsPerBlock(layout),
  path: "",
});

export const largestBox = ({ axes }: Access) => axes.map(({ extent }) => extent);

/** Whether every box covers the whole of an axis. */
export const spansAll = ({ along, extent, broken, scattered }: AxisAccess, length: number) =>
  along === undefined && extent === length && !broken && scattered === undefined;

/** Whether each box lies within its block's own range along the pass's `axis`. */
export const movesWith = (
  { along, origin, step, lead, broken, scattered }: AxisAccess,
  axis: number,
) =>
  along === axis && origin === 0 && step === 1 && lead === 0 && !broken && scattered === undefined;

/**
 * Cuts the pass's axis `along` into stretches, within which a task keeps what one block read for the
 * next block. A stretch is a task's whole range if the axis is walked, and otherwise one block.
 */
export function stretchesOf({ blocks, tasks, walk }: Layout, along: number) {
  const own = blocks[along];
  if (along !== walk) {
    return {
      count: own.count,
      start: (index: number) => own.start(index),
      indexAt: (position: number) => own.cellAt(position),
    };
  }
  return {
    count: tasks[along].count,
    start: (index: number) => own.start(tasks[along].start(index)),
    indexAt: (position: number) => tasks[along].cellAt(own.cellAt(position)),
  };
}

/** How many stretches of the pass meet the range. A part of a concatenation meets only some. */
function stretchesMet(
  { along, origin, step, low, high, lead, broken }: AxisAccess,
  layout: Layout,
) {
  if (along === undefined) return 1;
  const { count, indexAt } = stretchesOf(layout, along);
  if (broken || lead > 0) return count;
  const [first, last] = [low, high - 1].map((end) => indexAt(Math.max(0, (end - origin) / step)));
  return Math.min(count, Math.abs(last - first) + 1);
}

/** How often a box is asked for again while the pass moves along these axes. */
export const repeatsOver = (axes: readonly AxisAccess[], layout: Layout) =>
  sizeOf(axes.map((own) => stretchesMet(own, layout)));

/** How many elements are asked for in all, halos and repeats included. */
export function volumeOf({ axes, repeats }: Access, layout: Layout): number {
  const lengths = axes.map(({ along, low, high, extent, lead, broken, scattered }) => {
    if (scattered !== undefined) return scattered * extent;
    if (along === undefined) return high - low;
    const starts = broken ? layout.blocks[along].count : stretchesOf(layout, along).count;
    return high - low + lead * (starts - 1);
  });
  return repeats * sizeOf(lengths);
}

/** Whether each box starts where the last one ended, unless it is the first of its task. */
export function isWalked({ axes }: Access, axis: number, layout: Layout): boolean {
  const { along, step, broken } = axes[axis];
  if (broken || axes.some(({ scattered }) => scattered !== undefined)) return false;
  return along === undefined || (along === layout.walk && step === (layout.backwards ? -1 : 1));
}

/** Where the tasks' walks start along an axis that is walked, in ascending order. */
export function startsOf(
  { along, origin, step, low, high, lead }: AxisAccess,
  layout: Layout,
): number[] {
  const starts = new Set([low]);
  const stretches = along === undefined ? undefined : stretchesOf(layout, along);
  for (let index = 1; stretches && index < stretches.count; index++) {
    const start = origin + step * stretches.start(index) + (step < 0 ? 1 : 0) - lead;
    if (start > low && start < high) starts.add(start);
  }
  return [...starts].sort((a, b) => a - b);
}

/** Whether the pass's blocks start and end where `chunks` do. */
export function isAligned(
  { along, origin, step, lead }: AxisAccess,
  chunks: Partition,
  layout: Layout,
) {
  if (along === undefined) return true;
  if (Math.abs(step) !== 1 || lead > 0) return false;
  return chunks.hasEdgesOf(layout.blocks[along], step < 0 ? origin + 1 : origin, step);
}

/** How many pieces the boxes along an axis fall into, in all, when each is cut at the edges of `cells`. */
export function cellsAskedFor(own: AxisAccess, cells: Partition, layout: Layout): number {
  const { along, low, high, extent, scattered } = own;
  const inRange = cells.cellAt(high - 1) + 1 - cells.cellAt(low);
  if (scattered !== undefined) return scattered * Math.min(extent, inRange);
  if (along === undefined || isAligned(own, cells, layout)) return inRange;
  return inRange + Math.min(layout.blocks[along].count, high - low) - 1;
}

/** The access to a part of `length` that starts at `offset` along `axis`. Undefined if no box meets the part. */
export function shiftedAccess(
  access: Access,
  axis: number,
  offset: number,
  length: number,
): Access | undefined {
  const outer = access.axes[axis];
  const low = Math.max(outer.low - offset, 0);
  const high = Math.min(outer.high - offset, length);
  if (high <= low) return undefined;
  const own = {
    ...outer,
    origin: outer.origin - offset,
    low,
    high,
    extent: Math.min(outer.extent, high - low),
  };
  return {
    ...access,
    axes: access.axes.with(axis, own),
    path: `${access.path}/${axis}@${offset}+${length}`,
  };
}

/** The access whose boxes reach `before` positions further back and `after` further on along `axis`. */
export function widenedAccess(
  access: Access,
  axis: number,
  {
    before,
    after = 0,
    length,
    broken,
  }: { before: number; after?: number; length: number; broken: boolean },
): Access {
  const outer = access.axes[axis];
  const low = Math.max(0, outer.low - before);
  const high = Math.min(length, outer.high + after);
  const own = {
    ...outer,
    low,
    high,
    extent: Math.min(outer.extent + before + after, high - low),
    lead: outer.along === undefined ? 0 : outer.lead + before + after,
    ahead: outer.along === undefined ? 0 : (outer.ahead ?? 0) + after,
    broken: outer.broken || (broken && outer.along !== undefined),
  };
  return {
    ...access,
    axes: access.axes.with(axis, own),
    path: `${access.path}/${axis}-${before}+${after}`,
  };
}
