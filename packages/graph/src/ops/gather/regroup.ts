// A gather whose entries do not come chunk by chunk reads each chunk once only if a block holds a
// whole span of its list. Where that does not suit, the entries are first stored in another order.

import { bytesOf, sizeOf } from "#kernels";
import { omit } from "../../ir/boxes.js";
import { makeNode } from "../../ir/build.js";
import { is, type Node } from "../../ir/node.js";
import type { CopyRequest } from "../../ir/operator.js";
import { countsOf, longestOf, Partition } from "../../ir/partition.js";
import type { Budget } from "../../ir/physical/stage.js";
import { wholeRange } from "../../ir/ranges.js";
import { readsStore } from "../../ir/traits.js";
import { barrierNode } from "../store/index.js";
import { slicedAlong } from "../view/build.js";
import { gatherNode } from "./build.js";
import { type Entries, entriesOf } from "./entries.js";
import { distinctPositions, indexedChunks, positionsAt, positionsOf } from "./positions.js";

type Gather = Node & Node<"gather">;

/** A result up to this size costs little to store, beside the reading of its chunks. */
const SMALL_BYTES = 32 << 20;

/** Stores each position once, chunk by chunk, and gathers the entries from that. */
function throughDistinct({ op: { axes }, inputs: [source, list] }: Gather) {
  const { positions, places } = distinctPositions(positionsOf(list), indexedChunks(source, axes));
  const stored = barrierNode(
    gatherNode(source, axes, positions),
    "the positions are gathered chunk by chunk, and then put in their order",
  );
  return { count: positions.length / axes.length, node: gatherNode(stored, [axes[0]], places) };
}

/**
 * Rewrites a gather to store its entries chunk by chunk first, so that tasks can divide the chunks
 * between them. It applies only where the result fits easily in memory.
 */
export function byChunkFirst(node: Gather, { memory, threads }: Budget): Node | undefined {
  if (entriesOf(node).isByChunk || !readsStore([node])(node)) return undefined;
  const bytes = bytesOf(node.shape, node.dtype);
  const isWorthIt = bytes <= SMALL_BYTES || sizeOf(countsOf(node.chunks)) < 2 * threads;
  return isWorthIt && bytes <= memory / 8 ? throughDistinct(node).node : undefined;
}

/** Cuts the entries into batches of whole groups, up to `most` entries each. A group of over `mostAlone` is cut. */
function batchesOf({ groups }: Entries, most: number, mostAlone: number): Partition {
  const edges = [0];
  for (let group = 1; group < groups.count; group++) {
    if (groups.start(group + 1) - edges[edges.length - 1] > most) edges.push(groups.start(group));
  }
  return Partition.fromEdges([...edges, groups.length]).subdivided(Math.max(most, mostAlone));
}

/** Sorts each batch by entry, and cuts it wherever an entry belongs to another bucket than the last. */
function sortedIntoPieces({ order }: Entries, batches: Partition, bucketLength: number) {
  const sorted = order.slice();
  const places = new Float64Array(sorted.length);
  const edges: number[] = [];
  for (let batch = 0; batch < batches.count; batch++) {
    const [first, end] = [batches.start(batch), batches.start(batch + 1)];
    sorted.subarray(first, end).sort();
    for (let place = first, previous = -1; place < end; place++) {
      const bucket = Math.floor(sorted[place] / bucketLength);
      if (bucket !== previous) edges.push(place);
      previous = bucket;
      places[sorted[place]] = place;
    }
  }
  // Each piece takes the room of the longest in scratch.
  const pieces = Partition.fromEdges([...edges, sorted.length]).subdivided(
    Math.ceil((2 * sorted.length) / edges.length),
  );
  return { sorted, places, pieces };
}

/**
 * A shuffle in two passes. The first reads batches of chunks, and stores what each batch has for each
 * bucket of the list as one piece. The second makes each bucket from its pieces.
 */
function shuffled(node: Gather, { box, blockBytes, depth, chunksFor }: CopyRequest): Node {
  const { axes } = node.op;
  const [[source, list], [axis]] = [node.inputs, axes];
  const entries = entriesOf(node);
  const fitting = (...shapes: (readonly number[])[]) => {
    const shape = box.map((_, own) => Math.max(...shapes.map((each) => each[own])));
    return Math.max(1, Math.floor(blockBytes / bytesOf(omit(shape, [axis]), node.dtype)));
  };
  const sample = wholeRange(Math.min(node.shape[axis], fitting(longestOf(node.chunks))));
  const grid = chunksFor(slicedAlong(node, axis, sample));
  const bucketLength =
    box[axis] * Math.max(1, Math.floor(fitting(box, longestOf(grid)) / box[axis]));
  const batches = batchesOf(
    entries,
    fitting(longestOf(node.chunks), longestOf(grid)),
    sizeOf(longestOf(indexedChunks(source, axes))),
  );
  const { sorted, places, pieces } = sortedIntoPieces(entries, batches, bucketLength);

  const stored = makeNode(
    {
      kind: "barrier",
      reason: "its list is too long to be put in order within one block",
      copy: { chunks: grid.with(axis, pieces), unit: grid.with(axis, batches), depth },
    },
    [gatherNode(source, axes, positionsAt(positionsOf(list), axes.length, sorted))],
  );
  return gatherNode(stored, [axis], places);
}

/** The `copy` rule, for a gather whose reader's blocks would read chunks again. Undefined if a plain copy will do. */
export function regrouped(node: Gather, request: CopyRequest): Node | undefined {
  const distinct = is(node.inputs[0], "intermediate") ? undefined : throughDistinct(node);
  if (distinct && 2 * distinct.count <= node.shape[node.op.axes[0]]) return distinct.node;
  return entriesOf(node).isByChunk ? undefined : shuffled(node, request);
}
