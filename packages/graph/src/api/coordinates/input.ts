// Coordinates from what users give.
import { types } from "node:util";
import {
  type ArrayInput,
  type Attrs,
  type Coordinate,
  cloneView,
  type Dims,
  formatShape,
  invalid,
  isRecord,
  type Lazy,
  mergeAttrs,
  NDArray,
  quote,
  toView,
  type View,
} from "#kernels";
import { isGridMapping } from "#zarr-io";
import { memoryNode } from "../../ops/source/memory.js";
import { lazyOperand } from "../labelled.js";
import { checkAttrs } from "./attributes.js";
import { type Coord, type Labels, labelsDimension, type Values } from "./model.js";
import { withRaster } from "./raster.js";
import { labelsOfView, loadedIfKnown } from "./values.js";
import { sourceOf } from "./view.js";

type CoordinateValues = ArrayInput | readonly string[] | readonly (Date | null)[];

/** The labels along a dimension. For times, give `Date`s, or numbers with CF `units` in `attrs`. */
export type CoordinateInput =
  CoordinateValues | { readonly data: CoordinateValues; readonly attrs?: Attrs };

/** One value of a coordinate. */
export type ScalarLabel = number | bigint | boolean | string | Date;

/** A coordinate that is not a dimension's own: a scalar, values along some dimensions, or a lazy array. */
export type AuxiliaryInput =
  | ScalarLabel
  | Lazy
  | { readonly data: CoordinateValues | ScalarLabel; readonly dims?: Dims; readonly attrs?: Attrs };

export const DATE_ATTRS = {
  units: "milliseconds since 1970-01-01",
  calendar: "proleptic_gregorian",
};

/** A list of `Date`s, among which null is missing, as the numbers of `DATE_ATTRS`. */
export function datesAsNumbers(list: unknown): Float64Array | undefined {
  const areDates =
    Array.isArray(list) &&
    list.some(types.isDate) &&
    list.every((own) => own === null || types.isDate(own));
  return areDates ? Float64Array.from(list, (date) => date?.getTime() ?? Number.NaN) : undefined;
}

/** Reads the user's labels as text or as numbers, without copying them yet. */
function parse(given: unknown, what: string): { texts?: string[]; view?: View; attrs: Attrs } {
  const isWrapped = isRecord(given) && !types.isDate(given);
  const attrs = checkAttrs((isWrapped && given.attrs) || {}, `the attrs of ${what}`);
  if (isWrapped && !("data" in given)) {
    throw invalid(`${what} must be a list of labels or { data, attrs }, not ${quote(given)}`);
  }
  const labels =
    isWrapped && (given.shape === undefined || Array.isArray(given.data)) ? given.data : given;
  const isScalar = typeof labels === "string" || types.isDate(labels);
  const list = isScalar ? [labels] : labels;
  if (Array.isArray(list) && list.length > 0 && list.every((label) => typeof label === "string")) {
    return { texts: list, attrs };
  }
  const dates = datesAsNumbers(list);
  if (dates === undefined) return { view: toView(labels, what), attrs };
  const view = toView({ data: dates, shape: isScalar ? [] : [dates.length] }, what);
  return { view, attrs: mergeAttrs(attrs, DATE_ATTRS) };
}

/** A copy of the labels that the user gave for a dimension. */
export function toCoordinate(name: string, given: unknown): Coordinate {
  const what = `the coordinate ${quote(name)}`;
  const { texts, view, attrs } = parse(given, what);
  if (texts && typeof given !== "string") return { data: [...texts], dims: [name], attrs };
  if (view?.shape.length === 1) return labelsOfView(cloneView(view), [name], attrs);
  throw invalid(`${what} must have one dimension, not shape ${formatShape(view?.shape ?? [])}`);
}

/**
 * Makes a `Coord` of `values`. If `given` is a copy that lazarr handed out, and lies along the same dimensions,
 * the result keeps the bounds and flags of the original.
 */
function withSource(values: Values, given: unknown): Coord {
  const source = sourceOf(given);
  const isSame = source?.values.dims.join() === values.dims.join();
  return { ...(isSame ? source : {}), values, isImplied: isSame && source.isImplied };
}

export function dimensionCoord(name: string, given: unknown): Coord {
  const lazy = lazyOperand(given);
  if (lazy === undefined) return withSource(toCoordinate(name, given), given);
  const values = loadedIfKnown({ nodes: [lazy.node], dims: lazy.dims, attrs: lazy.attrs });
  if (values instanceof NDArray) return { values: toCoordinate(name, values) };
  throw invalid(
    `the labels of the dimension ${quote(name)} must be in memory and have one dimension. Compute the lazy array first`,
  );
}

function auxiliaryValues(name: string, given: unknown): Values {
  const what = `the coordinate ${quote(name)}`;
  const lazy = lazyOperand(given);
  if (lazy) return loadedIfKnown({ nodes: [lazy.node], dims: lazy.dims, attrs: lazy.attrs });
  const { texts, view, attrs } = parse(given, what);
  const named = (isRecord(given) ? given.dims : undefined) ?? [];
  const dims: Dims = typeof named === "string" ? [named] : (named as Dims);
  const isList = Array.isArray(isRecord(given) ? given.data : given);
  const rank = view?.shape.length ?? Number(isList && (texts?.length !== 1 || dims.length > 0));
  if (!Array.isArray(dims) || (dims.length !== rank && !(dims.length > 1 && rank === 1))) {
    throw invalid(
      `${what} is no dimension of the array, so its axes need names, as in { data, dims: ["x"] }. It has ${rank}, and dims is ${quote(named)}`,
    );
  }
  if (texts && dims.length > 1)
    throw invalid(`${what} holds text, so it can have only one dimension`);
  if (view === undefined) return { data: [...(texts ?? [])], dims: [...dims], attrs };
  if (dims.length > 1) return { nodes: [memoryNode(view)], dims: [...dims], attrs };
  return labelsOfView(cloneView(view), [...dims], attrs);
}

/** Makes an auxiliary coordinate from the user's input. The caller must check its axes against the array. */
export function auxiliaryCoord(name: string, given: unknown): Coord {
  const source = sourceOf(given);
  return source && lazyOperand(given) ? source : withSource(auxiliaryValues(name, given), given);
}

/** The name of the first scalar coordinate that describes a coordinate reference system. */
export const mappingAmong = (coords: Iterable<readonly [string, Coord]>) =>
  [...coords].find(
    ([, { values }]) => values.dims.length === 0 && isGridMapping(values.attrs),
  )?.[0];

/** Recovers the labels of a computed `NDArray` that the user passes back as an operand or to `fromArray`. */
export function labelsOfResult(result: NDArray): Labels {
  const { dims } = result;
  const coords = new Map<string, Coord>();
  for (const name of dims) {
    if (name === null || !Object.hasOwn(result.coords, name)) continue;
    coords.set(name, dimensionCoord(name, result.coords[name]));
  }
  for (const [name, given] of Object.entries(result.auxCoords)) {
    const coord = auxiliaryCoord(name, given);
    if (!labelsDimension(name, coord)) coords.set(name, withRaster(coord, { dims, coords }));
  }
  return { dims: [...dims], coords, gridMapping: mappingAmong(coords) };
}
