// The coordinates of several operands together. Those of a dimension must agree. Any other is
// dropped where the operands disagree on it.
import { isDeepStrictEqual } from "node:util";
import {
  areInterchangeable,
  type Coordinate,
  type Dims,
  firstDifference,
  haveUnknownEpochs,
  invalid,
  isStringCoordinate,
  type LazarrError,
  mergeAttrs,
  quote,
  removalOf,
  sameShape,
  shareInstants,
  warnOnce,
} from "#kernels";
import { formatLabel } from "#kernels/display";
import { timeUnitsOf } from "#kernels/time";
import { BOUNDS_ATTRIBUTES, gridMappingsIn, isGridMapping } from "#zarr-io";
import type { Node } from "../../ir/node.js";
import { arranged } from "../../ops/view/build.js";
import { canEvaluate, evaluate } from "../evaluate.js";
import { inUnits } from "../time/conversion.js";
import {
  type Bounds,
  type Coord,
  type CoordMap,
  isLazy,
  type Labels,
  type LazyValues,
  labelsDimension,
  shapeOf,
  type Values,
} from "./model.js";
import { withoutTransform } from "./raster.js";
import { shared } from "./sharing.js";
import { asLazy, labelsOfView, pickLabels, withAttrs } from "./values.js";

export const differenceOf = (a: Coordinate, b: Coordinate) =>
  a === b ? -1 : shared(["difference", a, b], () => firstDifference(a, b));

/** Formats a label for an error message, in full, so that two labels that differ do not look alike. */
export function labelText(labels: Coordinate, at: number): string {
  const label = labels.data[at];
  if (isStringCoordinate(labels)) return quote(label);
  const units = timeUnitsOf(labels);
  if (units === undefined) return String(label);
  return units.kind === "date" ? formatLabel(labels, at) : `${label} ${labels.attrs.units}`;
}

function describeDifference(a: Coordinate, b: Coordinate, at: number): string {
  if (haveUnknownEpochs(a, b)) {
    return `their units are ${quote(a.attrs.units)} and ${quote(b.attrs.units)}, which cannot be converted`;
  }
  const lengths = [a, b].map(({ data }) => data.length);
  if (lengths.includes(at)) return `one has ${lengths[0]} labels and another ${lengths[1]}`;
  const [own, other] = [a, b].map((labels) => timeUnitsOf(labels)?.calendar);
  const calendars = own && other && own !== other ? `, in the calendars ${own} and ${other}` : "";
  const dtypes = [a, b].map((labels) => (isStringCoordinate(labels) ? "text" : labels.dtype));
  const types = dtypes[0] !== dtypes[1] && !own ? ` (${dtypes.join(" and ")})` : "";
  return `the first labels that differ, at position ${at}, are ${labelText(a, at)} and ${labelText(b, at)}${calendars}${types}`;
}

export function differentLabels(
  what: string,
  name: string,
  a: Coordinate,
  b: Coordinate,
): LazarrError {
  return invalid(
    `${what} have different coordinates along ${quote(name)}: ${describeDifference(a, b, differenceOf(a, b))}. ` +
      "Nothing is joined on labels unless you ask: use lz.align, select the same from each with sel, or relabel one with assignCoords",
  );
}

/** The nodes of `other` in the axes and units of `first`. Undefined if the two cannot hold the same values. */
function comparableNodes(first: LazyValues, other: LazyValues): Node[] | undefined {
  const order = first.dims.map((name) => other.dims.indexOf(name));
  if (other.dims.length !== order.length || order.includes(-1)) return undefined;
  const nodes = other.nodes.map((node) => arranged(node, order));
  if (!sameShape(nodes[0].shape, shapeOf(first))) return undefined;
  const [to, from] = [first, other].map(({ attrs, nodes: [{ dtype }] }) =>
    timeUnitsOf({ attrs, dtype }),
  );
  if (to && from)
    return shareInstants(to, from) ? nodes.map((node) => inUnits(node, from, to)) : undefined;
  const units = [first.attrs.units ?? other.attrs.units, other.attrs.units ?? first.attrs.units];
  return isDeepStrictEqual(units[0], units[1]) ? nodes : undefined;
}

function agreedLazy(first: LazyValues, other: LazyValues): LazyValues | undefined {
  if (first === other) return first;
  const others = comparableNodes(first, other);
  if (others === undefined) return undefined;
  const [own] = first.nodes;
  const known = new Set(first.nodes.map(({ id }) => id));
  const unread: Node[] = [];
  const labelsOf = (node: Node) => labelsOfView(evaluate(node), first.dims, first.attrs);
  for (const node of others.filter(({ id }) => !known.has(id))) {
    if (!canEvaluate(own) || !canEvaluate(node)) unread.push(node);
    else if (firstDifference(labelsOf(own), labelsOf(node)) >= 0) return undefined;
  }
  return unread.length === 0 ? first : { ...first, nodes: [...first.nodes, ...unread] };
}

/** Compares two coordinates in memory. As in xarray, a scalar agrees with a list of labels that all equal it. */
function agreedInMemory(first: Coordinate, other: Coordinate): Coordinate | undefined {
  if (isDeepStrictEqual(first.dims, other.dims))
    return areInterchangeable(first, other) ? first : undefined;
  const [scalar, list] = first.dims.length === 0 ? [first, other] : [other, first];
  if (scalar.dims.length > 0 || list.data.length === 0) return undefined;
  const part = (start: number, count: number) => pickLabels(list, { start, step: 1, count });
  const rest = list.data.length - 1;
  return areInterchangeable(scalar, part(0, 1)) && firstDifference(part(0, rest), part(1, rest)) < 0
    ? list
    : undefined;
}

