// Takes an array to other labels, along one axis after another.

import {
  type Coordinate,
  checkChoice,
  checkOptions,
  checkString,
  holdsAngles,
  invalid,
  NDArray,
  quote,
} from "#kernels";
import { timeUnitsOf } from "#kernels/time";
import { axesOf, pick } from "../../ir/boxes.js";
import { apply } from "../../ops/map/index.js";
import { constantNode } from "../../ops/source/constant.js";
import { describeAxis, perAxis } from "../axes.js";
import { coordsWithout } from "../coordinates/follow.js";
import { isListed, type Wanted, wantedOf } from "../coordinates/matching/wanted.js";
import { type Coord, dimensionLabels } from "../coordinates/model.js";
import {
  directionAlong,
  directionOf,
  type LabelPlaces,
  numericLabels,
  placesOfLabels,
  slackOf,
  spreadAlong,
} from "../coordinates/places.js";
import { shared } from "../coordinates/sharing.js";
import { type Labelled, withLabels, withNode } from "../labelled.js";
import { selectWithGaps } from "../shape/gaps.js";
import { targetOf } from "../shape/reindexing.js";
import { selectAlong } from "../shape/selection.js";
import { withNaN } from "../time/missing.js";
import {
  type Bracket,
  bracketsOf,
  linearWeights,
  type Matrix,
  overlapWeights,
  type SortedAxis,
  sortedAxis,
} from "./axis-weights.js";
import { entriesNode, sparseNode } from "./sparse.js";

/** The options of `interp`. */
export interface InterpOptions {
  /** "linear" by default. Half way between two labels, "nearest" takes the lesser. */
  method?: "linear" | "nearest";
}

/** The options of `regrid`. */
export interface RegridOptions {
  /** "bilinear" by default. "conservative" takes the mean over the valid area of each new cell. */
  method?: "bilinear" | "nearest" | "conservative";
  /** True if longitudes wrap around after 360, or the name of the dimension that does. False by default. */
  periodic?: boolean | string;
}

type Scheme = "linear" | "nearest" | "conservative";

/** One axis, and the labels that it is to have. */
interface Move {
  readonly axis: number;
  readonly labels: NDArray;
  readonly source: SortedAxis;
  readonly target: Coord;
  /** The places of the new labels, in their own order. */
  readonly places: Float64Array;
}

/** The places of the new labels among those of `labels`. One that a float32 label rounds to is that label. */
function targetPlaces(
  wanted: Wanted,
  target: Coordinate,
  labels: NDArray,
  { placeOf }: LabelPlaces,
): Float64Array {
  const units = timeUnitsOf(labels);
  const rounded = new Set(
    labels.dtype === "float32" && !units ? (labels.data as Float32Array) : [],
  );
  return new Float64Array(wanted.length).map((_, entry) => {
    const search = wanted.searchAt(entry);
    if (search === undefined) return Number.NaN;
    if (search.isByTime) return placeOf(search.first as bigint);
    const label = (
      units || rounded.has(search.first as number) ? search.first : target.data[entry]
    ) as number | bigint;
    return placeOf(units ? units.toInstant(label) : label);
  });
}

function moveOf(
  x: Labelled,
  axis: number,
  given: unknown,
  caller: string,
  isPeriodic: boolean,
): Move {
  const [dim, where] = [x.dims[axis] as string, describeAxis(x.dims, axis)];
  const labels = numericLabels(x, axis, caller);
  if (!labels)
    throw invalid(`${caller} needs labels along ${where}. Give it some with assignCoords`);
  const direction = directionAlong(x, axis, caller);
  // A dataset's variables share the labels, but each has them along an axis of its own.
  const move = shared(["move", labels, given, isPeriodic], () => {
    const list = isListed(given) ? given : [given];
    const wanted = wantedOf(list, labels, where);
    const target = targetOf(dim, list, wanted, labels);
    const own = placesOfLabels(labels);
    const places = targetPlaces(wanted, target.values as Coordinate, labels, own);
    const source = sortedAxis(own.values, direction, isPeriodic ? 360 : undefined);
    return { labels, source, target, places };
  });
  return { axis, ...move };
}

/** `places` are the labels in rising order. A "y" without units counts only if they could be latitudes. */
function holdsLatitudes(
  { dims: [name], attrs }: NDArray,
  places: Float64Array,
  where: string,
): boolean {
  const holds = holdsAngles("latitude", { name, attrs });
  if (!holds) return false;
  if (places[0] >= -90.001 && places[places.length - 1] <= 90.001) return true;
  if (holds === "perhaps") return false;
  throw invalid(`${where} holds latitudes, but they are not all from -90 to 90`);
}

function overlapsOf(move: Move, where: string): Matrix {
  const { labels, source, places } = move;
  const target = move.target.values as NDArray;
  if (source.places.length < 2 || places.length < 2) {
    throw invalid(
      `a conservative regridding finds the cells from their labels, so it needs two old and two new ones along ${where}`,
    );
  }
  const direction = directionOf(target, `the new ${where}`, "a conservative regridding");
  const precision = [labels, target].some(({ dtype }) => dtype === "float32") ? 2 ** -22 : 2 ** -40;
  const largest = Math.max(
    ...[source.places, places].flatMap((own) => [own[0], own[own.length - 1]].map(Math.abs)),
  );
  return overlapWeights(
    source,
    sortedAxis(places, direction, source.period),
    holdsLatitudes(labels, source.places, where),
    precision * largest,
  );
}

