// The list of positions of a gather: for each entry, an index along each of the indexed axes.

import { contiguousView, sizeOf } from "#kernels";
import { pick } from "../../ir/boxes.js";
import { chunksOfSize } from "../../ir/chunking.js";
import { Grain, is, type Node, type Operation } from "../../ir/node.js";
import { type Grid, longestOf, Partition } from "../../ir/partition.js";
import { lowerBound } from "../../ir/ranges.js";
import { memoryNode } from "../source/memory.js";

/** An array that is computed from nothing is asked for this many positions at a time, at most. */
const MOST_COMPUTED = 1 << 16;

const positionsByList = new WeakMap<Operation, Float64Array>();
const listsByPositions = new WeakMap<Float64Array, Node>();

/** The values of a node that holds a list. Each call gives the same object. */
export function positionsOf(list: Node): Float64Array {
  let positions = positionsByList.get(list.op);
  if (!positions) {
    const { data, offset, shape } = (list.op as Operation<"memory">).view;
    positions = data.subarray(offset, offset + sizeOf(shape)) as Float64Array;
    positionsByList.set(list.op, positions);
    listsByPositions.set(positions, list);
  }
  return positions;
}

/** The node that holds `positions`, which must not change. All gathers by one list share it. */
export function listNode(positions: Float64Array, rank: number): Node {
  let list = listsByPositions.get(positions);
  if (list?.shape[1] !== rank) {
    list = memoryNode(contiguousView(positions, "float64", [positions.length / rank, rank]));
    listsByPositions.set(positions, list);
  }
  return list;
}

/** The positions of these entries, in this order. */
export function positionsAt(
  positions: Float64Array,
  rank: number,
  entries: ArrayLike<number>,
): Float64Array {
  const picked = new Float64Array(entries.length * rank);
  for (let entry = 0, at = 0; entry < entries.length; entry++) {
    for (let axis = 0; axis < rank; axis++) picked[at++] = positions[entries[entry] * rank + axis];
  }
  return picked;
}

/** Whether any box of the node is there already, and so costs nothing to ask for. */
export const isHeld = (source: Node) =>
  is(source, "memory", "constant") ||
  (is(source, "intermediate") && !source.grain.includes(Grain.hard));

/** The cells, along the indexed axes, within which a gather asks its input for one box at a time. */
export function indexedChunks(source: Node, axes: readonly number[]): Grid {
  if (isHeld(source)) return axes.map((axis) => Partition.whole(source.shape[axis]));
  const chunks = pick(source.chunks, axes);
  const most = longestOf(chunksOfSize(longestOf(chunks), MOST_COMPUTED));
  return chunks.map((own, at) =>
    source.grain[axes[at]] === Grain.hard ? own : own.subdivided(most[at]),
  );
}

/** The number in C order of the chunk that holds an entry. */
export function chunkNumberAt(positions: Float64Array, grid: Grid, entry: number): number {
  let number = 0;
  for (let axis = 0; axis < grid.length; axis++) {
    number = number * grid[axis].count + grid[axis].cellAt(positions[entry * grid.length + axis]);
  }
  return number;
}

export const chunkNumbers = (positions: Float64Array, grid: Grid) =>
  new Float64Array(positions.length / grid.length).map((_, entry) =>
    chunkNumberAt(positions, grid, entry),
  );

export interface Distinct {
  /** Each position of the list once, chunk by chunk. */
  readonly positions: Float64Array;
  /** For each entry of the list, its place among those. */
  readonly places: Float64Array;
}

export function distinctPositions(positions: Float64Array, grid: Grid): Distinct {
  const rank = grid.length;
  const keys = chunkNumbers(positions, grid).map((number, entry) => {
    let key = number;
    for (let axis = 0; axis < rank; axis++) {
      const [chunks, index] = [grid[axis], positions[entry * rank + axis]];
      key = key * chunks.longest + index - chunks.start(chunks.cellAt(index));
    }
    return key;
  });
  const sorted = keys.toSorted();
  let count = 0;
  for (const key of sorted) if (count === 0 || key !== sorted[count - 1]) sorted[count++] = key;
  const distinct = sorted.subarray(0, count);
  const examples = new Uint32Array(count);
  for (let entry = 0; entry < keys.length; entry++) {
    keys[entry] = lowerBound(distinct, keys[entry]);
    examples[keys[entry]] = entry;
  }
  return { positions: positionsAt(positions, rank, examples), places: keys };
}
