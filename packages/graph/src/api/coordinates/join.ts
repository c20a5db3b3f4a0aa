// The coordinates of arrays that are joined end to end.
import {
  arrayType,
  type Coordinate,
  type Dims,
  haveUnknownEpochs,
  invalid,
  isBigInt,
  isStringCoordinate,
  mergeAttrs,
  NDArray,
  promote,
  quote,
  sameShape,
  shareInstants,
  warnOnce,
} from "#kernels";
import { isMissingTime, type TimeUnits, timeUnitsOf } from "#kernels/time";
import { isGridMapping } from "#zarr-io";
import { omit } from "../../ir/boxes.js";
import type { Node } from "../../ir/node.js";
import { inOrder } from "../../ir/traverse.js";
import { concatNode } from "../../ops/concat/index.js";
import { castNode } from "../../ops/map/index.js";
import { constantNode } from "../../ops/source/constant.js";
import { arranged } from "../../ops/view/build.js";
import { inCommonUnits } from "../time/conversion.js";
import { exactLabels } from "../time/exact-labels.js";
import { attrsAfter } from "./attributes.js";
import { agreedAmong, coordsByName, mergeCoords, withEdgesOf, withoutBounds } from "./merge.js";
import {
  type Bounds,
  type Coord,
  filterCoords,
  isLazy,
  type Labels,
  type LazyValues,
  type Values,
} from "./model.js";
import { rescaled } from "./raster.js";
import { shared } from "./sharing.js";
import { asLazy, loadedIfKnown, withDims } from "./values.js";

/** Warns if things that are joined as they are state different units. */
export function warnOfMixedUnits(what: string, parts: readonly Pick<Values, "attrs">[]): void {
  const stated = parts.flatMap(({ attrs }) => (typeof attrs.units === "string" ? attrs.units : []));
  const other = stated.find((units) => units !== stated[0]);
  if (other === undefined) return;
  warnOnce(
    "LAZARR_MIXED_UNITS",
    `${what} in ${quote(stated[0])} and in ${quote(other)} are joined as they are. Convert one first, and state its units with assignAttrs or assignCoords`,
  );
}

const kindOf = (labels: Coordinate) => {
  const units = timeUnitsOf(labels);
  if (isStringCoordinate(labels)) return "text";
  return units?.kind === "date" ? `dates of the ${units.calendar} calendar` : "numbers";
};

function checkKinds(name: string, [first, ...others]: readonly Coordinate[]): void {
  const own = timeUnitsOf(first);
  for (const other of others) {
    const theirs = timeUnitsOf(other);
    const refuse = (a: string, b: string) =>
      invalid(
        `the coordinates of ${quote(name)} are of different kinds, ${a} and ${b}, and cannot be joined. Give them labels of one kind with assignCoords`,
      );
    if (haveUnknownEpochs(first, other))
      throw refuse(quote(first.attrs.units), quote(other.attrs.units));
    const isAlike = own && theirs ? shareInstants(own, theirs) : kindOf(first) === kindOf(other);
    if (!isAlike) throw refuse(kindOf(first), kindOf(other));
  }
}

function joinTimes(name: string, parts: readonly NDArray[], units: readonly TimeUnits[]): NDArray {
  const [first] = units;
  const mixed = units.find(({ calendar }) => calendar !== first.calendar);
  function* instants() {
    for (const [index, { data }] of parts.entries()) {
      for (const label of data) {
        const instant = isMissingTime(label) ? undefined : units[index].toInstant(label);
        const agree = (own?: TimeUnits) => own?.kind !== "date" || own.hasDateAt(instant ?? 0n);
        if (mixed && !(agree(first) && agree(mixed))) {
          throw invalid(
            `the coordinates of ${quote(name)} are in the calendars ${first.calendar} and ${mixed.calendar}, which differ before 1582, at ${units[index].toText(label)}. Give them one calendar with assignCoords`,
          );
        }
        yield instant;
      }
    }
  }
  const length = parts.reduce((sum, { data }) => sum + data.length, 0);
  return exactLabels(instants, length, first, parts[0].dims, parts[0].attrs);
}

