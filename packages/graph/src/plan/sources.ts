// What it takes to read a stored array, or one in scratch, in the boxes that a stage asks for.

import { bytesOf, itemSize, sizeOf } from "#kernels";
import { is, type Node } from "../expr/operations.js";
import { longestOf, type Partition } from "../expr/partition.js";
import { type Access, type AxisAccess, isAligned, largestBox, stretchesOf } from "./access.js";
import type { Divisible } from "./crews.js";
import type { Held } from "./holdings.js";
import type { Layout } from "./layout.js";
import type { SourcePipe } from "./stages.js";

const SAMPLED_EDGES = 64;
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;

export interface SourceRead {
  readonly pipe: SourcePipe;
  readonly access: Access;
  /** The view that it is read through, if that is its direct reader. */
  readonly through: Node<"view"> | undefined;
  /** Where its memory counts. */
  readonly holdings: Held;
}

export const isRemote = (node: Node) => is(node, "stored") && node.op.array.remote;

/** A cell, padded, then its stored form. */
export const scratchOverhead = (cellBytes: number) => 3 * cellBytes + 4096;

function chunkBytes(node: Node): number {
  return bytesOf(
    is(node, "stored") ? node.op.array.chunkShape : longestOf(node.chunks),
    node.dtype,
  );
}

const chunksInRange = ({ low, high, sparse }: AxisAccess, chunks: Partition) =>
  sparse ?? chunks.cellAt(high - 1) - chunks.cellAt(low) + 1;

/** How many chunks along an axis are read again because they lie on both sides of an edge. */
function chunksReadAgain(
  access: AxisAccess,
  chunks: Partition,
  layout: Layout,
  lead: number,
): number {
  const { along, origin, step, low, high, sparse } = access;
  if (along === undefined || sparse !== undefined) return 0;
  const stretches = stretchesOf(layout, along);
  const edges = stretches.count - 1;
  const samples = Math.min(edges, SAMPLED_EDGES);
  let shared = 0;
  for (let sample = 0; sample < samples; sample++) {
    const index = samples === edges ? sample : Math.floor(((sample * GOLDEN_RATIO) % 1) * edges);
    const edge = stretches.start(index + 1);
    const sides = [origin + step * (edge - 1), origin + step * edge];
    const [before, after] = [Math.min(...sides), Math.max(...sides)];
    if (before < low || after >= high) continue;
    shared += chunks.cellAt(before) - chunks.cellAt(Math.max(low, after - lead)) + 1;
  }
  return samples === 0 ? 0 : (shared * edges) / samples;
}

/** How many times each chunk is read because the blocks cut across the chunks. Halos aside. */
export function rereadsOf({ pipe, access }: SourceRead, layout: Layout): number {
  const factors = access.axes.map((own, axis) => {
    const chunks = pipe.node.chunks[axis];
    return 1 + chunksReadAgain(own, chunks, layout, 0) / chunksInRange(own, chunks);
  });
  return sizeOf(factors);
}

function bytesReadBy({ pipe: { node }, access }: SourceRead, layout: Layout): number {
  const counts = access.axes.map(
    (own, axis) =>
      chunksInRange(own, node.chunks[axis]) +
      chunksReadAgain(own, node.chunks[axis], layout, own.lead),
  );
  return Math.round(sizeOf(counts) * access.repeats) * chunkBytes(node);
}

/** Along axes that one box spans, readers of nearly the same range all read their hull. */
function commonRanges(reads: readonly SourceRead[]): SourcePipe["widened"] {
  if (reads.length === 1) return [];
  return reads[0].access.axes.flatMap((_, axis) => {
    const all = reads.map(({ access }) => access.axes[axis]);
    const low = Math.min(...all.map((own) => own.low));
    const high = Math.max(...all.map((own) => own.high));
    const isWorthIt = all.every(
      (own) => own.along === undefined && !own.sparse && high - low <= 2 * own.extent,
    );
    return isWorthIt ? [{ axis, low, high }] : [];
  });
}

