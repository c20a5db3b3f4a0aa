// What the reads of a lowered pass cost, and which of its sources are better copied first.

import { bytesOf } from "#kernels";
import { is, type Node } from "../../ir/node.js";
import type { Access } from "../../ir/physical/access.js";
import { readsPerBlock } from "../../ir/physical/layout.js";
import type { PhysicalOperator, Read } from "../../ir/physical/physical-operator.js";
import { COSTS, requestsFor } from "../../ir/physical/stage.js";
import { groupedBy } from "../../ir/traverse.js";
import { chunkBytesOf, isRemote, type ReadCost, readCosts } from "../../ops/source/read-cost.js";
import { rangesOf } from "../../ops/view/mapping.js";
import type { PlannedRead } from "../physical-plan.js";
import type { InventoryEntry } from "./inventory.js";
import type { LoweredPass } from "./lower.js";

/** A source that is read in the wrong chunks, or the node above it that is to be copied instead. */
export interface Misfit {
  readonly node: Node;
  readonly access: Access;
  /** The view that it is read through, if that is its direct reader. */
  readonly through: Node<"view"> | undefined;
  /** Whether it is small and read by many blocks, rather than cut across by them. */
  readonly isSmall: boolean;
}

export interface Reading {
  readonly reads: readonly PlannedRead[];
  readonly costs: ReadonlyMap<PhysicalOperator, ReadCost & { readonly work: number }>;
  readonly misfits: readonly Misfit[];
  /** How many times the pass reads its sources, once the `misfits` have been copied. */
  readonly amplification: number;
  /** Rough nanoseconds of JavaScript. */
  readonly scriptWork: number;
  /** Rough nanoseconds on the native threads. Unlike the `work` of each read, it has no waiting in it. */
  readonly decodingWork: number;
  readonly requests: number;
}

export interface ReadingContext {
  readonly memory: number;
  /** Whether the pass is a copy that was put before another. */
  readonly isCopy: boolean;
  /** Whether an earlier stage may copy this source into better chunks. */
  mayCopy(source: Node): boolean;
}

/** Decoding a chunk more often than this costs more than a copy through scratch. */
const mostRereads = (source: Node) => (isRemote(source) ? 1.5 : 3);

function misfitOf({ operator, reader, copied }: InventoryEntry, isSmall: boolean): Misfit {
  if (copied?.copiedAs)
    return { node: copied.node, access: copied.copiedAs, through: undefined, isSmall };
  const through = reader && is(reader.node, "view") ? reader.node : undefined;
  return { node: operator.node, access: (operator.read as Read).access, through, isSmall };
}

/** A small stored array that is broadcast would be read again for each block. */
function isWorthHolding({ node, through }: Misfit, memory: number): boolean {
  const shape = through ? rangesOf(through.op).map(({ count }) => count) : node.shape;
  return bytesOf(shape, node.dtype) <= memory / 16;
}

export function readingOf(
  { layout, inventory }: LoweredPass,
  { memory, mayCopy, isCopy }: ReadingContext,
): Reading {
  const reads: PlannedRead[] = [];
  const costs = new Map<PhysicalOperator, ReadCost & { work: number }>();
  const misfits: Misfit[] = [];
  let [scriptWork, decodingWork, requests] = [0, 0, 0];
  let [bytesRead, leastBytes] = [0, 0];

  const readers = inventory.entries.filter(({ operator }) => operator.read);
  for (const entries of groupedBy(readers, ({ operator }) => operator.node.id).values()) {
    const { node, read } = entries[0].operator;
    const accesses = entries.map(({ operator }) => (operator.read as Read).access);
    if (!read?.decodes) {
      for (const access of accesses) reads.push({ node, access, bytes: 0, leastBytes: 0 });
      continue;
    }
    const stored = is(node, "stored") ? node.op.array : undefined;
    const { perChunk, perByte } = stored?.scriptCost ?? { perChunk: COSTS.block, perByte: 0 };
    requests = Math.max(requests, (stored && requestsFor(stored)) ?? 0);
    readCosts(node, accesses, layout).forEach((cost, index) => {
      const [entry, access] = [entries[index], accesses[index]];
      const chunks = cost.chunks * entry.weight;
      const bytes = chunks * chunkBytesOf(node);
      reads.push({ node, access, bytes, leastBytes: cost.leastChunks * chunkBytesOf(node) });
      scriptWork += chunks * perChunk + bytes * perByte;
      decodingWork += bytes * COSTS.localByte;

      // A second copy of a gather gains little, unless it is to put the entries in order.
      const isStrict = stored && (!isCopy || entry.copied?.isOutOfOrder);
      const most = (isStrict && entry.copied?.mostRereads) || mostRereads(node);
      const excess = mayCopy(node) ? cost.rereads / most : 0;
      if (excess > 1) misfits.push(misfitOf(entry, false));
      if (stored && access.repeats > readsPerBlock(layout) && mayCopy(node)) {
        const misfit = misfitOf(entry, true);
        if (isWorthHolding(misfit, memory)) misfits.unshift(misfit);
      }
      const work =
        (bytes / Math.max(excess, 1)) * (isRemote(node) ? COSTS.remoteByte : COSTS.localByte);
      bytesRead += bytes / Math.max(excess, 1);
      leastBytes += cost.leastChunks * entry.weight * chunkBytesOf(node);
      costs.set(entry.operator, { ...cost, work });
    });
  }
  return {
    reads,
    costs,
    misfits,
    amplification: bytesRead / (leastBytes || 1),
    scriptWork,
    decodingWork,
    requests,
  };
}
