// Which chunks or shards of stored arrays some values depend on.

import { objectAt, objectCounts, type StoredArray } from "#zarr-io";
import { is } from "../../ir/node.js";
import type { Range, Region } from "../../ir/ranges.js";
import { lastOf } from "../../ir/ranges.js";
import { groupedBy, inOrder } from "../../ir/traverse.js";
import type { StoredNode } from "../../ops/source/stored.js";
import type { RegionRequest } from "./requests.js";
import { traceRequests } from "./requests.js";

/** The versions of more objects of one array than this are not kept. They take 8 bytes each. */
const MOST_OBJECTS = 2 ** 22;
const MOST_REGIONS = 16;

/**
 * For each stored array, by its node's id: the numbers in C order of the objects that are needed,
 * ascending. `numbers` is undefined if there are more than `MOST_OBJECTS`.
 */
export type NeededObjects = ReadonlyMap<
  string,
  { readonly array: StoredArray; readonly numbers: Float64Array | undefined }
>;

/** A stride that is longer than an object passes over some. */
const skips = ({ step, count }: Range, length: number) => step > length && count > 1;

/** The objects of differing lengths that hold a range along an axis. */
function irregularIndices(array: StoredArray, range: Range, axis: number): number[] {
  const edges = array.objectEdges?.[axis] as readonly number[];
  const indices: number[] = [];
  for (let at = 0; at < range.count; ) {
    const index = objectAt(array, axis, range.start + at * range.step);
    indices.push(index);
    at = Math.max(Math.ceil((edges[index + 1] - range.start) / range.step), at + 1);
  }
  return indices;
}

/** How many objects hold a range along an axis, and the index of each, ascending. */
function objectsAlong(array: StoredArray, range: Range, axis: number) {
  if (array.objectEdges?.[axis]) {
    const indices = irregularIndices(array, range, axis);
    return { count: indices.length, indexOf: (at: number) => indices[at] };
  }
  const length = array.objectShape[axis];
  const [count, step] = skips(range, length)
    ? [range.count, range.step]
    : [Math.floor(lastOf(range) / length) - Math.floor(range.start / length) + 1, length];
  return { count, indexOf: (at: number) => Math.floor((range.start + at * step) / length) };
}

const countObjects = (array: StoredArray, region: Region) =>
  region.reduce((count, range, axis) => count * objectsAlong(array, range, axis).count, 1);

/** The numbers of the objects that hold a region, ascending. */
export function objectsIn(array: StoredArray, region: Region): Float64Array {
  const grid = objectCounts(array);
  let numbers = Float64Array.of(0);
  for (const [axis, range] of region.entries()) {
    const { count, indexOf } = objectsAlong(array, range, axis);
    const longer = new Float64Array(numbers.length * count);
    for (let at = 0; at < longer.length; at++) {
      longer[at] = numbers[Math.floor(at / count)] * grid[axis] + indexOf(at % count);
    }
    numbers = longer;
  }
  return numbers;
}

export function unionOf(lists: readonly (Float64Array | undefined)[]): Float64Array | undefined {
  if (lists.length === 1 || lists.includes(undefined))
    return lists.length === 1 ? lists[0] : undefined;
  const numbers = new Set<number>();
  for (const list of lists) for (const number of list as Float64Array) numbers.add(number);
  return Float64Array.from(numbers).sort();
}

export function neededObjects(
  wanted: readonly Pick<RegionRequest, "node" | "region">[],
): NeededObjects {
  if (!inOrder(wanted.map(({ node }) => node)).some((node) => is(node, "stored"))) return new Map();
  const reads = traceRequests(wanted, MOST_REGIONS).all.filter(
    ({ node, within }) => is(node, "stored") && !within,
  );
  return new Map(
    Array.from(
      groupedBy(reads, ({ node }) => node.id),
      ([id, own]) => {
        const { array } = (own[0].node as StoredNode).op;
        const count = own.reduce((sum, { region }) => sum + countObjects(array, region), 0);
        const numbers =
          count > MOST_OBJECTS
            ? undefined
            : unionOf(own.map(({ region }) => objectsIn(array, region)));
        return [id, { array, numbers }];
      },
    ),
  );
}
