// Finds the chunks of a dataset, whichever of HDF5's six kinds of index it has.

import { sizeOf } from "#kernels";
import { corrupt } from "../../../errors.js";
import { gridOf, indexOfNumber, numberOfIndex } from "../../../grid.js";
import { checkLimit, LIMITS } from "../../../limits.js";
import { walkExtensibleArray, walkFixedArray } from "./arrays.js";
import { walkBtree1 } from "./btree1.js";
import { walkBtree2 } from "./btree2.js";
import type { Dataspace } from "./datatypes.js";
import type { Fields, Hdf5File } from "./file.js";
import type { ChunkedLayout } from "./layout.js";

const CHUNK_RECORDS = [10, 11];
const ALL_FILTERS = 2 ** 32 - 1;

export interface StoredChunk {
  readonly address: number;
  readonly length: number;
  /** A bit for each filter that was not applied. */
  readonly skipped: number;
}

/** Undefined for a chunk that was never written. */
export type ChunkIndex = (index: readonly number[]) => StoredChunk | undefined;

type Add = (index: readonly number[], chunk: StoredChunk | undefined) => void;

/** An address, and if the dataset has filters a length and a mask. `rest` bytes follow those. */
function parseChunk(fields: Fields, rawBytes: number, rest = 0): StoredChunk | undefined {
  const address = fields.address();
  const isFiltered = fields.left > rest;
  const length = isFiltered ? fields.uint(fields.left - rest - 4) : rawBytes;
  const skipped = fields.uint(isFiltered ? 4 : 0);
  return address === undefined ? undefined : { address, length, skipped };
}

async function walk(file: Hdf5File, layout: ChunkedLayout, { largest }: Dataspace, add: Add) {
  const { shape, width, single } = layout;
  const [address, rawBytes] = [layout.address as number, sizeOf(shape) * width];
  // Fixed and extensible arrays have room for every chunk that the dataset could grow to, with the unlimited axis
  // first.
  const room = gridOf(largest, shape);
  const slowest = Math.max(room.indexOf(Infinity), 0);
  const swizzled = [room[slowest], ...room.toSpliced(slowest, 1)];
  const addElement = (element: Fields, number: number) => {
    const chunk = parseChunk(element, rawBytes);
    if (chunk === undefined) return;
    const [first, ...others] = indexOfNumber(number, swizzled);
    add(others.toSpliced(slowest, 0, first), chunk);
  };
  switch (layout.index) {
    case "single":
      return add(
        shape.map(() => 0),
        { address, length: rawBytes, skipped: 0, ...single },
      );
    case "fixed array":
      return walkFixedArray(file, address, addElement);
    case "extensible array":
      return walkExtensibleArray(file, address, addElement);
    case "btree2":
      return walkBtree2(file, address, CHUNK_RECORDS, (record) => {
        const chunk = parseChunk(record, rawBytes, 8 * shape.length);
        add(
          shape.map(() => record.uint(8)),
          chunk,
        );
      });
    default:
      return walkBtree1(file, address, "chunks", 16 + 8 * shape.length, (key, child) => {
        const [length, skipped] = [key.uint(4), key.uint(4)];
        const index = shape.map((own) => key.uint(8) / own);
        key.check(index.every(Number.isInteger) && key.uint(8) === 0);
        add(index, { address: child, length, skipped });
      });
  }
}

/** An old index has no checksums, but no two of its chunks may overlap. */
function checkApart(chunks: Iterable<StoredChunk>): void {
  let end = 0;
  for (const { address, length } of [...chunks].sort((a, b) => a.address - b.address)) {
    if (address < end) throw corrupt("its index of chunks is damaged: two of them overlap");
    end = address + length;
  }
}

/** Reads the whole index. `filters` is how many the dataset has. */
export async function readChunkIndex(
  file: Hdf5File,
  layout: ChunkedLayout,
  space: Dataspace,
  filters: number,
): Promise<ChunkIndex> {
  const { address, shape, width, hasRawEdges } = layout;
  const [grid, rawBytes] = [gridOf(space.shape, shape), sizeOf(shape) * width];
  const isWithin = (index: readonly number[]) => index.every((own, axis) => own < grid[axis]);
  if (address === undefined) return () => undefined;
  if (layout.index === "implicit") {
    const room = gridOf(space.largest, shape);
    file.checkWithin(address, sizeOf(room) * rawBytes, "a chunk");
    return (index) =>
      isWithin(index)
        ? { address: address + numberOfIndex(index, room) * rawBytes, length: rawBytes, skipped: 0 }
        : undefined;
  }

  const chunks = new Map<number, StoredChunk>();
  await walk(file, layout, space, (index, chunk) => {
    if (chunk === undefined) return;
    const number = numberOfIndex(index, grid);
    if (
      !isWithin(index) ||
      chunks.has(number) ||
      chunk.length === 0 ||
      (chunk.skipped >= 2 ** filters && chunk.skipped !== ALL_FILTERS)
    )
      throw corrupt("its index of chunks is damaged");
    file.checkWithin(chunk.address, chunk.length, "a chunk");
    const isRaw =
      hasRawEdges && index.some((own, axis) => (own + 1) * shape[axis] > space.shape[axis]);
    chunks.set(number, isRaw ? { ...chunk, skipped: ALL_FILTERS } : chunk);
    checkLimit(chunks.size, LIMITS.storedChunks, "chunks or more");
  });
  if (layout.index === "btree1") checkApart(chunks.values());
  return (index) => (isWithin(index) ? chunks.get(numberOfIndex(index, grid)) : undefined);
}