function agreedValues(first: Values, other: Values): Values | undefined {
  if (first === other) return first;
  if (!isLazy(first) && !isLazy(other)) return agreedInMemory(first, other);
  const [own, theirs] = [asLazy(first), asLazy(other)];
  return own && theirs && agreedLazy(own, theirs);
}

export const withoutBounds = (coord: Coord): Coord => ({
  ...coord,
  values: withAttrs(coord.values, mergeAttrs(coord.values.attrs, removalOf(BOUNDS_ATTRIBUTES))),
  bounds: undefined,
});

/**
 * Returns the values of the second bounds, with their edge dimension named as in `first`. The edge dimension is
 * the one that the coordinate's `dims` lack.
 */
export function withEdgesOf(first: Bounds, { values }: Bounds, dims: Dims): LazyValues {
  const edges = first.values.dims.find((name) => !dims.includes(name)) ?? null;
  if (values.dims.includes(edges)) return values;
  return { ...values, dims: values.dims.map((name) => (dims.includes(name) ? name : edges)) };
}

/** Merges the bounds of two coordinates whose values agree. Bounds that disagree are dropped. */
function withAgreedBounds(first: Coord, other: Coord): Coord {
  if (other.bounds === undefined || other.bounds === first.bounds) return first;
  if (first.bounds === undefined) {
    const names = BOUNDS_ATTRIBUTES.map((key) => [key, other.values.attrs[key]]);
    const attrs = mergeAttrs(first.values.attrs, Object.fromEntries(names));
    return { ...first, values: withAttrs(first.values, attrs), bounds: other.bounds };
  }
  const values = agreedLazy(
    first.bounds.values,
    withEdgesOf(first.bounds, other.bounds, first.values.dims),
  );
  if (values === undefined) return withoutBounds(first);
  return values === first.bounds.values ? first : { ...first, bounds: { ...first.bounds, values } };
}

/**
 * Merges two grid mappings by their attributes, since their values mean nothing. They agree if they have
 * attributes in common and all of those are equal. A `GeoTransform` that differs is only dropped.
 */
function agreedMapping(first: Coord, other: Coord): Coord | undefined {
  const [own, theirs] = [first.values.attrs, other.values.attrs];
  const differs = (key: string) => !isDeepStrictEqual(own[key], theirs[key]);
  const common = Object.keys(own).filter((key) => key in theirs && key !== "GeoTransform");
  if (common.length === 0 || common.some(differs)) return undefined;
  return differs("GeoTransform") ? withoutTransform(first) : first;
}

/** The coordinate that both stand for, or undefined if they disagree. */
export function agreedCoord(first: Coord, other: Coord): Coord | undefined {
  if (first === other) return first;
  return shared(["agreed", first, other], () => {
    const own = first.isUnlisted && !other.isUnlisted ? { ...first, isUnlisted: false } : first;
    if (isGridMapping(own.values.attrs) || isGridMapping(other.values.attrs)) {
      return agreedMapping(own, other);
    }
    const values = agreedValues(own.values, other.values);
    if (values && own.values.dims.length !== other.values.dims.length)
      return values === own.values ? own : other;
    return values && withAgreedBounds(values === own.values ? own : { ...own, values }, other);
  });
}

export const agreedAmong = ([first, ...others]: readonly Coord[]) =>
  others.reduce<Coord | undefined>((agreed, other) => agreed && agreedCoord(agreed, other), first);

function ofDimension(name: string, candidates: readonly Coord[], what: string): Coord | undefined {
  const own = candidates.filter((coord) => labelsDimension(name, coord));
  const [first, ...others] = own.filter(({ isImplied }) => !isImplied);
  if (first === undefined) return agreedAmong(own);
  return others.reduce((agreed, other) => {
    const [a, b] = [agreed.values, other.values] as Coordinate[];
    if (differenceOf(a, b) >= 0) throw differentLabels(what, name, a, b);
    return shared(["bounds", agreed, other], () => withAgreedBounds(agreed, other));
  }, first);
}

/** The distinct coordinates of each name. */
export function coordsByName(operands: readonly Pick<Labels, "coords">[]): Map<string, Coord[]> {
  const sets = new Map<string, Set<Coord>>();
  for (const coords of new Set(operands.map((operand) => operand.coords))) {
    for (const [name, coord] of coords) sets.set(name, (sets.get(name) ?? new Set()).add(coord));
  }
  return new Map([...sets].map(([name, set]) => [name, [...set]]));
}

/** Merges the operands' coordinates for a result with the dimensions `dims`. `what` names the operands in errors. */
export function mergeCoords(
  operands: readonly Pick<Labels, "coords">[],
  dims: Dims,
  what = "the operands",
): Map<string, Coord> {
  const merged = new Map<string, Coord>();
  const isDimension = new Set(dims);
  for (const [name, candidates] of coordsByName(operands)) {
    const coord = isDimension.has(name)
      ? ofDimension(name, candidates, what)
      : agreedAmong(candidates);
    if (coord) merged.set(name, coord);
  }
  return merged;
}

/** The grid mapping of the first operand that has one. Undefined, with a warning, if the operands' differ. */
export function commonGridMapping(
  operands: readonly Labels[],
  coords: CoordMap,
): string | undefined {
  const texts = [...new Set(operands.flatMap(({ gridMapping }) => gridMapping ?? []))];
  const [first, ...others] = texts.map((text) => coords.get(gridMappingsIn(text)[0]));
  if (first && others.every((other) => other && agreedCoord(first, other))) return texts[0];
  const isDisputed = operands.filter(({ gridMapping }) => gridMapping !== undefined).length > 1;
  if (isDisputed) {
    warnOnce(
      "LAZARR_MIXED_CRS",
      "the operands have different grid mappings, so their cells may not be the same places, and the result has none",
    );
  }
  return undefined;
}
