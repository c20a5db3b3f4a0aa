// What it takes to read a stored array, or one in scratch, in the boxes that a pass asks for.

import { bytesOf, sizeOf } from "#kernels";
import { is, type Node } from "../../ir/node.js";
import { countsOf, longestOf, type Partition } from "../../ir/partition.js";
import {
  type Access,
  type AxisAccess,
  isAligned,
  largestBox,
  stretchesOf,
} from "../../ir/physical/access.js";
import type { Layout } from "../../ir/physical/layout.js";
import type { Division, Span } from "../../ir/physical/physical-operator.js";
import { CELLS_PER_THREAD, scratchOverhead } from "../../ir/physical/stage.js";
import { walkedAxis } from "./read.js";

const SAMPLED_EDGES = 64;
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;
/** A reader is compared with this many of those before it, to see whether they share chunks. */
const MOST_COMPARED = 8;

export interface ReadCost {
  /** How many chunks all tasks decode for the reader, without those that an earlier reader has just decoded. */
  readonly chunks: number;
  /** How many distinct chunks it needs. */
  readonly leastChunks: number;
  /** How many times each chunk is read because the blocks cut across the chunks. Reads for halos are not counted. */
  readonly rereads: number;
  /** What a task holds for the current block, and for each that it reads ahead. */
  readonly blockBytes: number;
  readonly prefetchBytes: number;
  readonly widened: readonly Span[];
  readonly isAlone: boolean;
  readonly division: Division | undefined;
}

export const isRemote = (node: Node) => is(node, "stored") && node.op.array.remote;

/** The bytes of one chunk, once decoded. */
export const chunkBytesOf = (node: Node) =>
  bytesOf(is(node, "stored") ? node.op.array.chunkShape : longestOf(node.chunks), node.dtype);

function chunksInRange({ low, high, extent, scattered }: AxisAccess, chunks: Partition): number {
  if (scattered !== undefined) return scattered * Math.ceil(extent / chunks.longest);
  return chunks.cellAt(high - 1) - chunks.cellAt(low) + 1;
}

/** How many chunks along an axis are read again because they lie on both sides of an edge. */
export function chunksReadAgain(
  access: AxisAccess,
  chunks: Partition,
  layout: Layout,
  lead: number,
): number {
  const { along, origin, step, low, high, scattered } = access;
  const ahead = Math.min(access.ahead ?? 0, lead);
  if (along === undefined || scattered !== undefined) return 0;
  const stretches = stretchesOf(layout, along);
  // Only the edges within the range count. A part of a long concatenation has few of them.
  const [first, last] = [low, high - 1]
    .map((end) => stretches.indexAt(Math.max(0, (end - origin) / step)))
    .sort((a, b) => a - b);
  const edges = Math.min(last + Math.sign(lead), stretches.count - 1) - first;
  const samples = Math.min(edges, SAMPLED_EDGES);
  let shared = 0;
  for (let sample = 0; sample < samples; sample++) {
    const index = samples === edges ? sample : Math.floor(((sample * GOLDEN_RATIO) % 1) * edges);
    const edge = stretches.start(first + index + 1);
    const sides = [origin + step * (edge - 1), origin + step * edge];
    const [before, after] = [Math.min(...sides), Math.max(...sides)];
    if (before < low || after >= high) continue;
    const [from, to] = [Math.max(low, after - lead + ahead), Math.min(high - 1, before + ahead)];
    shared += chunks.cellAt(to) - chunks.cellAt(from) + 1;
  }
  return samples === 0 ? 0 : (shared * edges) / samples;
}

/** Along axes that one box spans, readers of nearly the same range all read their hull. */
function commonSpans(readers: readonly Access[]): Span[] {
  if (readers.length === 1) return [];
  return readers[0].axes.flatMap((_, axis) => {
    const all = readers.map(({ axes }) => axes[axis]);
    const low = all.reduce((least, own) => Math.min(least, own.low), Infinity);
    const high = all.reduce((most, own) => Math.max(most, own.high), 0);
    const isWorthIt = all.every(
      (own) => own.along === undefined && !own.scattered && high - low <= 2 * own.extent,
    );
    return isWorthIt ? [{ axis, low, high }] : [];
  });
}

