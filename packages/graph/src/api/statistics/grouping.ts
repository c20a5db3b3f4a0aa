// What a statistic is taken over: some axes, split into groups by any number of keys.

import { type Dims, invalid, LazarrError, type Scalar } from "#kernels";
import type { Key } from "../../ir/along.js";
import { axesOf, interleave, omit, pick } from "../../ir/boxes.js";
import type { Node } from "../../ir/node.js";
import type { GroupMethod } from "../../ops/reduce/reduction.js";
import { coordsWithout } from "../coordinates/follow.js";
import { type Coord, type CoordMap, coordsWithin } from "../coordinates/model.js";
import { checkDistinct, type Labelled } from "../labelled.js";
import type { Extent } from "../windows/extent.js";

export interface NamedKey {
  readonly key: Key;
  /** The group of each element, in the shape of the array. */
  readonly codes: Node;
  /** The name of the dimension that the groups make. */
  readonly name: string | null;
  readonly coord: Coord | undefined;
  /** Whether every element is known to belong to a group. */
  readonly isComplete: boolean;
}

export interface Grouping {
  readonly x: Labelled;
  /** The axes that are grouped or reduced, in ascending order. */
  readonly axes: readonly number[];
  readonly keys: readonly NamedKey[];
  /** Where each key's dimension lies in a result. */
  readonly places: readonly number[];
  readonly method: GroupMethod;
  readonly fillValue?: Scalar;
  /** If each value also belongs to the groups of its neighbours: how far those reach. */
  readonly neighbours?: Extent;
  /** The coordinates of a result. By default it keeps only those that do not lie along `axes`. */
  readonly coords?: CoordMap;
}

const MOST_GROUPS = 2 ** 31 - 1;

/** A grouping without keys, in which each whole lane is one group. */
export const ungrouped = (x: Labelled, axes: readonly number[]): Grouping => ({
  x,
  axes,
  keys: [],
  places: [],
  method: "auto",
});

/** Throws if the groups overlap, as they do with the option `window`. */
export function requireDisjoint({ neighbours }: Grouping, caller: string): void {
  if (neighbours)
    throw invalid(
      `with the option window a value is in several groups, so ${caller} cannot run through them`,
    );
}

export function checkGroupCount(count: number): number {
  if (count <= MOST_GROUPS) return count;
  throw new LazarrError("UNSUPPORTED", `there are ${count} groups; the limit is ${MOST_GROUPS}`);
}

/** A dimension that comes before all others, such as that of a list of quantiles. */
export interface Depth {
  readonly name: string | null;
  readonly length: number;
  readonly coord?: Coord;
}

/** The layout and the labels of a result with a value for each group and lane. */
export function resultFrame(grouping: Grouping, depth: readonly Depth[]) {
  const { x, axes, keys, places } = grouping;
  const resultAxes = [...axesOf(depth.length), ...places.map((place) => place + depth.length)];
  const added = [...depth, ...keys];
  const dims: Dims = interleave(
    omit(x.dims, axes),
    resultAxes,
    added.map(({ name }) => name),
  );
  checkDistinct(dims, keys.length > 0 ? ". Name the groups, as in groupBy({ name: labels })" : "");
  const own = new Map(grouping.coords ?? coordsWithout(x.coords, pick(x.dims, axes)));
  for (const { name, coord } of added) if (name !== null && coord) own.set(name, coord);
  const coords = coordsWithin(own, dims);
  const layout = {
    axes,
    keys: keys.map(({ key }) => key),
    depth: depth.map(({ length }) => length),
    resultAxes,
  };
  return { layout, dims, coords, codes: keys.map(({ codes }) => codes) };
}
