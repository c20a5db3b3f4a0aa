// Two passes can take turns over columns: parts of their array that hold whole tasks of both, and
// outside which the second needs nothing that the first makes.

import { type Box, positionsIn, sizeOf } from "#kernels";
import { axesOf, endOf, nthCell, ravel } from "../../ir/boxes.js";
import { is } from "../../ir/node.js";
import { countsOf, type Grid, Partition } from "../../ir/partition.js";
import { movesWith } from "../../ir/physical/access.js";
import type { Layout } from "../../ir/physical/layout.js";
import type { Pass, Rounds, ScheduledStage } from "../physical-plan.js";

export type PassStage = ScheduledStage & { readonly work: Pass };

/** Whether each block of `second` reads, along `axis`, only what `first` wrote at its own place. */
function staysInPlace(first: PassStage, second: PassStage, axis: number): boolean {
  const handed = first.writes.filter((index) => second.reads.includes(index));
  return handed.every((index) => {
    const own = first.work.sinks.find(({ writes }) => writes.includes(index))?.writtenAxes?.(index)[
      axis
    ];
    const reads = second.work.reads.filter(
      ({ node }) => is(node, "intermediate") && node.op.index === index,
    );
    return (
      own !== undefined &&
      reads.length > 0 &&
      reads.every(({ access }) => movesWith(access.axes[own], axis))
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

/** The indices of the tasks in a box whose edges are all those of tasks. */
function* tasksIn({ blocks, tasks }: Layout, box: Box): Generator<number> {
  const firstTaskFrom = (axis: number, edge: number) => {
    if (edge === blocks[axis].length) return tasks[axis].count;
    return edge === 0 ? 0 : tasks[axis].cellAt(blocks[axis].cellAt(edge));
  };
  const start = box.start.map((edge, axis) => firstTaskFrom(axis, edge));
  const shape = start.map((first, axis) => firstTaskFrom(axis, endOf(box, axis)) - first);
  for (const position of positionsIn({ start, shape })) yield ravel(position, countsOf(tasks));
}

export const roundCount = ({ columns, perRound }: Rounds) =>
  Math.ceil(columnCount(columns) / perRound);

/** The indices of the tasks that a pass runs in one round. */
export function tasksInRound(
  layout: Layout,
  { columns, perRound }: Rounds,
  round: number,
): number[] {
  const first = round * perRound;
  const count = Math.min(perRound, columnCount(columns) - first);
  return axesOf(count).flatMap((index) => [...tasksIn(layout, nthCell(columns, first + index))]);
}