/** Finds the old labels around each new one. Shifting by a period rounds a label, so periodic axes get slack. */
function bracketsFor({ labels, source, places }: Move): (Bracket | undefined)[] {
  const { period } = source;
  const slack = period ? slackOf(source.places, labels.dtype === "float32", period) : 0;
  return bracketsOf(source, places, slack);
}

function toNearest(x: Labelled, move: Move): Labelled {
  const positions = Float64Array.from(bracketsFor(move), (own) =>
    own ? (own.share > 0.5 ? own.high : own.low) : -1,
  );
  return selectWithGaps(x, move.axis, positions, Number.NaN, "the fill");
}

function byWeights(
  x: Labelled,
  moves: readonly Move[],
  isConservative: boolean,
  caller: string,
): Labelled {
  const matrices = moves.map((move) =>
    shared(["weights", move.places, isConservative], () => {
      if (isConservative)
        return { entries: entriesNode(overlapsOf(move, describeAxis(x.dims, move.axis))) };
      const brackets = bracketsFor(move);
      const outside = brackets.includes(undefined)
        ? Float64Array.from(brackets, (own) => Number(!own))
        : undefined;
      return { entries: entriesNode(linearWeights(brackets)), outside };
    }),
  );
  const factors = moves.map(({ axis, places }, at) => ({
    axes: [axis],
    lengths: [places.length],
    entries: matrices[at].entries,
  }));
  const product = sparseNode(withNaN(x), caller, factors, isConservative ? "mean" : "blend");
  const { shape, dtype } = product;
  const node = matrices.reduce(
    (own, { outside }, at) =>
      outside
        ? apply(
            "where",
            spreadAlong(outside, moves[at].axis, shape),
            constantNode(Number.NaN, dtype, shape),
            own,
          )
        : own,
    product,
  );
  return withNode(x, node, "within");
}

/** Takes `x` to the new labels in `selection`. A single label in place of a list drops its dimension. */
function moved(
  x: Labelled,
  selection: unknown,
  scheme: Scheme,
  caller: string,
  periodic?: string | null,
): Labelled {
  const entries = perAxis(selection, x.dims, "the labels");
  const axes = axesOf(entries.length).filter(
    (axis) => entries[axis] !== undefined && entries[axis] !== null,
  );
  if (axes.length === 0) throw invalid(`${caller} needs new labels along at least one dimension`);
  const moves = axes.map((axis) =>
    moveOf(x, axis, entries[axis], caller, x.dims[axis] === periodic),
  );
  const coords = coordsWithout(x.coords, pick(x.dims, axes));
  const bare = { ...x, coords };
  const { node, attrs } =
    scheme === "nearest"
      ? moves.reduce(toNearest, bare)
      : byWeights(bare, moves, scheme === "conservative", caller);
  const all = new Map([
    ...coords,
    ...moves.map(({ axis, target }) => [x.dims[axis] as string, target] as const),
  ]);
  const result = withLabels({ ...x, attrs }, node, x.dims, all);
  return axes.reduceRight(
    (own, axis) => (isListed(entries[axis]) ? own : selectAlong(own, axis, 0)),
    result,
  );
}

export function interpTo(x: Labelled, selection: unknown, options: InterpOptions): Labelled {
  checkOptions(options, ["method"], "interp");
  return moved(
    x,
    selection,
    checkChoice(options.method ?? "linear", ["linear", "nearest"], "method"),
    "interp",
  );
}

/** The name of the periodic dimension, if the option `periodic` asks for one. */
export function periodicDim(
  x: Labelled,
  selection: unknown,
  { periodic = false }: RegridOptions,
): string | undefined {
  if (periodic === false) return undefined;
  const entries = perAxis(selection, x.dims, "the labels");
  const names = x.dims.filter((_, axis) => entries[axis] !== undefined && entries[axis] !== null);
  const isWanted = (name: string | null) => {
    if (periodic !== true)
      return name === checkString(periodic, "periodic, unless it is true or false,");
    const labels = dimensionLabels(x, name);
    return labels instanceof NDArray && holdsAngles("longitude", { name, attrs: labels.attrs });
  };
  const found = names.find(isWanted);
  if (found) return found;
  throw invalid(
    periodic === true
      ? `periodic is true, but none of ${quote(names)} is known to hold longitudes. Give the dimension's name instead`
      : `periodic is ${quote(periodic)}, which is not among the dimensions that are regridded, ${quote(names)}`,
  );
}

export function regrid(
  x: Labelled,
  selection: unknown,
  options: RegridOptions,
  periodic: string | undefined,
): Labelled {
  const method = checkChoice(
    options.method ?? "bilinear",
    ["bilinear", "nearest", "conservative"],
    "method",
  );
  return moved(x, selection, method === "bilinear" ? "linear" : method, "regrid", periodic);
}