function joinNumbers(parts: readonly NDArray[]): NDArray {
  const [{ dims, attrs, dtype: first }] = parts;
  const isUnsafe = (label: number | bigint) => !Number.isSafeInteger(Number(label));
  const needsBits = ({ data, dtype }: NDArray) => isBigInt(dtype) && data.some(isUnsafe);
  const isUniform = parts.every((part) => part.dtype === first);
  const dtype =
    isUniform || parts.some(needsBits)
      ? parts.map((part) => part.dtype).reduce(promote)
      : "float64";
  const data = new (arrayType(dtype))(parts.reduce((sum, part) => sum + part.data.length, 0));
  const convert = isBigInt(dtype) ? BigInt : Number;
  let at = 0;
  for (const part of parts) for (const label of part.data) data[at++] = convert(label);
  return new NDArray(data, dtype, [data.length], { dims, attrs });
}

/** Concatenates labels. Times in different units are converted to common ones, and stay exact. */
export function joinLabels(name: string, parts: readonly Coordinate[]): Coordinate {
  checkKinds(name, parts);
  const [{ dims, attrs }] = parts;
  if (parts.every(isStringCoordinate))
    return { data: parts.flatMap(({ data }) => data), dims, attrs };
  const numbers = parts as readonly NDArray[];
  const units = numbers.flatMap((part) => timeUnitsOf(part) ?? []);
  if (units.length < parts.length) {
    warnOfMixedUnits(`the labels of ${quote(name)}`, parts);
    return joinNumbers(numbers);
  }
  const isAlike = (own: TimeUnits, index: number) =>
    own.countsLike(units[0]) &&
    own.calendar === units[0].calendar &&
    numbers[index].dtype === numbers[0].dtype;
  return units.every(isAlike) ? joinNumbers(numbers) : joinTimes(name, numbers, units);
}

/**
 * Concatenates lazy values along `dim`. Returns undefined unless all parts have the same other dimensions. Times
 * take the units of `like` if they can.
 */
function joinLazy(parts: readonly LazyValues[], dim: string, like: Values = parts[0]) {
  const [{ dims, attrs }] = parts;
  const axis = dims.indexOf(dim);
  const orders = parts.map((part) => dims.map((name) => part.dims.indexOf(name)));
  if (parts.some((part, at) => part.dims.length !== dims.length || orders[at].includes(-1)))
    return undefined;
  const model = { node: constantNode(0, "int8", []), attrs: like.attrs };
  const versions = Array.from(
    { length: Math.max(...new Set(parts.map(({ nodes }) => nodes.length))) },
    (_, version) => {
      const pieces = parts.map(({ nodes, attrs: own }, at) => ({
        node: arranged(nodes[version] ?? nodes[0], orders[at]),
        attrs: own,
      }));
      const { nodes, changes } = inCommonUnits([model, ...pieces], "exact", "the coordinates");
      return { nodes: nodes.slice(1), changes };
    },
  );
  const { nodes: first, changes } = versions[0];
  if (first.some(({ shape }) => !sameShape(omit(shape, [axis]), omit(first[0].shape, [axis]))))
    return undefined;
  const nodes = versions.map((version) => {
    const dtype = version.nodes.map((node) => node.dtype).reduce(promote);
    return concatNode(
      version.nodes.map((node) => castNode(node, dtype)),
      axis,
    );
  });
  return { nodes, dims, attrs: mergeAttrs(attrs, changes) };
}

function joinBounds(parts: readonly Coord[], dim: string, joined: Values): Bounds | undefined {
  const all = parts.flatMap(({ bounds }) => bounds ?? []);
  if (all.length < parts.length) return undefined;
  const alike = all.map((bounds) => withEdgesOf(all[0], bounds, joined.dims));
  const values = joinLazy(alike, dim, joined);
  return values && { name: all[0].name, values };
}

function joinValues(name: string, parts: readonly Values[], dim: string): Values | undefined {
  if (!parts.some(isLazy)) return joinLabels(name, parts as Coordinate[]);
  const lazy = parts.flatMap((values) => asLazy(values) ?? []);
  const joined = lazy.length === parts.length ? joinLazy(lazy, dim) : undefined;
  return joined && loadedIfKnown(joined);
}

/**
 * Joins coordinates that all lie along `dim`. If they cannot be joined, it throws for the dimension's own labels,
 * unless those are `isImplied`, and returns undefined for any other coordinate.
 */
