import { checkInteger, type Dims, invalid, quote } from "#kernels";
import type { Node } from "../ir/node.js";
import { type Grid, Partition } from "../ir/partition.js";
import { inChunks } from "../ops/store/index.js";
import { describeAxis, perAxis } from "./axes.js";
import { type Labelled, withNode } from "./labelled.js";

type AxisChunks = number | readonly number[];

/**
 * A length for every axis, a list with an entry for each axis, or `{ name: entry }`. An entry is a
 * length, -1 for the whole axis, or the list of the chunks' lengths.
 */
export type Chunks = number | readonly AxisChunks[] | Readonly<Record<string, AxisChunks>>;

function partitionOf(entry: unknown, length: number, where: string): Partition {
  if (entry === -1) return Partition.whole(length);
  if (!Array.isArray(entry)) {
    return Partition.regular(
      length,
      checkInteger(entry, `the chunk length of ${where}`, length === 0 ? 0 : 1),
    );
  }
  const partition = Partition.fromLengths(
    Array.from(entry, (one) => checkInteger(one, `each chunk length of ${where}`, 0)),
  );
  if (partition.length === length) return partition;
  throw invalid(
    `the chunks ${quote(entry)} add up to ${partition.length}, but ${where} has length ${length}`,
  );
}

/** Turns the user's `chunks` into a grid. Axes that `chunks` does not mention stay as in `current`. */
export function resolveChunks(chunks: unknown, current: Grid, dims: Dims, what = "chunks"): Grid {
  if (Array.isArray(chunks) && chunks.length !== dims.length) {
    throw invalid(
      `${what} has ${chunks.length} entries, but the array has ${dims.length} dimensions`,
    );
  }
  const entries = typeof chunks === "number" ? dims.map(() => chunks) : perAxis(chunks, dims, what);
  return current.map((own, axis) =>
    entries[axis] === undefined
      ? own
      : partitionOf(entries[axis], own.length, describeAxis(dims, axis)),
  );
}

/**
 * Gives `node` the chunks of `like`. The two differ in length along `axis`, where the new chunks are regular and
 * as long as the longest of `like`.
 */
export function inChunksOf(like: Node, axis: number, node: Node): Node {
  const along = Partition.regular(node.shape[axis], Math.max(1, like.chunks[axis].longest));
  return inChunks(node, like.chunks.with(axis, along));
}

export const rechunk = (x: Labelled, chunks: unknown) =>
  withNode(x, inChunks(x.node, resolveChunks(chunks, x.node.chunks, x.dims)), "same");
