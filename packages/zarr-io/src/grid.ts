import { type Box, positionsIn, type Shape, type View } from "#kernels";
import type { Extent } from "./stores/store.js";

/** The part of a box that lies in one cell of a regular grid. */
export interface Cell extends Box {
  readonly index: readonly number[];
}

/** How many cells cover each axis. */
export const gridOf = (shape: Shape, cellShape: Shape) =>
  shape.map((length, axis) => Math.ceil(length / cellShape[axis]));

/** The index of the cell that has this number in C order. */
export function indexOfNumber(number: number, grid: Shape): number[] {
  const index = grid.slice();
  for (let axis = grid.length - 1, rest = number; axis >= 0; axis--) {
    index[axis] = rest % grid[axis];
    rest = Math.floor(rest / grid[axis]);
  }
  return index;
}

/** In C order. */
export function* cellsOf(box: Box, cellShape: Shape): Generator<Cell> {
  if (box.shape.includes(0)) return;
  const first = box.start.map((start, axis) => Math.floor(start / cellShape[axis]));
  const stop = box.start.map((start, axis) => start + box.shape[axis]);
  const counts = stop.map((end, axis) => Math.ceil(end / cellShape[axis]) - first[axis]);
  for (const index of positionsIn({ start: first, shape: counts })) {
    const start = index.map((at, axis) => Math.max(at * cellShape[axis], box.start[axis]));
    const shape = index.map(
      (at, axis) => Math.min((at + 1) * cellShape[axis], stop[axis]) - start[axis],
    );
    yield { index, start, shape };
  }
}

/** The share of a box that one chunk holds. */
export interface Piece {
  /** Of the chunk, or of the shard that it is in. */
  readonly key: string;
  /** The chunk's place in its shard's index. */
  readonly entry: number;
  readonly cell: Cell;
  /** Where in the stored object the chunk is: -1 if it is absent, with a length of -1 for all. */
  offset: number;
  length: number;
  /** For a chunk in a shard: the version of the shard that `offset` is true of, if that is known. */
  version?: string;
  /** Set if its bytes came from another version. */
  hasMoved?: boolean;
  /** For a chunk of a virtual store: where it lies. */
  extent?: Extent;
}

/** A piece for each chunk of a box that lies in one stored object, `counts` chunks across. */
export function* piecesOf(key: string, box: Box, chunkShape: Shape, counts: Shape) {
  for (const cell of cellsOf(box, chunkShape)) {
    const entry = counts.reduce((sum, count, axis) => sum * count + (cell.index[axis] % count), 0);
    yield { key, entry, cell, offset: 0, length: -1 } satisfies Piece;
  }
}

/** Shared, since each new ArrayBuffer starts a collection while large blocks come and go. */
let layout = new Float64Array(0);

/**
 * The `keys` and `layout` of a native job on pieces of `box`, whose values `block` holds. The job
 * must be submitted before the next call.
 */
export function jobOf(pieces: readonly Piece[], chunkShape: Shape, box: Box, block: View) {
  const rank = chunkShape.length;
  const length = rank + pieces.length * (3 + 2 * rank);
  if (layout.length < length) layout = new Float64Array(length);
  layout.set(block.stride);
  let at = rank;
  for (const { cell, offset, length } of pieces) {
    layout[at] = block.offset;
    layout[at + 1] = offset;
    layout[at + 2] = length;
    for (let axis = 0; axis < rank; axis++) {
      layout[at] += (cell.start[axis] - box.start[axis]) * block.stride[axis];
      layout[at + 3 + axis] = cell.start[axis] - cell.index[axis] * chunkShape[axis];
      layout[at + 3 + rank + axis] = cell.shape[axis];
    }
    at += 3 + 2 * rank;
  }
  return [pieces.map((piece) => piece.key), layout, block.data] as const;
}

/** Lists of up to `size` items. */
export function* inBatches<T>(items: Iterable<T>, size: number): Generator<T[]> {
  let batch: T[] = [];
  for (const item of items) {
    if (batch.push(item) < size) continue;
    yield batch;
    batch = [];
  }
  if (batch.length > 0) yield batch;
}
