// Two passes can take turns over columns: parts of their array that hold whole tasks of both, and
// outside which the second needs nothing that the first makes.
import { sizeOf } from "#kernels";
import { axesOf, omit } from "../../expr/boxes.js";
import { is } from "../../expr/operations.js";
import { countsOf, type Grid, Partition } from "../../expr/partition.js";
import { type Access, movesWith } from "../access.js";
import type { Reduction } from "../goals/fold-draft.js";
import type { Layout } from "../layout.js";
import type { Pass, ScheduledStage } from "../stages.js";

export type PassStage = ScheduledStage & { readonly work: Pass };

/** Two passes over arrays of one shape, and what they may use together. */
export interface Pair {
  readonly first: PassStage;
  readonly second: PassStage;
  readonly columns: Grid;
  /** The memory beside the intermediates of both. */
  readonly room: number;
  readonly threads: number;
}

/** For each axis of the pass that writes an intermediate, the intermediate's own, if it has one. */
function axesIn({ sinks, layout }: Pass, index: number): (number | undefined)[] {
  const all = axesOf(layout.blocks.length);
  for (const sink of sinks) {
    if (sink.kind === "store" && "intermediate" in sink.destination) {
      if (sink.destination.intermediate === index) return all;
    } else if (sink.kind === "fold" && !sink.partials && sink.results.includes(index)) {
      const { op, shape } = sink.reductions[sink.results.indexOf(index)] as Reduction;
      const [lanes, own] = [omit(all, op.axes), omit(axesOf(shape.length), op.resultAxes)];
      return all.map((axis) => own[lanes.indexOf(axis)]);
    }
  }
  return [];
}

function accessesTo({ profile: { held, sources } }: Pass, index: number): Access[] {
  const spilled = sources.filter(
    ({ pipe: { node } }) => is(node, "intermediate") && node.op.index === index,
  );
  return [...held.filter((read) => read.index === index), ...spilled].map(({ access }) => access);
}

/** Whether each block of `second` reads, along `axis`, only what `first` wrote at its own place. */
function staysInPlace(first: PassStage, second: PassStage, axis: number): boolean {
  const handed = first.writes.filter((index) => second.reads.includes(index));
  return handed.every((index) => {
    const own = axesIn(first.work, index)[axis];
    const accesses = accessesTo(second.work, index);
    return (
      own !== undefined &&
      accesses.length > 0 &&
      accesses.every(({ axes }) => movesWith(axes[own], axis))
    );
  });
}

/** The elements of each task along an axis, or all of it as one if the tasks are uneven. */
const extentsOf = ({ blocks, tasks }: Layout, axis: number) =>
  tasks[axis].isUniform
    ? blocks[axis].coarsened(tasks[axis].longest)
    : Partition.whole(blocks[axis].length);

export function columnsOf(first: PassStage, second: PassStage): Grid {
  return first.work.layout.blocks.map(({ length }, axis) => {
    const [a, b] = [first, second].map(({ work }) => extentsOf(work.layout, axis));
    const coarser = b.hasEdgesOf(a) ? a : a.hasEdgesOf(b) ? b : undefined;
    return coarser && staysInPlace(first, second, axis)
      ? coarser.withoutEmpty()
      : Partition.whole(length);
  });
}

export const columnCount = (columns: Grid) => sizeOf(countsOf(columns));

/** The largest part of the array that so many columns can be. */
export const shareOf = (columns: Grid, count: number) =>
  Math.min(
    1,
    columns.reduce((share, { longest, length }) => (share * longest) / length, count),
  );