function joinCoord(name: string, parts: readonly Coord[], dim: string): Coord | undefined {
  return shared(["join", dim, ...parts], () => {
    const isImplied = parts.some((part) => part.isImplied);
    try {
      const joined = joinValues(
        name,
        parts.map(({ values }) => values),
        dim,
      );
      if (joined === undefined) return undefined;
      const attrs = mergeAttrs(
        attrsAfter("within", joined.attrs),
        parts.length > 1 && "edges" in joined.attrs ? { edges: undefined } : {},
      );
      const coord = { ...parts[0], values: withDims(joined, joined.dims, attrs), isImplied };
      if (!parts.some(({ bounds }) => bounds)) return coord;
      const bounds = joinBounds(parts, dim, joined);
      return bounds ? { ...coord, bounds } : withoutBounds(coord);
    } catch (error) {
      if (Object(error).code !== "INVALID_ARGUMENT" || (name === dim && !isImplied)) throw error;
      return undefined;
    }
  });
}

/**
 * Gives the coordinate a new first dimension of length 1. Returns undefined for text that has a dimension already,
 * since text can have only one.
 */
export function alongNewAxis(coord: Coord, dim: string): Coord | undefined {
  return shared(["new axis", coord, dim], () => {
    const { values, bounds } = coord;
    const widened = ({ nodes, dims, attrs }: LazyValues) => ({
      nodes: nodes.map((node) => arranged(node, [undefined, ...dims.keys()])),
      dims: [dim, ...dims],
      attrs,
    });
    const lazy = isLazy(values) || values.dims.length > 0 ? asLazy(values) : undefined;
    if (!lazy && values.dims.length > 0) return undefined;
    return {
      ...coord,
      values: lazy ? widened(lazy) : withDims(values, [dim]),
      bounds: bounds && { ...bounds, values: widened(bounds.values) },
    };
  });
}

/**
 * Returns the coordinates of parts that are joined along `dim`, which is one of `dims`. With `isNew`, each part
 * has one position along `dim`, so a coordinate on which the parts differ can be joined along it too.
 */
export function joinCoords(
  parts: readonly Labels[],
  dims: Dims,
  dim: string | null,
  isNew: boolean,
) {
  const isAlong = ({ values }: Coord) => dim !== null && values.dims.includes(dim);
  const others = parts.map(({ coords }) => ({
    coords: filterCoords(coords, (coord) => !isAlong(coord)),
  }));
  const merged = mergeCoords(others, dims, "the arrays");
  const joined = new Map<string, Coord>();
  for (const [name, distinct] of coordsByName(parts)) {
    const own = parts.flatMap(({ coords }) => coords.get(name) ?? []);
    const isInAll = own.length === parts.length;
    const isMapping = isGridMapping(distinct[0].values.attrs);
    let coord = distinct.some(isAlong) ? undefined : merged.get(name);
    if (coord?.values.dims.length === 0 && !isInAll && !isMapping) continue;
    if (dim !== null && isInAll && own.every(isAlong)) {
      coord = joinCoord(name, own, dim);
    } else if (
      dim !== null &&
      isNew &&
      isInAll &&
      !isMapping &&
      !dims.includes(name) &&
      differs(distinct)
    ) {
      const widened = own.flatMap((each) => alongNewAxis(each, dim) ?? []);
      coord = widened.length === own.length ? joinCoord(name, widened, dim) : undefined;
    } else if (name === dim && distinct.some(({ isImplied }) => !isImplied)) {
      warnOnce(
        "LAZARR_LABELS_DROPPED",
        `only some of the arrays that are joined have labels along ${quote(dim)}, so the result has none. Label the others with assignCoords`,
      );
    }
    if (coord) joined.set(name, isNew ? coord : rescaled(coord, new Map([[dim, undefined]])));
  }
  return joined;
}

const sourcesOf = (node: Node) =>
  inOrder([node])
    .flatMap((each) => (each.inputs.length === 0 ? each.id : []))
    .join();

/**
 * Whether the versions of a coordinate must be joined, rather than one of them kept. Values that have not been
 * read cannot be compared, but joining them is right either way. They are joined if they are scalars, or different
 * parts of one stored coordinate. Those of different stores are taken to be the same grid.
 */
function differs(coords: readonly Coord[]): boolean {
  const values = agreedAmong(coords)?.values;
  if (values === undefined || !isLazy(values) || values.nodes.length === 1) return !values;
  return (
    values.dims.length === 0 || new Set(values.nodes.map(sourcesOf)).size < values.nodes.length
  );
}
