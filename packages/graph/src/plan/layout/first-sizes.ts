// The shape of block that the search for a layout starts from.

import { itemSize, sizeOf } from "#kernels";
import { axesOf } from "../../ir/boxes.js";
import { type Chunking, Grain, type Node } from "../../ir/node.js";
import { countsOf, longestOf } from "../../ir/partition.js";
import type { Demands } from "../../ir/physical/layout.js";
import { isStateful, stateRuleOf } from "../../ir/traits.js";
import { axisCutter } from "./cut.js";

/** Smaller chunks are joined, since each block costs JavaScript tens of microseconds. */
export const LEAST_BLOCK_BYTES = 1 << 20;
/** Chunks are joined only while there are more blocks than this, to balance the threads and to report progress. */
const FEW_BLOCKS = 32;
/** While each thread has `AMPLE_BLOCKS`, blocks grow further, to this size, since JavaScript shares the cores too. */
const AMPLE_BLOCK_BYTES = 3 << 20;
const AMPLE_BLOCKS = 32;
/** Blocks that are free to cut are cut down to this, which stays in cache. */
const CACHED_BLOCK_BYTES = 4 << 20;

export function firstSizes(
  { chunks, grain }: Chunking,
  demands: Demands,
  nodes: readonly Node[],
  threads: number,
): number[] {
  const elementBytes = nodes.reduce((most, { dtype }) => Math.max(most, itemSize(dtype)), 1);
  const sizes = chunks.map(({ longest }) => Math.max(1, longest));
  const cutAt = axisCutter(chunks, demands);
  const cut = () => sizes.map((size, axis) => cutAt(axis, size).blocks);
  const bytes = () => elementBytes * sizeOf(longestOf(cut()));
  const canGrow = (axis: number, fewest = Math.max(FEW_BLOCKS, 2 * threads)) =>
    sizes[axis] < chunks[axis].length && sizeOf(countsOf(cut())) >= 2 * fewest;
  // A cohort reads the whole of each block that has one of its members.
  const ample = demands.cohorts ? Infinity : AMPLE_BLOCKS * threads;

  for (const axis of axesOf(sizes.length)) {
    while (grain[axis] !== Grain.hard && sizes[axis] > 1 && bytes() > CACHED_BLOCK_BYTES) {
      sizes[axis] = Math.ceil(sizes[axis] / 2);
    }
  }
  // A block much shorter than a window would spend its time on the window's history.
  for (const node of nodes
    .filter(isStateful)
    .filter(({ shape }) => shape.length === sizes.length)) {
    const [axis] = node.op.axes;
    // The block grows no longer than it must, or it would end in a sliver of a second window.
    const enough = Math.ceil(stateRuleOf(node).history / sizes[axis]) * sizes[axis];
    while (sizes[axis] < enough && canGrow(axis)) sizes[axis] = Math.min(2 * sizes[axis], enough);
  }
  // Along the reduced axes first: a state is then loaded and stored once for many rows.
  for (const axis of new Set([...demands.reduced, ...axesOf(sizes.length).reverse()])) {
    while (bytes() < LEAST_BLOCK_BYTES && canGrow(axis)) sizes[axis] *= 2;
    while (bytes() < AMPLE_BLOCK_BYTES && canGrow(axis, ample)) sizes[axis] *= 2;
    const wanted = elementBytes * (demands.leastElements ?? 0);
    while (bytes() < wanted && sizes[axis] < chunks[axis].length) sizes[axis] *= 2;
  }
  return sizes;
}
