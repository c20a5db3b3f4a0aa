// A sparse matrix between two grids, and which chunks of the source each part of the target needs.

import { type Box, type Shape, sizeOf } from "#kernels";
import { axesOf, boxWithout, endOf, intersection } from "../../ir/boxes.js";
import type { Node } from "../../ir/node.js";
import { oncePer } from "../../ir/once.js";
import type { Grid } from "../../ir/partition.js";
import { lowerBound } from "../../ir/ranges.js";
import { indexedChunks, positionsOf } from "../gather/positions.js";

/** The axes that one matrix maps. Its columns and rows number their positions in C order. */
export interface Factor {
  /** In ascending order. */
  readonly axes: readonly number[];
  /** Their lengths in the target. A block of the target is whole along all but the first. */
  readonly lengths: Shape;
}

/** A box of the source, over the factor's axes, and the range of the target's first axis that it reaches. */
export interface Piece {
  readonly box: Box;
  readonly low: number;
  readonly high: number;
}

/** The least boxes that hold some positions, one for each of a number of slots. */
class Hulls {
  readonly #rank: number;
  readonly #lows: number[] = [];
  readonly #highs: number[] = [];

  constructor(rank: number) {
    this.#rank = rank;
  }

  add(slot: number, position: readonly number[]): void {
    const [lows, highs, rank] = [this.#lows, this.#highs, this.#rank];
    while (lows.length < (slot + 1) * rank) {
      lows.push(Infinity);
      highs.push(0);
    }
    for (let axis = 0, at = slot * rank; axis < rank; axis++, at++) {
      lows[at] = Math.min(lows[at], position[axis]);
      highs[at] = Math.max(highs[at], position[axis] + 1);
    }
  }

  /** The least box that holds the positions of the slots from `first` up to `end`. It is empty if they have none. */
  between(first: number, end: number): Box {
    const rank = this.#rank;
    const [start, stop] = [Infinity, 0].map((value) => Array<number>(rank).fill(value));
    for (let at = first * rank; at < Math.min(end * rank, this.#lows.length); at++) {
      start[at % rank] = Math.min(start[at % rank], this.#lows[at]);
      stop[at % rank] = Math.max(stop[at % rank], this.#highs[at]);
    }
    return {
      start: start.map((low, axis) => Math.min(low, stop[axis])),
      shape: stop.map((high, axis) => Math.max(high - start[axis], 0)),
    };
  }
}

/** Where a matrix's entries lie, among the cells of `grid` in the source. */
export class Footprint {
  /** One for each cell that has an entry, in the order of their `low`. */
  readonly #pieces: Piece[];
  /** For each of those, the greatest `high` up to it. */
  readonly #reaches: number[] = [];
  /** The box of the source that each position on the target's first axis needs. */
  readonly #hulls: Hulls;
  readonly #length: number;
  readonly #largest = new Map<number, Shape>();

  /** `entries` has a column, a row and a weight for each. */
  constructor(entries: Float64Array, grid: Grid, [length, ...others]: Shape) {
    const [rank, inner] = [grid.length, sizeOf(others)];
    const slots = new Map<number, number>();
    // These hulls have one more axis than the source, which is the target's first axis.
    const ofCells = new Hulls(rank + 1);
    const position = Array<number>(rank + 1).fill(0);
    this.#hulls = new Hulls(rank);
    this.#length = length;
    for (let at = 0; at < entries.length; at += 3) {
      let cell = 0;
      for (let axis = rank - 1, rest = entries[at]; axis >= 0; axis--) {
        position[axis] = rest % grid[axis].length;
        rest = (rest - position[axis]) / grid[axis].length;
        cell = cell * grid[axis].count + grid[axis].cellAt(position[axis]);
      }
      position[rank] = Math.floor(entries[at + 1] / inner);
      if (!slots.has(cell)) slots.set(cell, slots.size);
      ofCells.add(slots.get(cell) as number, position);
      this.#hulls.add(position[rank], position);
    }
    this.#pieces = axesOf(slots.size)
      .map((slot) => {
        const hull = ofCells.between(slot, slot + 1);
        return { box: boxWithout(hull, [rank]), low: hull.start[rank], high: endOf(hull, rank) };
      })
      .sort((a, b) => a.low - b.low);
    for (const { high } of this.#pieces)
      this.#reaches.push(Math.max(high, this.#reaches.at(-1) ?? 0));
  }

  /** The box of the source that the target needs from `low` to `high`. */
  hullOf(low: number, high: number): Box {
    return this.#hulls.between(low, high);
  }

  /** The pieces that the target needs from `low` to `high`, each cut down to that. */
  piecesOf(low: number, high: number): Piece[] {
    const hull = this.hullOf(low, high);
    const found: Piece[] = [];
    for (let at = lowerBound(this.#reaches, low + 1); this.#pieces[at]?.low < high; at++) {
      const own = this.#pieces[at];
      const box = intersection(own.box, hull);
      if (own.high <= low || box.shape.includes(0)) continue;
      found.push({ box, low: Math.max(own.low, low), high: Math.min(own.high, high) });
    }
    return found;
  }

  /** A bound on the shape of the pieces of any `extent` positions. Any such range lies within one that is tried. */
  largestPiece(extent: number): Shape {
    let largest = this.#largest.get(extent);
    if (largest) return largest;
    const widest = (a: Shape, b: Shape) => a.map((length, axis) => Math.max(length, b[axis]));
    const ofCells = this.#pieces.map(({ box }) => box.shape).reduce(widest);
    const step = Math.ceil(extent / 4);
    let ofRanges: Shape = ofCells.map(() => 1);
    for (let low = 0; low < this.#length; low += step) {
      ofRanges = widest(ofRanges, this.hullOf(low, low + extent + step - 1).shape);
    }
    largest = ofCells.map((length, axis) => Math.min(length, ofRanges[axis]));
    this.#largest.set(extent, largest);
    return largest;
  }
}

/** Caches the footprints, since a node is rebuilt many times while it is planned, and a matrix may be very large. */
const known = oncePer((_: Float64Array) => new Map<string, Footprint>());

export function footprintOf(source: Node, list: Node, { axes, lengths }: Factor): Footprint {
  const [entries, grid] = [positionsOf(list), indexedChunks(source, axes)];
  const key = JSON.stringify([grid, lengths]);
  const footprint = known(entries).get(key) ?? new Footprint(entries, grid, lengths);
  known(entries).set(key, footprint);
  return footprint;
}
