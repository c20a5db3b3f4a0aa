// How a stage's blocks reach a node beneath it: which boxes the node is asked for, in what order.
import { sizeOf } from "#kernels";
import { Grain, type Node } from "../expr/operations.js";
import type { Partition } from "../expr/partition.js";
import type { Layout } from "./layout.js";

export interface AxisAccess {
  /** The stage's axis that moves the box along this one, if it has more than one block. */
  readonly along: number | undefined;
  /** The stage's position p is `origin + step * p` here. */
  readonly origin: number;
  readonly step: number;
  /** All boxes lie between these. */
  readonly low: number;
  readonly high: number;
  /** No box is longer. */
  readonly extent: number;
  /** How far a box can reach back past the start of its block. */
  readonly lead: number;
  /** Whether boxes along a walk may overlap or leave gaps. */
  readonly broken: boolean;
  /** If only some positions are read, one at a time: how many. */
  readonly sparse?: number;
}

export interface Access {
  readonly axes: readonly AxisAccess[];
  /** How often each box is asked for, because of broadcasting. */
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

export const rootAccess = ({ blocks, cohorts }: Layout): Access => ({
  axes: blocks.map(({ length, count, longest }, axis) => ({
    ...fixedRange(0, length),
    along: count > 1 ? axis : undefined,
    extent: longest,
    broken: count > 1 && cohorts !== undefined,
  })),
  repeats: 1,
  path: "",
});

export const largestBox = ({ axes }: Access) => axes.map(({ extent }) => extent);

/** Whether every box covers the whole of an axis. */
export const spansAll = ({ along, extent, broken, sparse }: AxisAccess, length: number) =>
  along === undefined && extent === length && !broken && sparse === undefined;

/** Whether each box lies within its block's own range along the stage's `axis`. */
export const movesWith = (
  { along, origin, step, lead, broken, sparse }: AxisAccess,
  axis: number,
) => along === axis && origin === 0 && step === 1 && lead === 0 && !broken && sparse === undefined;

/** The stretches of the stage's axis within which what one block read is kept for the next. */
export function stretchesOf({ blocks, tasks, walk }: Layout, along: number) {
  const own = blocks[along];
  if (along !== walk) return { count: own.count, start: (index: number) => own.start(index) };
  return {
    count: tasks[along].count,
    start: (index: number) => own.start(tasks[along].start(index)),
  };
}

/** How often a box is asked for again while the stage moves along these axes. */
export const repeatsOver = (axes: readonly AxisAccess[], layout: Layout) =>
  sizeOf(axes.map(({ along }) => (along === undefined ? 1 : stretchesOf(layout, along).count)));

/** How many elements are asked for in all, halos and repeats included. */
export function volumeOf({ axes, repeats }: Access, layout: Layout): number {
  const lengths = axes.map(({ along, low, high, lead, broken, sparse }) => {
    if (sparse !== undefined || along === undefined) return sparse ?? high - low;
    const starts = broken ? layout.blocks[along].count : stretchesOf(layout, along).count;
    return high - low + lead * (starts - 1);
  });
  return repeats * sizeOf(lengths);
}

/** Whether each box starts where the last one ended, unless it is the first of its task. */
export function isWalked({ axes }: Access, axis: number, layout: Layout): boolean {
  const { along, step, broken } = axes[axis];
  if (broken || axes.some(({ sparse }) => sparse !== undefined)) return false;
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

/** Whether the stage's blocks start and end where `chunks` do. */
export function isAligned(
  { along, origin, step, lead }: AxisAccess,
  chunks: Partition,
  layout: Layout,
) {
  if (along === undefined) return true;
  if (Math.abs(step) !== 1 || lead > 0) return false;
  return chunks.hasEdgesOf(layout.blocks[along], step < 0 ? origin + 1 : origin, step);
}

export function throughView(access: Access, { op, inputs: [input] }: Node<"view">, layout: Layout) {
  const sparse: number[] = [];
  const axes = op.start.map((start, source): AxisAccess => {
    const axis = op.axes.findIndex(({ from }) => from === source);
    if (axis < 0) return fixedRange(start, start + 1);
    const { step } = op.axes[axis];
    const outer = access.axes[axis];
    const stride = Math.abs(step);
    const ends = [start + step * outer.low, start + step * (outer.high - 1)];
    const isSparse = stride > input.chunks[source].longest && input.grain[source] === Grain.hard;
    if (isSparse) sparse.push(axis);
    return {
      along: outer.along,
      origin: start + step * outer.origin,
      step: step * outer.step,
      low: Math.min(...ends),
      high: Math.max(...ends) + 1,
      extent: isSparse ? 1 : (outer.extent - 1) * stride + 1,
      lead: outer.lead * stride,
      broken: outer.broken || (stride > 1 && outer.along !== undefined),
      sparse: isSparse ? outer.high - outer.low : outer.sparse,
    };
  });
  const broadcast = access.axes.filter((_, axis) => op.axes[axis].from === undefined);
  const repeats = access.repeats * repeatsOver(broadcast, layout);
  return { sparse, access: { axes, repeats, path: `${access.path}/${JSON.stringify(op)}` } };
}

/** To the part of a concatenation from `offset` on, or undefined if that is never asked for. */
export function throughConcat(access: Access, axis: number, offset: number, length: number) {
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

/** With boxes that reach further back and on along one axis. */
export function widened(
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
    broken: outer.broken || (broken && outer.along !== undefined),
  };
  return {
    ...access,
    axes: access.axes.with(axis, own),
    path: `${access.path}/${axis}-${before}+${after}`,
  };
}
