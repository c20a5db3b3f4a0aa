// Brings an array onto other labels.
import {
  type Coordinate,
  checkChoice,
  invalid,
  mergeAttrs,
  quote,
  removalOf,
  type Scalar,
} from "#kernels";
import { timeUnitsOf } from "#kernels/time";
import { describeAxis, perAxis } from "../axes.js";
import { remadeAttrs } from "../coordinates/attributes.js";
import { dimensionCoord } from "../coordinates/input.js";
import { LabelIndex, type Matching } from "../coordinates/matching/label-index.js";
import {
  type Tolerance,
  type Tolerances,
  toleranceOf,
  withinTolerance,
} from "../coordinates/matching/tolerance.js";
import { isListed, type Wanted, wantedOf } from "../coordinates/matching/wanted.js";
import { differenceOf } from "../coordinates/merge.js";
import { type Coord, dimensionLabels, filterCoords } from "../coordinates/model.js";
import { shared } from "../coordinates/sharing.js";
import { withAttrs } from "../coordinates/values.js";
import type { Labelled } from "../labelled.js";
import { exactLabels } from "../time/exact-labels.js";
import { selectWithGaps } from "./gaps.js";

/** The options of `reindex`. */
export interface ReindexOptions {
  /** Which label gives the values for one that the array lacks. By default none does, and they are `fillValue`. */
  method?: Matching;
  /**
   * With `method`: the greatest distance allowed, in the labels' units or as a duration such as "6h". It may be
   * given for each dimension by name.
   */
  tolerance?: Tolerance | Tolerances;
  /** The value for labels that are not found. It is NaN by default, which makes integers float64 if it is needed. */
  fillValue?: Scalar;
}

/** For each wanted label, its position among `labels`, or -1. */
export function matchLabels(
  wanted: Wanted,
  labels: Coordinate,
  { method, tolerance }: { method?: Matching; tolerance?: Tolerance },
  where: string,
  caller: string,
): Float64Array {
  const index = new LabelIndex(labels, where);
  index.requireDistinct(caller);
  const isNear = withinTolerance(tolerance, labels, where);
  return new Float64Array(wanted.length).map((_, entry) => {
    const search = wanted.searchAt(entry);
    const position = search ? index.match(search, method) : -1;
    return search && position >= 0 && isNear(search, position) ? position : -1;
  });
}

/** Selects `positions`, and labels them with `target`. `x` keeps its bounds if the selected labels equal `target`. */
export function onLabels(
  x: Labelled,
  axis: number,
  positions: Float64Array,
  target: Coord,
  fillValue: unknown = Number.NaN,
): Labelled {
  const dim = x.dims[axis] as string;
  const { bounds } = x.coords.get(dim) as Coord;
  const mayKeep = bounds !== undefined && !positions.includes(-1);
  const coords = mayKeep ? x.coords : filterCoords(x.coords, (_, name) => name !== dim);
  const result = selectWithGaps({ ...x, coords }, axis, positions, fillValue, "fillValue");
  const own = dimensionLabels(result, dim);
  if (own && differenceOf(own, target.values as Coordinate) < 0) return result;
  return { ...result, coords: new Map(result.coords).set(dim, target) };
}

const OF_UNITS = removalOf(["units", "calendar", "dtype"]);

/** The new coordinate. It keeps the old one's attributes, and times in a list take its units. */
export function targetOf(dim: string, given: unknown, wanted: Wanted, old: Coordinate): Coord {
  const attrs = mergeAttrs(remadeAttrs(old.attrs), { edges: undefined });
  const units = timeUnitsOf(old);
  if (units && Array.isArray(given)) {
    const instants = given.map((_, entry) => {
      const search = wanted.searchAt(entry);
      return (
        search &&
        (search.isByTime ? (search.first as bigint) : units.toInstant(search.first as number))
      );
    });
    return { values: exactLabels(() => instants, instants.length, units, [dim], attrs) };
  }
  const coord = dimensionCoord(dim, given);
  const stated = coord.values.attrs;
  const kept = stated.units === undefined ? attrs : mergeAttrs(attrs, OF_UNITS);
  return { ...coord, values: withAttrs(coord.values, mergeAttrs(kept, stated)), isImplied: false };
}

/** Implements `reindex`. `tolerances` is the option `tolerance`, resolved for each dimension. */
export function reindex(
  given: Labelled,
  selection: unknown,
  options: ReindexOptions,
  tolerances: Tolerances | undefined,
): Labelled {
  const { method, fillValue } = options;
  if (method !== undefined) checkChoice(method, ["ffill", "bfill", "nearest"], "method");
  else if (tolerances !== undefined) throw invalid('tolerance needs a method, such as "nearest"');
  return perAxis(selection, given.dims, "the labels").reduce<Labelled>((x, entry, axis) => {
    if (entry === undefined || entry === null) return x;
    const [dim, where] = [x.dims[axis] as string, describeAxis(x.dims, axis)];
    const labels = dimensionLabels(x, dim);
    if (!labels)
      throw invalid(`${where} has no labels to reindex from. Give it some with assignCoords`);
    if (!isListed(entry))
      throw invalid(`reindex takes a list of labels for ${where}, not ${quote(entry)}`);
    const { positions, target } = shared(["reindex", labels, entry], () => {
      const wanted = wantedOf(entry, labels, where);
      return {
        positions: matchLabels(
          wanted,
          labels,
          { method, tolerance: toleranceOf(tolerances, dim) },
          where,
          "reindex",
        ),
        target: targetOf(dim, entry, wanted, labels),
      };
    });
    return onLabels(x, axis, positions, target, fillValue);
  }, given);
}
