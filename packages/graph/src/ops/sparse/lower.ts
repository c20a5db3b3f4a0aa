// What a sparse product asks of its source, holds and costs. It takes the source a chunk at a time,
// so a block of the result may be made from any number of them.

import { bytesOf, type Shape, sizeOf } from "#kernels";
import { endOf, interleave, omit, pick } from "../../ir/boxes.js";
import { Partition } from "../../ir/partition.js";
import {
  type Access,
  type AxisAccess,
  cellsAskedFor,
  fixedRange,
  largestBox,
  repeatsOver,
  volumeOf,
} from "../../ir/physical/access.js";
import type { Layout } from "../../ir/physical/layout.js";
import type { Lowering, PhysicalOperator } from "../../ir/physical/physical-operator.js";
import { piecewiseCursor } from "../../ir/physical/pieces.js";
import { operationName } from "../../ir/traits.js";
import { groupedScratchBound, scratchBound } from "../kernel/scratch-bound.js";
import { type Footprint, footprintOf } from "./matrix.js";
import { type Product, productPieces, programsOf, targetBox } from "./product.js";

/** Rough nanoseconds for an element of the source or of some sums. */
const ELEMENT_COST = 0.7;
const SAMPLED_BLOCKS = 8;

/** The access to the source along a factor's axes, given that to the target's first. */
function accessThrough(
  footprint: Footprint,
  outer: AxisAccess,
  length: number,
  layout: Layout,
): AxisAccess[] {
  const { along, origin, step, low, high, extent } = outer;
  const blocks = cellsAskedFor(outer, Partition.whole(length), layout);
  const samples = Math.min(blocks, SAMPLED_BLOCKS);
  let sampled = 0;
  for (let sample = 0; sample < samples; sample++) {
    const place = low + Math.floor(((sample + 0.5) * (high - low)) / samples);
    const cut = along !== undefined && step === 1 ? layout.blocks[along] : undefined;
    const first = cut
      ? origin + cut.start(cut.cellAt(Math.max(place - origin, 0)))
      : place - (extent >> 1);
    const start = Math.max(low, first);
    sampled += footprint.piecesOf(start, Math.min(start + extent, high)).length;
  }
  const distinct = Math.max(1, footprint.piecesOf(low, high).length);
  const boxes = Math.max(distinct, Math.round((sampled * blocks) / samples));
  const [hull, largest] = [footprint.hullOf(low, high), footprint.largestPiece(extent)];
  return largest.map((own, at) => ({
    ...fixedRange(hull.start[at], Math.max(endOf(hull, at), hull.start[at] + 1)),
    along: at === 0 ? along : undefined,
    extent: Math.max(1, Math.min(own, hull.shape[at])),
    broken: true,
    scattered: at === 0 ? boxes : 1,
    rereads: at === 0 ? boxes / distinct : 1,
    isLate: true,
  }));
}

/** The memory, threads and work that it takes at most to multiply a piece of shape `piece` into a block of `block`. */
function needsOf(node: Product, piece: Shape, block: Shape) {
  const programs = programsOf(node);
  const parts = programs.empty.length;
  let [shape, held, scratch, elements] = [piece, 0, 0, 0];
  let portions = 1;
  for (const [index, factor] of node.op.factors.entries()) {
    const { axes } = factor;
    const target = targetBox(factor, 0, block[axes[0]]).shape;
    const next = interleave(omit(shape, axes), axes, target);
    const extent = {
      rows: sizeOf(pick(shape, axes)),
      lanes: sizeOf(omit(shape, axes)),
      groups: sizeOf(target),
      resultRows: sizeOf(target),
    };
    const program = index === 0 ? programs.first : programs.later;
    scratch = Math.max(scratch, groupedScratchBound(program, extent));
    if (index === 0) portions = program.portions(extent);
    held = Math.max(held, (index === 0 ? 0 : sizeOf(shape)) + sizeOf(next));
    elements += parts * (sizeOf(shape) + sizeOf(next));
    shape = next;
  }
  const mapping = { rows: 1, lanes: sizeOf(shape), groups: 1, resultRows: 0 };
  scratch = Math.max(
    scratch,
    scratchBound(programs.join, mapping),
    scratchBound(programs.finish, mapping),
  );
  return { sums: 8 * parts * (held + sizeOf(shape)), scratch, portions, elements };
}

export function lowerSparse(node: Product, access: Access, lowering: Lowering): PhysicalOperator {
  const { layout } = lowering;
  const [source, ...lists] = node.inputs;
  let inner: Access = { ...access, path: `${access.path}/${node.id}` };
  for (const [index, factor] of node.op.factors.entries()) {
    const [first, ...others] = factor.axes;
    const footprint = footprintOf(source, lists[index], factor);
    const own = accessThrough(footprint, access.axes[first], factor.lengths[0], layout);
    inner = {
      ...inner,
      axes: interleave(omit(inner.axes, factor.axes), factor.axes, own),
      repeats:
        inner.repeats * repeatsOver(pick(access.axes, others), { ...layout, walk: undefined }),
    };
  }
  const input = lowering.lower(source, inner);
  const [piece, block] = [largestBox(inner), largestBox(access)];
  const { sums, scratch, portions, elements } = needsOf(node, piece, block);
  const reason =
    "each chunk that has a weight in a block is multiplied in turn, and the products are added";
  const operator: PhysicalOperator = {
    node,
    inputs: [input],
    blockBytes: sums + scratch + bytesOf(block, node.dtype),
    work: (volumeOf(inner, layout) / sizeOf(piece)) * elements * ELEMENT_COST,
    division: portions > 1 ? { portions, bytes: scratch } : undefined,
    steps: () => [{ operation: operationName(node), method: "blockwise", reason }],
    open: (task) =>
      piecewiseCursor(task.cursorOf(input), (box) =>
        productPieces(node, box, task.run.workspace, task.tuningOf(operator)),
      ),
  };
  return operator;
}