/** The share of the chunks of `own` that are still held for `other` when it asks for them. */
function shareHeld(
  node: Node,
  own: Access,
  other: Access,
  widened: readonly Span[],
  layout: Layout,
): number {
  const walk = walkedAxis(own, layout);
  const shares = own.axes.map((a, axis) => {
    const b = other.axes[axis];
    if (widened.some((span) => span.axis === axis)) return 1;
    if (a.along !== b.along || a.step !== b.step || a.scattered !== b.scattered) return 0;
    const isInStep =
      axis === walk
        ? Math.abs(a.origin - b.origin) <= b.extent
        : a.origin === b.origin && a.lead === b.lead && a.extent === b.extent;
    const [low, high] = [Math.max(a.low, b.low), Math.min(a.high, b.high)];
    if (!isInStep || high <= low) return 0;
    return (
      chunksInRange({ ...a, low, high }, node.chunks[axis]) / chunksInRange(a, node.chunks[axis])
    );
  });
  return sizeOf(shares) * Math.min(1, other.repeats / own.repeats);
}

/** How a box can be read by several threads, if it has chunks enough. */
function divisionOf(node: Node, access: Access): Division | undefined {
  const chunks = sizeOf(
    largestBox(access).map((length, axis) => Math.ceil(length / node.chunks[axis].longest)),
  );
  const [portions, bytes] = is(node, "stored")
    ? [node.op.array.readPortions(chunks), node.op.array.readOverhead(chunks)]
    : [
        Math.ceil(chunks / CELLS_PER_THREAD),
        CELLS_PER_THREAD * scratchOverhead(chunkBytesOf(node)),
      ];
  return portions > 1 ? { portions, bytes } : undefined;
}

function heldBytes(
  node: Node,
  access: Access,
  widened: readonly Span[],
  layout: Layout,
  isAlone: boolean,
) {
  const shape = largestBox(access);
  for (const { axis, low, high } of widened) shape[axis] = high - low;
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
    : scratchOverhead(chunkBytesOf(node));
  const box = bytesOf(shape, node.dtype);
  const walk = walkedAxis(access, layout);
  if (walk === undefined) return { blockBytes: box + overhead, prefetchBytes: box + overhead };

  const own = access.axes[walk];
  const chunks = node.chunks[walk];
  const rows = (count: number) => (box / own.extent) * Math.min(count, chunks.length);
  const inWholeChunks = chunks.isUniform
    ? Math.ceil(own.extent / chunks.longest) * chunks.longest
    : own.extent + chunks.longest;
  const piece = rows(inWholeChunks) + overhead;
  if (isAlone && isAligned(own, chunks, layout)) return { blockBytes: piece, prefetchBytes: piece };
  // The chunks that the last block left, the new ones, and the block that is put together.
  return { blockBytes: rows(inWholeChunks + chunks.longest) + piece + box, prefetchBytes: piece };
}

/** The cost of each of the readers that a pass has of one array. They share what they can. */
export function readCosts(node: Node, readers: readonly Access[], layout: Layout): ReadCost[] {
  const widened = commonSpans(readers);
  const isAlone = readers.length === 1;
  return readers.map((access, index) => {
    const order = access.axes.some(({ isLate }) => isLate)
      ? { ...layout, walk: undefined }
      : layout;
    const counts = access.axes.map((own, axis) => {
      const span = widened.find((each) => each.axis === axis);
      const chunks = node.chunks[axis];
      const once = chunksInRange(span ? { ...own, low: span.low, high: span.high } : own, chunks);
      if (own.rereads !== undefined) {
        const again = once - once / own.rereads;
        return { once: once - again, again, withHalos: again };
      }
      const again = chunksReadAgain(own, chunks, order, 0);
      return {
        once,
        again,
        withHalos: own.lead > 0 ? chunksReadAgain(own, chunks, order, own.lead) : again,
      };
    });
    const held = readers
      .slice(Math.max(0, index - MOST_COMPARED), index)
      .reduce((most, other) => Math.max(most, shareHeld(node, access, other, widened, layout)), 0);
    const chunks = sizeOf(counts.map(({ once, withHalos }) => once + withHalos)) * access.repeats;
    return {
      chunks: Math.round(chunks * (1 - held)),
      leastChunks: Math.min(sizeOf(counts.map(({ once }) => once)), sizeOf(countsOf(node.chunks))),
      rereads: sizeOf(counts.map(({ once, again }) => 1 + again / once)),
      ...heldBytes(node, access, widened, layout, isAlone),
      widened,
      isAlone,
      division: divisionOf(node, access),
    };
  });
}
