// Labels in the form that users see. Users are handed copies, which they may keep or change.
import {
  type Annotations,
  type AuxCoords,
  type Box,
  type Coordinate,
  type Coords,
  copyAttrs,
  isStringCoordinate,
  type Lazy,
  NDArray,
  sameBits,
} from "#kernels";
import type { Node } from "../../ir/node.js";
import { rangeBetween } from "../../ir/ranges.js";
import { apply } from "../../ops/map/index.js";
import type { Labelled } from "../labelled.js";
import { withNaN } from "../time/missing.js";
import { attrsAfter } from "./attributes.js";
import { coordsWithout, selectCoords } from "./follow.js";
import {
  type Coord,
  coordsWithin,
  filterCoords,
  isLazy,
  type Labels,
  type LazyValues,
  labelsDimension,
} from "./model.js";
import { shared } from "./sharing.js";

export type Wrap = (labelled: Labelled) => Lazy;

/** The coordinate that each copy was made from, so that its bounds can be restored if the user passes it back. */
const sources = new WeakMap<object, Coord>();

function copyOfLabels(labels: Coordinate): Coordinate {
  const [dims, attrs] = [[...labels.dims], copyAttrs(labels.attrs)];
  if (isStringCoordinate(labels)) return { data: [...labels.data], dims, attrs };
  return new NDArray(labels.data.slice(), labels.dtype, labels.shape, { dims, attrs });
}

/** The coordinate that `given` is a copy of, if its labels are still the same. */
export function sourceOf(given: unknown): Coord | undefined {
  const coord = sources.get(given as object);
  if (coord === undefined || isLazy(coord.values)) return coord;
  const copy = given as Coordinate;
  return sameBits(copy, coord.values) && copy.attrs.units === coord.values.attrs.units
    ? coord
    : undefined;
}

/** The values of a lazy coordinate, with NaN wherever its versions from different operands disagree. */
function agreedNode({ nodes: [first, ...others], attrs }: LazyValues): Node {
  if (others.length === 0) return first;
  const agree = others.map((node) => apply("eq", first, node)).reduce((a, b) => apply("and", a, b));
  return apply("where", agree, withNaN({ node: first, attrs }), Number.NaN);
}

/** A coordinate's values as an array, with those coordinates of `labels` that lie along its dimensions. */
export function asArray(values: LazyValues, labels: Labels): Labelled {
  const own = filterCoords(
    labels.coords,
    ({ isUnlisted, values: { dims } }) => !isUnlisted || dims.length > 0,
  );
  const { dims, attrs } = values;
  return { node: agreedNode(values), dims, coords: coordsWithin(own, dims), attrs };
}

function handedOut<Copy extends object>(coord: Coord, make: () => Copy): Copy {
  const copy = shared(["copy", coord], make);
  sources.set(copy, coord);
  return copy;
}

/** Copies of the dimensions' coordinates, in the order of the dimensions. */
export function coordsOf({ dims, coords }: Labels, copy = copyOfLabels): Coords {
  const entries = dims.flatMap((name) => {
    const coord = name === null ? undefined : coords.get(name);
    return coord ? [[name, handedOut(coord, () => copy(coord.values as Coordinate))]] : [];
  });
  return Object.fromEntries(entries);
}

/** Copies of the scalar and auxiliary coordinates. Without `wrap`, the lazy ones are left out. */
export function auxCoordsOf(
  labels: Labels,
  wrap: Wrap | undefined,
  copy = copyOfLabels,
): AuxCoords {
  const entries = [...labels.coords].flatMap(([name, coord]): [string, Coordinate | Lazy][] => {
    const { values } = coord;
    if (labelsDimension(name, coord)) return [];
    if (!isLazy(values)) return [[name, handedOut(coord, () => copy(values))]];
    return wrap ? [[name, handedOut(coord, () => wrap(asArray(values, labels)))]] : [];
  });
  return Object.fromEntries(entries);
}

/** The annotations of one block. It has no labels along an axis where its halo reaches past the ends. */
export function annotationsWithin(x: Labelled, { start, shape }: Box, wrap?: Wrap): Annotations {
  const outside = x.dims.filter(
    (_, axis) => start[axis] < 0 || start[axis] + shape[axis] > x.node.shape[axis],
  );
  const picks = x.dims.flatMap((name, axis) =>
    shape[axis] === x.node.shape[axis]
      ? []
      : [[name, rangeBetween(start[axis], start[axis] + shape[axis])] as const],
  );
  const usable = filterCoords(x.coords, ({ values }) => wrap !== undefined || !isLazy(values));
  const coords = selectCoords(coordsWithout(usable, outside), new Map(picks));
  const attrs = picks.length > 0 ? attrsAfter("within", x.attrs) : x.attrs;
  return annotationsOf({ ...x, coords, attrs }, wrap);
}

export function annotationsOf(
  x: Omit<Labelled, "node">,
  wrap?: Wrap,
  copy = copyOfLabels,
): Annotations {
  return {
    dims: [...x.dims],
    coords: coordsOf(x, copy),
    auxCoords: auxCoordsOf(x, wrap, copy),
    attrs: copyAttrs(x.attrs),
  };
}
