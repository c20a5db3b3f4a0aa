// Chooses how finely an update keeps track of its target, and gathers the stale cells into boxes.

import type { Box, Shape } from "#kernels";
import { sizeOf } from "#kernels";
import { neededObjects } from "../../../exec/versions/objects.js";
import { axesOf, endOf, nthCell } from "../../../ir/boxes.js";
import type { Node } from "../../../ir/node.js";
import { Partition } from "../../../ir/partition.js";
import { wholeRange } from "../../../ir/ranges.js";

/** A chunk is cut along an axis only if one position there needs this many times fewer input chunks. */
const LEAST_SAVING = 3;
/** A cell may need this many times the input chunks of one position. */
const MOST_SLACK = 1.5;
const MOST_CELLS_PER_INPUT = 8;
const MOST_BOXES = 32;

function inputsFor(node: Node, shape: Shape): number {
  const region = node.shape.map((length, axis) => wholeRange(Math.min(length, shape[axis])));
  return [...neededObjects([{ node, region }]).values()].reduce(
    (sum, { numbers }) => sum + (numbers?.length ?? Infinity),
    0,
  );
}

function divisorsOf(length: number): number[] {
  const small = axesOf(Math.floor(Math.sqrt(length)) + 1).filter((own) => length % own === 0);
  return [...new Set([...small, ...small.map((own) => length / own).reverse()])];
}

/**
 * The shape of the cells by which an update tracks changes. It is that of the target's chunks or shards, but
 * shorter along an axis on which one of those depends on many input chunks, as a chunk of monthly means does. A
 * change then costs only the input of its own cell.
 */
export function cellShapeFor(node: Node, objectShape: Shape): Shape {
  const inputs = inputsFor(node, node.shape);
  if (inputs === 0 || inputs === Infinity) return objectShape;
  return objectShape.reduce<Shape>((cell, length, axis) => {
    const needing = (own: number) => inputsFor(node, cell.with(axis, own));
    const least = Math.max(needing(1), 1);
    if (needing(length) < LEAST_SAVING * least) return cell;
    const divisors = divisorsOf(length);
    const finer = cell.with(
      axis,
      divisors[divisors.findIndex((own) => needing(own) > MOST_SLACK * least) - 1],
    );
    const count = sizeOf(node.shape.map((all, at) => Math.ceil(all / finer[at])));
    return count <= MOST_CELLS_PER_INPUT * inputs ? finer : cell;
  }, objectShape);
}

/** The part of a chunk or shard that is to be computed again. */
export interface StaleObject {
  readonly index: readonly number[];
  readonly box: Box;
}

function hullOfBoxes(a: Box, b: Box): Box {
  const start = a.start.map((own, axis) => Math.min(own, b.start[axis]));
  return { start, shape: start.map((low, axis) => Math.max(endOf(a, axis), endOf(b, axis)) - low) };
}

/** The objects that hold a stale cell, by their indices joined with commas. `flags` has a 1 for each such cell, in C order. */
export function staleObjects(
  shape: Shape,
  objectShape: Shape,
  cellShape: Shape,
  flags: Uint8Array,
): Map<string, StaleObject> {
  const cells = shape.map((length, axis) => Partition.regular(length, cellShape[axis]));
  const objects = new Map<string, StaleObject>();
  for (let cell = flags.indexOf(1); cell >= 0; cell = flags.indexOf(1, cell + 1)) {
    const box = nthCell(cells, cell);
    const index = box.start.map((start, axis) => Math.floor(start / objectShape[axis]));
    objects.set(index.join(), {
      index,
      box: hullOfBoxes(box, objects.get(index.join())?.box ?? box),
    });
  }
  return objects;
}

interface Cluster {
  readonly objects: readonly StaleObject[];
  readonly hull: Box;
  /** How many elements of the hull are not stale. */
  readonly waste: number;
}

function clusterOf(objects: readonly StaleObject[]): Cluster {
  const hull = objects.map(({ box }) => box).reduce(hullOfBoxes);
  return {
    objects,
    hull,
    waste: objects.reduce((rest, { box }) => rest - sizeOf(box.shape), sizeOf(hull.shape)),
  };
}

/** For each object, the size of the hull of it and those before it. */
function runningSizes(objects: readonly StaleObject[]): number[] {
  let hull = objects[0].box;
  return objects.map(({ box }) => {
    hull = hullOfBoxes(hull, box);
    return sizeOf(hull.shape);
  });
}

/** Splits a cluster in two at the boundary between chunks that leaves the smallest hulls. */
function halves({ objects, hull }: Cluster): Cluster[] {
  let best = { size: Infinity, sorted: objects, at: 0 };
  for (const axis of hull.shape.keys()) {
    const sorted = objects.toSorted((a, b) => a.index[axis] - b.index[axis]);
    const [before, after] = [runningSizes(sorted), runningSizes(sorted.toReversed()).reverse()];
    for (let at = 1; at < sorted.length; at++) {
      const size = before[at - 1] + after[at];
      if (sorted[at].index[axis] > sorted[at - 1].index[axis] && size < best.size)
        best = { size, sorted, at };
    }
  }
  return [best.sorted.slice(0, best.at), best.sorted.slice(best.at)].map(clusterOf);
}

/** A few boxes that hold all that is stale and little else. No two share a chunk or shard. */
export function coveringBoxes(objects: readonly StaleObject[]): Box[] {
  const clusters = objects.length > 0 ? [clusterOf(objects)] : [];
  while (clusters.length > 0 && clusters.length < MOST_BOXES) {
    const worst = clusters.sort((a, b) => a.waste - b.waste).at(-1) as Cluster;
    if (clusters.every(({ waste, hull }) => 8 * waste <= sizeOf(hull.shape))) break;
    clusters.splice(-1, 1, ...halves(worst));
  }
  return clusters.map(({ hull }) => hull);
}
