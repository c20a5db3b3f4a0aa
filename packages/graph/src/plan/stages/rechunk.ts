// Copies a source into chunks that suit its reader. If the copy cannot itself read the source
// without cutting across its chunks, it gets a copy of its own, and so on: a rechunk in stages.

import { bytesOf, type Shape, sizeOf } from "#kernels";
import { axesOf } from "../../ir/boxes.js";
import { makeNode, operatorOf } from "../../ir/build.js";
import type { Node } from "../../ir/node.js";
import { type Grid, longestOf } from "../../ir/partition.js";
import { largestBox } from "../../ir/physical/access.js";
import type { Budget } from "../../ir/physical/stage.js";
import { groupedBy } from "../../ir/traverse.js";
import { sliced, viewOf } from "../../ops/view/build.js";
import { rangesOf, withinOwnRanges } from "../../ops/view/mapping.js";
import type { Misfit } from "../cost/reading.js";
import type { Change } from "./worklist.js";

/** Pieces in scratch grow towards this size while the copy's own blocks stay within the budget... */
const GOOD_PIECE_BYTES = 2 << 20;
/** ...and to this one regardless, since a piece for each pair of chunks could be billions. */
const LEAST_PIECE_BYTES = 64 << 10;

/** The reader's box, grown towards the source's chunks for as long as it takes at most `bytes`. */
function grownWithin(bytes: number, box: Shape, { chunks, dtype }: Node): Shape {
  const grown = box.slice();
  for (const axis of axesOf(box.length).reverse()) {
    while (2 * grown[axis] <= chunks[axis].longest && 2 * bytesOf(grown, dtype) <= bytes)
      grown[axis] *= 2;
  }
  return grown;
}

const blockBytesIn = ({ memory, threads }: Budget) => memory / (8 * threads);

/** Chunks between the source's own and the reader's box, which both can be put together from. */
function chunksBetween(source: Node, box: Shape, budget: Budget): Grid {
  const { chunks, dtype } = source;
  const mostBlockBytes = blockBytesIn(budget);
  const wanted = grownWithin(mostBlockBytes, box, source);
  const factors = chunks.map(() => 1);
  const grid = () =>
    chunks.map((own, axis) => own.subdivided(wanted[axis]).coarsened(factors[axis]));
  const pieceBytes = () => bytesOf(longestOf(grid()), dtype);
  const blockBytes = () =>
    bytesOf(
      chunks.map((own, axis) => Math.min(own.longest * factors[axis], own.length)),
      dtype,
    );
  const shortfall = (axis: number) => wanted[axis] / (chunks[axis].longest * factors[axis]);
  const isTooSmall = () =>
    pieceBytes() < Math.min(LEAST_PIECE_BYTES, budget.memory / 256) ||
    (pieceBytes() < GOOD_PIECE_BYTES && 2 * blockBytes() <= mostBlockBytes);

  while (isTooSmall()) {
    const axis = axesOf(chunks.length).reduce((a, b) => (shortfall(b) > shortfall(a) ? b : a));
    if (shortfall(axis) < 2) break;
    factors[axis] *= 2;
  }
  return grid();
}

/** The misfits to copy. Where the views of a source add up to more than the source, it is copied once, as a whole. */
export function distinctCopies(misfits: readonly Misfit[]): Misfit[] {
  return [...groupedBy(misfits, ({ node }) => node.id).values()].flatMap((all) => {
    const distinct = [...new Map(all.map((misfit) => [misfit.through?.id, misfit])).values()];
    const sizes = distinct.map(({ node, through }) =>
      sizeOf(through ? rangesOf(through.op).map(({ count }) => count) : node.shape),
    );
    const overlap =
      distinct.length > 1 && sizes.reduce((sum, size) => sum + size) > sizeOf(all[0].node.shape);
    return overlap ? [{ ...all[0], through: undefined }] : distinct;
  });
}

/** Puts a copy between a source and its reader, of only the part that is read. */
export function behindCopy(
  { node, access, through, isSmall }: Misfit,
  budget: Budget,
  depth: number,
): Change {
  const ranges = through && rangesOf(through.op);
  const part = ranges ? sliced(node, ranges) : node;
  const wanted = largestBox(access).map((extent, axis) =>
    Math.ceil(extent / (ranges?.[axis].step ?? 1)),
  );
  const chunksFor = (source: Node) => chunksBetween(source, wanted, budget);
  const request = { box: wanted, blockBytes: blockBytesIn(budget), depth, chunksFor };
  const own = operatorOf(part.op).copy?.(part, request);
  if (own) return { original: node, replacement: own };
  const chunks = chunksFor(part);
  const reason = isSmall
    ? "it is small, and many blocks read it"
    : "its reader's blocks cut across its chunks";
  const barrier = makeNode({ kind: "barrier", reason, copy: { chunks, depth } }, [part]);
  if (!through) return { original: node, replacement: barrier };
  return { original: through, replacement: viewOf(barrier, withinOwnRanges(through.op)) };
}
