// The list of positions of a gather, and how it falls into the chunks of the input.

import { type Box, sizeOf } from "#kernels";
import { Grain, is, type Node, type Operation } from "../../ir/node.js";
import { type Grid, Partition } from "../../ir/partition.js";

/** For each entry, an index along each of the indexed axes. */
export function positionsOf({ op }: Node): Float64Array {
  const { data, offset, shape } = (op as Operation<"memory">).view;
  return data.subarray(offset, offset + sizeOf(shape)) as Float64Array;
}

/** The chunks along the indexed axes. Any box of an array in memory is there already, as if in one chunk. */
export function indexedChunks(source: Node, axes: readonly number[]): Grid {
  const isHeld = is(source, "memory", "intermediate") && !source.grain.includes(Grain.hard);
  return axes.map((axis) => (isHeld ? Partition.whole(source.shape[axis]) : source.chunks[axis]));
}

/** The number in C order of the chunk that holds each entry. */
export function chunkNumbers(positions: Float64Array, grid: Grid): Float64Array {
  const numbers = new Float64Array(positions.length / grid.length);
  for (let entry = 0, at = 0; entry < numbers.length; entry++) {
    for (const chunks of grid)
      numbers[entry] = numbers[entry] * chunks.count + chunks.cellAt(positions[at++]);
  }
  return numbers;
}

/** The list, cut wherever an entry lies in another chunk than the one before it. */
export function runsByChunk(positions: Float64Array, grid: Grid): Partition {
  const numbers = chunkNumbers(positions, grid);
  const edges = [0];
  for (let entry = 1; entry < numbers.length; entry++) {
    if (numbers[entry] !== numbers[entry - 1]) edges.push(entry);
  }
  edges.push(numbers.length);
  return Partition.fromEdges(edges);
}

/** The least box, over the `rank` indexed axes, that holds the entries from `first` up to `end`. */
export function hullOfEntries(
  positions: Float64Array,
  rank: number,
  first: number,
  end: number,
): Box {
  const start = Array.from(positions.subarray(first * rank, (first + 1) * rank));
  const last = start.slice();
  for (let at = first * rank; at < end * rank; at++) {
    const axis = at % rank;
    start[axis] = Math.min(start[axis], positions[at]);
    last[axis] = Math.max(last[axis], positions[at]);
  }
  return { start, shape: last.map((index, axis) => index + 1 - start[axis]) };
}
