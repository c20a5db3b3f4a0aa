// Operations that put the positions of an axis in another order, or add some at its ends.
import {
  type Coordinate,
  checkBoolean,
  checkChoice,
  checkInteger,
  checkOptions,
  checkString,
  invalid,
  quote,
  type Scalar,
} from "#kernels";
import { rangeBetween } from "../../ir/ranges.js";
import { groupedBy } from "../../ir/traverse.js";
import { concatNode, padded } from "../../ops/concat/index.js";
import { slicedAlong } from "../../ops/view/build.js";
import { describeAxis, perAxis } from "../axes.js";
import { inChunksOf } from "../chunks.js";
import { coordsWithout } from "../coordinates/follow.js";
import { coordinateArray, lookUp, notInMemory } from "../coordinates/lookup.js";
import { ascendingOrder } from "../coordinates/matching/label-index.js";
import { isLazy } from "../coordinates/model.js";
import { shared } from "../coordinates/sharing.js";
import { asPick, gathered, loadedIfKnown } from "../coordinates/values.js";
import { withRoomFor } from "../elementwise/masking.js";
import { type Labelled, withNode } from "../labelled.js";
import { selectWithGaps } from "./gaps.js";
import { BOUNDARIES, type Boundary, checkMargins, extended, positionAt } from "./padding.js";
import { selectAlong } from "./selection.js";

/** The options of `pad`. */
export interface PadOptions {
  /** What lies past the ends: `value` by default, or the array's own values as for `mapOverlap`. */
  mode?: "constant" | Boundary;
  /** The value for the mode "constant". It is NaN by default, which makes integers float64. */
  value?: Scalar;
}

const NUMPY_MODES = new Map<unknown, Boundary>([
  ["wrap", "periodic"],
  ["edge", "nearest"],
  ["symmetric", "reflect"],
]);

/**
 * `roll` and `pad` gather by a list of positions up to this length. A longer axis is concatenated from slices,
 * unless labels must follow. That needs no list, but may read a chunk twice.
 */
const LONGEST_LISTED = 1 << 20;

const needsList = (x: Labelled, axis: number, length: number) =>
  length <= LONGEST_LISTED ||
  [...x.coords.values()].some(({ values }) => values.dims.includes(x.dims[axis]));

/** No coordinate lies along an axis that takes no list, but a grid mapping may still describe its old positions. */
const moved = (x: Labelled, axis: number): Labelled => ({
  ...x,
  coords: coordsWithout(x.coords, [x.dims[axis]]),
});

/** The labels of a coordinate along one dimension, or a field of them such as "time.month". */
export function sortKey(x: Labelled, given: unknown): Coordinate {
  const text = checkString(given, "each name for sortBy");
  const { name, values, field } = lookUp(x, text, "to sort by");
  if (values.dims.length !== 1)
    throw invalid(
      `sortBy needs labels along one dimension, but ${quote(name)} has ${values.dims.length}`,
    );
  if (isLazy(values)) throw notInMemory(name);
  if (field === undefined) return values;
  return shared(["key", values, field], () => {
    const { node, dims, attrs } = coordinateArray(x, text);
    return loadedIfKnown({ nodes: [node], dims, attrs }) as Coordinate;
  });
}

/** Sorts each dimension by its keys. Descending is the ascending order reversed, as in xarray. */
export function sortBy(
  given: Labelled,
  keys: readonly Coordinate[],
  descending: boolean,
): Labelled {
  return [...groupedBy(keys, ({ dims }) => dims[0])].reduce((x, [dim, own]) => {
    if (!x.dims.includes(dim)) return x;
    const pick = shared(["sort", ...own], () => {
      const order = Float64Array.from(ascendingOrder(own));
      return asPick(descending ? order.reverse() : order);
    });
    return selectAlong(x, x.dims.lastIndexOf(dim), pick);
  }, given);
}

/** Lists `count` positions from `first` on. Those outside the axis follow `boundary`, or are -1 without one. */
const stretchOf = (length: number, first: number, count: number, boundary?: Boundary) =>
  shared(["stretch", length, first, count, boundary], () =>
    new Float64Array(count).map((_, at) => {
      const index = first + at;
      if (boundary) return positionAt(index, length, boundary);
      return index >= 0 && index < length ? index : -1;
    }),
  );

export function roll(given: Labelled, shifts: unknown, options: { coords?: boolean }): Labelled {
  checkOptions(options, ["coords"], "roll");
  const movesCoords = checkBoolean(options.coords ?? false, "coords");
  return perAxis(shifts, given.dims, "the shifts").reduce<Labelled>((x, entry, axis) => {
    const shift = checkInteger(entry ?? 0, `the shift along ${describeAxis(x.dims, axis)}`);
    const { node } = x;
    const length = node.shape[axis];
    const first = length === 0 ? 0 : positionAt(-shift, length, "periodic");
    if (first === 0) return x;
    if (!(movesCoords ? needsList(x, axis, length) : length <= LONGEST_LISTED)) {
      const ranges = [rangeBetween(first, length), rangeBetween(0, first)];
      const parts = ranges.map((range) => slicedAlong(node, axis, range));
      const rolled = inChunksOf(node, axis, concatNode(parts, axis));
      return withNode(movesCoords ? moved(x, axis) : x, rolled, "same");
    }
    const positions = stretchOf(length, first, length, "periodic");
    if (movesCoords) return selectAlong(x, axis, asPick(positions));
    return withNode(x, gathered(node, [axis], positions), "same");
  }, given);
}

function padAlong(
  x: Labelled,
  axis: number,
  [before, after]: [number, number],
  options: PadOptions,
) {
  const { mode = "constant", value = Number.NaN } = options;
  const length = x.node.shape[axis];
  const count = before + length + after;
  if (mode === "constant") {
    if (needsList(x, axis, count))
      return selectWithGaps(x, axis, stretchOf(length, -before, count), value, "value");
    const [own, fill] = withRoomFor(x, value, "value");
    const node = inChunksOf(x.node, axis, padded(own.node, axis, before, after, fill));
    return withNode(moved(own, axis), node, Number.isNaN(value) ? "within" : "units");
  }
  if (length === 0)
    throw invalid(`${describeAxis(x.dims, axis)} is empty, so it can only be padded with a value`);
  if (needsList(x, axis, count))
    return selectAlong(x, axis, asPick(stretchOf(length, -before, count, mode)));
  const node = inChunksOf(x.node, axis, extended(x.node, axis, before, after, mode));
  return withNode(moved(x, axis), node, "same");
}

export function pad(given: Labelled, widths: unknown, options: PadOptions): Labelled {
  checkOptions(options, ["mode", "value"], "pad");
  const renamed = NUMPY_MODES.get(options.mode);
  if (renamed) throw invalid(`the mode ${quote(options.mode)} is called ${quote(renamed)} here`);
  const mode = checkChoice(options.mode ?? "constant", ["constant", ...BOUNDARIES], "mode");
  if (mode !== "constant" && options.value !== undefined)
    throw invalid(`value is for the mode "constant", not ${quote(mode)}`);
  return perAxis(widths, given.dims, "the widths").reduce<Labelled>((x, entry, axis) => {
    const margins = checkMargins(entry, `the width along ${describeAxis(x.dims, axis)}`);
    return margins[0] + margins[1] === 0 ? x : padAlong(x, axis, margins, { ...options, mode });
  }, given);
}