/** Whether what one reader reads is still held when the other asks for it. */
function sharesReads(a: SourceRead, b: SourceRead): boolean {
  return a.access.axes.every((own, axis) => {
    const other = b.access.axes[axis];
    if (a.pipe.widened.some((range) => range.axis === axis)) return true;
    if (own.along !== other.along || own.step !== other.step) return false;
    if (axis === a.pipe.walk) return Math.abs(own.origin - other.origin) <= own.extent;
    return own.origin === other.origin && own.lead === other.lead && own.extent === other.extent;
  });
}

/** Each thread that joins in a read from scratch takes two cells, so that one is always waiting. */
export const CELLS_PER_HELPER = 2;

/** How a box can be read by several threads, if it has chunks enough. */
export function divisionOf({ pipe, access }: SourceRead): Omit<Divisible, "work"> | undefined {
  const { node } = pipe;
  const chunks = sizeOf(
    largestBox(access).map((length, axis) => Math.ceil(length / node.chunks[axis].longest)),
  );
  const [portions, bytes] = is(node, "stored")
    ? [node.op.array.readPortions(chunks), node.op.array.readOverhead(chunks)]
    : [Math.ceil(chunks / CELLS_PER_HELPER), CELLS_PER_HELPER * scratchOverhead(chunkBytes(node))];
  return portions > 1 ? { pipe, portions, bytes } : undefined;
}

function heldBytes({ pipe, access }: SourceRead, layout: Layout, isAlone: boolean): Held {
  const { node, walk } = pipe;
  const shape = largestBox(access);
  for (const { axis, low, high } of pipe.widened) shape[axis] = high - low;
  const mostChunks = sizeOf(
    node.chunks.map((chunks, axis) => {
      const own = access.axes[axis];
      const isEven = shape[axis] === own.extent && !own.broken && isAligned(own, chunks, layout);
      const straddled = isEven && chunks.hasEdge(own.low) ? 0 : 1;
      return Math.min(Math.ceil(shape[axis] / chunks.longest) + straddled, chunks.count);
    }),
  );
  const overhead = is(node, "stored")
    ? node.op.array.readOverhead(mostChunks)
    : scratchOverhead(chunkBytes(node));
  const box = sizeOf(shape) * itemSize(node.dtype);
  if (walk === undefined) return { bytes: box + overhead, bytesPerAhead: box + overhead };

  const own = access.axes[walk];
  const chunks = node.chunks[walk];
  const rows = (count: number) => (box / own.extent) * Math.min(count, chunks.length);
  const inWholeChunks = chunks.isUniform
    ? Math.ceil(own.extent / chunks.longest) * chunks.longest
    : own.extent + chunks.longest;
  const piece = rows(inWholeChunks) + overhead;
  if (isAlone && isAligned(own, chunks, layout)) return { bytes: piece, bytesPerAhead: piece };
  // The chunks that the last block left, the new ones, and the block that is put together.
  return { bytes: rows(inWholeChunks + chunks.longest) + piece + box, bytesPerAhead: piece };
}

/**
 * Settles how the readers of one source share its chunks, and adds what each holds to its holdings.
 * Returns the bytes that each reads.
 */
export function arrangeReads(reads: readonly SourceRead[], layout: Layout): number[] {
  const widened = commonRanges(reads);
  for (const { pipe, access } of reads) {
    const walk = access.axes.findIndex(
      ({ along, sparse }) => along !== undefined && along === layout.walk && sparse === undefined,
    );
    pipe.walk = walk < 0 ? undefined : walk;
    pipe.widened = widened;
  }
  return reads.map((read, index) => {
    const sharer = reads.slice(0, index).find((earlier) => sharesReads(earlier, read));
    const bytesRead = bytesReadBy(read, layout) - (sharer ? bytesReadBy(sharer, layout) : 0);
    const { bytes, bytesPerAhead } = heldBytes(read, layout, reads.length === 1);
    read.holdings.bytes += bytes;
    read.holdings.bytesPerAhead += bytesPerAhead;
    return Math.max(bytesRead, 0);
  });
}
