// The entries of a gather's list, grouped by the chunk of the input that each lies in.

import type { Box } from "#kernels";
import type { Node } from "../../ir/node.js";
import { oncePer } from "../../ir/once.js";
import { type Grid, Partition } from "../../ir/partition.js";
import { allocateConstant } from "../source/memory.js";
import { chunkNumberAt, indexedChunks, positionsOf } from "./positions.js";

export interface Entries {
  /** The entries' numbers, group by group in the order of each group's first, and ascending in a group. */
  readonly order: Uint32Array;
  /** Cuts `order` into the groups: one for each chunk that has entries. */
  readonly groups: Partition;
  /**
   * The list, cut wherever no chunk has entries on both sides. A cell has the same range in `order`.
   * Blocks that are made of whole cells read each chunk once.
   */
  readonly spans: Partition;
  /** How many stretches of the list lie within one chunk. */
  readonly runs: number;
  /** Whether the entries come chunk by chunk, so that each span is one group. */
  readonly isByChunk: boolean;
  /** The most groups in one span. */
  readonly mostGroups: number;
  /** Over the indexed axes: the least box that holds all entries, and the largest shape of a group's. */
  readonly hull: Box;
  readonly extents: readonly number[];
  hullOf(group: number): Box;
}

/** The group of each entry, and the size and the last entry of each group. */
function assignGroups(positions: Float64Array, grid: Grid, runByRun: boolean) {
  const groupOf = new Uint32Array(positions.length / grid.length);
  const groupByChunk = new Map<number, number>();
  const [sizes, lasts]: number[][] = [[], []];
  let [runs, previous, group] = [0, -1, 0];
  for (let entry = 0; entry < groupOf.length; entry++) {
    const chunk = chunkNumberAt(positions, grid, entry);
    if (chunk !== previous) {
      group = groupByChunk.get(chunk) ?? sizes.push(0) - 1;
      if (!runByRun) groupByChunk.set(chunk, group);
      previous = chunk;
      runs++;
    }
    groupOf[entry] = group;
    sizes[group]++;
    lasts[group] = entry;
  }
  return { groupOf, sizes, lasts, runs };
}

function spansOf(groups: Partition, lasts: readonly number[]) {
  const edges = [0];
  let [last, first, mostGroups] = [0, 0, 1];
  for (let group = 0; group < groups.count; group++) {
    last = Math.max(last, lasts[group]);
    // A span ends here only if the groups so far hold every entry up to `last`.
    if (last + 1 !== groups.start(group + 1)) continue;
    edges.push(last + 1);
    mostGroups = Math.max(mostGroups, group + 1 - first);
    first = group + 1;
  }
  return { spans: Partition.fromEdges(edges), mostGroups };
}

function hullsOf(positions: Float64Array, rank: number, groupOf: Uint32Array, count: number) {
  const lows = new Float64Array(count * rank).fill(Infinity);
  const highs = new Float64Array(count * rank);
  for (let entry = 0, at = 0; entry < groupOf.length; entry++) {
    for (let slot = groupOf[entry] * rank, end = slot + rank; slot < end; slot++, at++) {
      lows[slot] = Math.min(lows[slot], positions[at]);
      highs[slot] = Math.max(highs[slot], positions[at] + 1);
    }
  }
  const [start, end, extents] = [Infinity, 0, 0].map((value) => Array<number>(rank).fill(value));
  lows.forEach((low, slot) => {
    const axis = slot % rank;
    start[axis] = Math.min(start[axis], low);
    end[axis] = Math.max(end[axis], highs[slot]);
    extents[axis] = Math.max(extents[axis], highs[slot] - low);
  });
  return {
    hull: { start, shape: end.map((high, axis) => high - start[axis]) },
    extents,
    hullOf: (group: number) => ({
      start: start.map((_, axis) => lows[group * rank + axis]),
      shape: start.map((_, axis) => highs[group * rank + axis] - lows[group * rank + axis]),
    }),
  };
}

function groupEntries(positions: Float64Array, grid: Grid, runByRun: boolean): Entries {
  const { groupOf, sizes, lasts, runs } = assignGroups(positions, grid, runByRun);
  const groups = Partition.fromLengths(sizes);
  const order = allocateConstant("uint32", [groupOf.length]).data as Uint32Array;
  const next = groups.edges();
  for (let entry = 0; entry < groupOf.length; entry++) order[next[groupOf[entry]]++] = entry;
  return {
    order,
    groups,
    runs,
    isByChunk: runs === groups.count,
    ...spansOf(groups, lasts),
    ...hullsOf(positions, grid.length, groupOf, groups.count),
  };
}

/** Caches the entries, since a node is rebuilt many times while it is planned, and a list may have millions. */
const known = oncePer((_: Float64Array) => new Map<string, Entries>());

/** With `runByRun`, each run is a group of its own, as if it lay in another chunk. */
export function entriesIn(positions: Float64Array, grid: Grid, runByRun = false): Entries {
  const byGrid = known(positions);
  const key = JSON.stringify([grid, runByRun]);
  const entries = byGrid.get(key) ?? groupEntries(positions, grid, runByRun);
  byGrid.set(key, entries);
  return entries;
}

export const entriesOf = oncePer(({ op, inputs: [source, list] }: Node & Node<"gather">) =>
  entriesIn(positionsOf(list), indexedChunks(source, op.axes), op.runByRun),
);
