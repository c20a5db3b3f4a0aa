import { type Box, positionsIn, type Shape, type View } from "#kernels";
import type { Extent } from "./stores/store.js";

/** The part of a box that lies in one cell of a grid. */
export interface Cell extends Box {
  readonly index: readonly number[];
  /** The whole cell, where that does not follow from `index` and one shape for all cells. */
  readonly whole?: Box;
}

/** How many cells cover each axis. */
export const gridOf = (shape: Shape, cellShape: Shape) =>
  shape.map((length, axis) => Math.ceil(length / cellShape[axis]));

/** The number, in C order, of the cell at `index`. */
export const numberOfIndex = (index: readonly number[], grid: Shape) =>
  index.reduce((sum, own, axis) => sum * grid[axis] + own, 0);

/** The index of the cell that has this number in C order. */
export function indexOfNumber(number: number, grid: Shape): number[] {
  const index = grid.slice();
  for (let axis = grid.length - 1, rest = number; axis >= 0; axis--) {
    index[axis] = rest % grid[axis];
    rest = Math.floor(rest / grid[axis]);
  }
  return index;
}

/** The part of `box` that lies in each cell of a regular grid, in C order. */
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

/** For an axis: where each cell starts, and where the last one ends, which may be beyond the array. */
export type Edges = readonly number[];

/** How an array is cut into stored objects, which are chunks or shards. */
export interface ObjectGrid {
  readonly shape: Shape;
  /** The shape of one object. In a rectilinear grid it is the largest length along each axis. */
  readonly objectShape: Shape;
  /** Set for a rectilinear grid. An axis along which all objects have one length has no edges. */
  readonly objectEdges?: readonly (Edges | undefined)[];
}

export const isIrregular = ({ objectEdges }: ObjectGrid) => objectEdges?.some(Boolean) ?? false;

/** How many objects cover each axis. */
export const objectCounts = ({ shape, objectShape, objectEdges }: ObjectGrid) =>
  gridOf(shape, objectShape).map((count, axis) => (objectEdges?.[axis]?.length ?? count + 1) - 1);

/** Where the object of this index starts along an axis. */
export const objectStart = (
  { objectShape, objectEdges }: ObjectGrid,
  axis: number,
  index: number,
) => objectEdges?.[axis]?.[index] ?? index * objectShape[axis];

/** The index of the object that holds a position along an axis. */
export function objectAt({ objectShape, objectEdges }: ObjectGrid, axis: number, position: number) {
  const edges = objectEdges?.[axis];
  if (edges === undefined) return Math.floor(position / objectShape[axis]);
  let low = 0;
  for (let high = edges.length - 2; low < high; ) {
    const middle = (low + high + 1) >> 1;
    if (edges[middle] <= position) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** Whether each object of `earlier` lies at the same place in `grid`, which may have more. */
export const keepsObjectsOf = (grid: ObjectGrid, earlier: ObjectGrid) =>
  objectCounts(earlier).every((count, axis) => {
    const areRegular = !grid.objectEdges?.[axis] && !earlier.objectEdges?.[axis];
    for (let index = 1; index <= Math.min(count, areRegular ? 1 : count); index++) {
      if (objectStart(grid, axis, index) !== objectStart(earlier, axis, index)) return false;
    }
    return true;
  });

function* irregularCellsOf(box: Box, grid: ObjectGrid): Generator<Cell> {
  if (box.shape.includes(0)) return;
  const stop = box.start.map((start, axis) => start + box.shape[axis]);
  const first = box.start.map((start, axis) => objectAt(grid, axis, start));
  const counts = stop.map((end, axis) => objectAt(grid, axis, end - 1) + 1 - first[axis]);
  for (const index of positionsIn({ start: first, shape: counts })) {
    const origin = index.map((at, axis) => objectStart(grid, axis, at));
    const ends = index.map((at, axis) => objectStart(grid, axis, at + 1));
    const start = origin.map((own, axis) => Math.max(own, box.start[axis]));
    const shape = ends.map((end, axis) => Math.min(end, stop[axis]) - start[axis]);
    const whole = { start: origin, shape: ends.map((end, axis) => end - origin[axis]) };
    yield { index, start, shape, whole };
  }
}

/** The part of a box that lies in each stored object, in C order. */
export const objectsOf = (box: Box, grid: ObjectGrid) =>
  isIrregular(grid) ? irregularCellsOf(box, grid) : cellsOf(box, grid.objectShape);

/** Where a cell's box starts within the whole cell, along an axis. */
export const startWithin = ({ start, index, whole }: Cell, cellShape: Shape, axis: number) =>
  start[axis] - (whole?.start[axis] ?? index[axis] * cellShape[axis]);

/** The share of a box that one chunk holds. */
export interface Piece {
  /** The key of the chunk, or of the shard that it is in. */
  readonly key: string;
  /** The chunk's place in its shard's index. */
  readonly entry: number;
  readonly cell: Cell;
  /**
   * The chunk's byte range in the stored object. `offset` is -1 if it is absent, and `length` -1 for the whole object.
   */
  offset: number;
  length: number;
  /** For a chunk in a shard: the version of the shard whose index gave `offset`, if that is known. */
  version?: string;
  /** Set if the chunk's bytes were fetched from another version of the shard than `version`. */
  hasMoved?: boolean;
  /** For a chunk of a virtual store: where it lies. */
  extent?: Extent;
}

/** A piece for each chunk of a box that lies in one stored object, `counts` chunks across. */
export function* piecesOf(key: string, box: Cell, chunkShape: Shape, counts: Shape) {
  const first = counts.map((count, axis) =>
    box.whole ? box.whole.start[axis] / chunkShape[axis] : box.index[axis] * count,
  );
  for (const cell of cellsOf(box, chunkShape)) {
    const entry = counts.reduce(
      (sum, count, axis) => sum * count + cell.index[axis] - first[axis],
      0,
    );
    yield { key, entry, cell, offset: 0, length: -1 } satisfies Piece;
  }
}

/**
 * All jobs reuse this buffer, since each new ArrayBuffer starts a garbage collection while large blocks come and go.
 */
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
      layout[at + 3 + axis] = startWithin(cell, chunkShape, axis);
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
