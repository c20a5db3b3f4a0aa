// How a pass cuts its array into blocks, and deals those out to tasks.
import { type Box, positionsIn, sizeOf, wholeBox } from "#kernels";
import { cellBox, endOf, pick, unravel } from "../boxes.js";
import { countsOf, type Grid, type Partition } from "../partition.js";
import { lowerBound } from "../ranges.js";

/** Stretches of an axis that each hold the whole of some groups, and nothing of any other. */
export interface Bands {
  /** The blocks of each band. */
  readonly blocks: Partition;
  /** The groups of each band. */
  readonly groups: Partition;
}

/** For each cohort, the blocks along `axis` that hold one of its members, ascending. A task skips the others. */
export interface Visits {
  readonly axis: number;
  readonly blocks: readonly (readonly number[])[];
}

/**
 * How one pass is cut up. `blocks` cuts each axis of the array into blocks, and `tasks` deals those out
 * to tasks. `bands` is set for each axis whose blocks follow the runs of a key.
 */
export interface Layout {
  readonly blocks: Grid;
  /** Along each axis, the blocks of each task. */
  readonly tasks: Grid;
  readonly bands: readonly (Bands | undefined)[];
  /** The axis along which a task takes one block after another, so that state can be carried. */
  readonly walk: number | undefined;
  readonly backwards: boolean;
  /** The order in which a task goes through the axes, outermost first. */
  readonly order: readonly number[];
  /** If the pass is made once for each range of the first key's groups: those ranges. */
  readonly cohorts: Partition | undefined;
  /** Without this, each cohort goes through all blocks. */
  readonly visits: Visits | undefined;
}

/** What a stage requires of its blocks along one axis. */
export type AxisRule =
  /** Each block is made of whole cells of `unit`. */
  | { readonly kind: "multiples"; readonly unit: Partition }
  /** The blocks are exactly the cells of `blocks`. */
  | { readonly kind: "exact"; readonly blocks: Partition }
  /** The axis is cut into bands of whole `runs`. A band is one block if `undivided`, and one run if `unmerged`. */
  | {
      readonly kind: "bands";
      readonly runs: Partition;
      readonly undivided?: boolean;
      readonly unmerged?: boolean;
      /** Each band has a multiple of this many runs, but for the last. */
      readonly multiple?: number;
    };

/** What one sink, or all the sinks of a shared scan, require of a layout. */
export interface Demands {
  /** A rule for each axis, or undefined where any blocks will do. */
  readonly rules: readonly (AxisRule | undefined)[];
  /** Axes that are being reduced. A task takes in as much of them as it can. */
  readonly reduced: readonly number[];
  /** An axis that must be walked forwards, by a single task for each lane (and band). */
  readonly ordered?: number;
  readonly cohorts?: Partition;
  /** Finds the blocks of each cohort. Sinks with the same `id` have the same ones. */
  readonly visits?: { readonly id: string; within(blocks: Grid): Visits };
  /** Blocks should grow to this many elements, however few blocks that leaves. */
  readonly leastElements?: number;
}

export const taskCount = ({ tasks, cohorts }: Layout) =>
  sizeOf(countsOf(tasks)) * (cohorts?.count ?? 1);

/** How often each block is read, on average. */
export function readsPerBlock({ blocks, cohorts, visits }: Layout): number {
  if (!visits) return cohorts?.count ?? 1;
  return (
    Math.max(
      1,
      visits.blocks.reduce((sum, { length }) => sum + length, 0),
    ) / blocks[visits.axis].count
  );
}

/** The range of a cohort's list of blocks that lies from `first` up to `end`, without the task's last block. */
function visitedRange(
  { walk, backwards }: Layout,
  { axis, blocks }: Visits,
  cohort: number,
  first: number,
  end: number,
) {
  const isReversed = backwards && axis === walk;
  const [low, high] = (isReversed ? [first + 1, end] : [first, end - 1]).map((block) =>
    lowerBound(blocks[cohort], block),
  );
  return { low, high, isReversed };
}

/** How many blocks all tasks take together. */
export function blockCount(layout: Layout): number {
  const { blocks, tasks, cohorts, visits } = layout;
  if (!visits) return sizeOf(countsOf(blocks)) * (cohorts?.count ?? 1);
  const own = tasks[visits.axis];
  let count = 0;
  for (let cohort = 0; cohort < visits.blocks.length; cohort++) {
    for (let task = 0; task < own.count; task++) {
      const { low, high } = visitedRange(
        layout,
        visits,
        cohort,
        own.start(task),
        own.start(task + 1),
      );
      count += high - low + 1;
    }
  }
  return sizeOf(countsOf(blocks).with(visits.axis, count));
}

export interface Task {
  /** Its place in the layout's grid of tasks. */
  readonly position: readonly number[];
  /** The indices of its blocks. */
  readonly blocks: Box;
  readonly cohort: number;
}

export function taskAt({ tasks, cohorts }: Layout, index: number): Task {
  const [cohort, ...position] = unravel(index, [cohorts?.count ?? 1, ...countsOf(tasks)]);
  return { position, blocks: cellBox(tasks, position), cohort };
}

/** The blocks that a task visits along the axis of `visits`. It always visits its last, where its sinks finish. */
function visitedBlocks(layout: Layout, visits: Visits, { blocks, cohort }: Task): number[] {
  const [first, end] = [blocks.start[visits.axis], endOf(blocks, visits.axis)];
  const { low, high, isReversed } = visitedRange(layout, visits, cohort, first, end);
  const others = visits.blocks[cohort].slice(low, high);
  return isReversed ? [...others.reverse(), first] : [...others, end - 1];
}

/** The indices of a task's blocks, in the order that it takes them. */
export function* blocksOf(layout: Layout, task: Task): Generator<number[]> {
  const { order, walk, backwards, visits } = layout;
  const { start, shape } = task.blocks;
  const visited = visits ? visitedBlocks(layout, visits, task) : [];
  const counts = visits ? shape.with(visits.axis, visited.length) : shape;
  for (const steps of positionsIn(wholeBox(pick(counts, order)))) {
    yield start.map((first, axis) => {
      const step = steps[order.indexOf(axis)];
      if (axis === visits?.axis) return visited[step];
      return first + (backwards && axis === walk ? shape[axis] - 1 - step : step);
    });
  }
}
