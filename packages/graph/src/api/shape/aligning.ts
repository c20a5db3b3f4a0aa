// Brings several arrays onto the same labels.
import {
  type Coordinate,
  checkChoice,
  checkOptions,
  invalid,
  mergeAttrs,
  orderOf,
  quote,
  warnOnce,
} from "#kernels";
import { remadeAttrs } from "../coordinates/attributes.js";
import { selectCoords } from "../coordinates/follow.js";
import { joinLabels } from "../coordinates/join.js";
import { ascendingOrder } from "../coordinates/matching/label-index.js";
import {
  type Tolerance,
  type Tolerances,
  toleranceOf,
  tolerancesFor,
  withinTolerance,
} from "../coordinates/matching/tolerance.js";
import { wantedFrom } from "../coordinates/matching/wanted.js";
import { differenceOf, differentLabels } from "../coordinates/merge.js";
import type { Coord } from "../coordinates/model.js";
import { asPick, pickLabels, withAttrs } from "../coordinates/values.js";
import { checkDistinct, type Labelled } from "../labelled.js";
import { matchLabels, onLabels } from "./reindexing.js";

const JOINS = ["inner", "outer", "left", "exact", "override"] as const;

/** The options of `align`. */
export interface AlignOptions {
  /**
   * Which labels to keep: those that all operands have ("inner", the default), that any has ("outer"), or that the
   * first has ("left"). "exact" throws if the labels differ. "override" gives every operand the labels of the
   * first, by position.
   */
  join?: (typeof JOINS)[number];
  /**
   * Labels within this distance count as the same, and take the earlier array's value. It is in the labels' units
   * or a duration such as "6h", and may be given for each dimension by name.
   */
  tolerance?: Tolerance | Tolerances;
}

/** The options of `align`, with the tolerance of one dimension. */
interface Joining extends AlignOptions {
  readonly tolerance?: Tolerance;
}

/** What one operand must do along one dimension. */
export interface Alignment {
  readonly dim: string;
  apply(x: Labelled): Labelled;
}

const labelsOf = ({ values }: Coord) => values as Coordinate;

const indicesWhere = (length: number, holds: (index: number) => boolean) =>
  new Float64Array(length).map((_, index) => index).filter(holds);

function warnIfRounded(
  labels: Coordinate,
  target: Coordinate,
  found: Float64Array,
  dim: string,
): void {
  const [single, double] =
    labels.data instanceof Float32Array ? [labels, target] : [target, labels];
  if (!(single.data instanceof Float32Array && double.data instanceof Float64Array)) return;
  const rounded = new Set(Float32Array.from(labels.data as Float64Array));
  const isLost = (label: number, at: number) => found[at] < 0 && rounded.has(Math.fround(label));
  if (!(target.data as Float64Array).some((label, at) => !Number.isNaN(label) && isLost(label, at)))
    return;
  warnOnce(
    "LAZARR_ROUNDED_LABELS",
    `labels along ${quote(dim)} differ only because one array has them as float32, and align takes them for different ones. Give a tolerance, such as 1e-4`,
  );
}

/**
 * For each of `target`'s labels, its position among `labels`, or -1. Within a tolerance, two labels
 * pair up only if each is the other's nearest, so that no value is taken twice.
 */
function positionsIn(labels: Coordinate, target: Coordinate, dim: string, tolerance?: Tolerance) {
  if (differenceOf(labels, target) < 0) return indicesWhere(labels.data.length, () => true);
  const where = `dimension ${quote(dim)}`;
  const method = !tolerance || Array.isArray(labels.data) ? undefined : "nearest";
  const match = (wanted: Coordinate, among: Coordinate) =>
    matchLabels(
      wantedFrom(wanted, among, where, true),
      among,
      { method, tolerance },
      where,
      "align",
    );
  const found = match(target, labels);
  if (method === undefined) {
    warnIfRounded(labels, target, found, dim);
    return found;
  }
  const back = match(labels, target);
  return found.map((position, index) => (back[position] === index ? position : -1));
}

/** The labels that all coordinates have, in the order of the first. */
function common([first, ...others]: readonly Coord[], dim: string, tolerance?: Tolerance): Coord {
  const own = labelsOf(first);
  const found = others.map((other) => positionsIn(labelsOf(other), own, dim, tolerance));
  const kept = indicesWhere(own.data.length, (index) => found.every((each) => each[index] >= 0));
  return selectCoords(new Map([[dim, first]]), new Map([[dim, asPick(kept)]])).get(dim) as Coord;
}

/** The labels that any coordinate has, in ascending order and without missing ones. */
function union(coords: readonly Coord[], dim: string, tolerance?: Tolerance): Coord {
  const all = coords.map(labelsOf).reduce((joined, labels) => {
    const found = positionsIn(joined, labels, dim, tolerance);
    const further = indicesWhere(found.length, (index) => found[index] < 0);
    return joinLabels(dim, [joined, pickLabels(labels, further)]);
  });
  const order = Float64Array.from(ascendingOrder([all]).subarray(0, orderOf(all).present));
  const attrs = mergeAttrs(remadeAttrs(all.attrs), { edges: undefined });
  return { values: withAttrs(pickLabels(all, order), attrs) };
}

/** Throws unless each array's labels can be replaced, position by position, with the first's. */
function checkAlike(
  [first, ...others]: readonly Coordinate[],
  dim: string,
  options: Joining,
): void {
  const { join, tolerance } = options;
  const where = `dimension ${quote(dim)}`;
  for (const labels of others.filter((own) => differenceOf(first, own) >= 0)) {
    const lengths = [first, labels].map(({ data }) => data.length);
    if (join === "override" && lengths[0] === lengths[1]) continue;
    if (join === "override")
      throw invalid(`"override" needs equal lengths, but ${where} has ${lengths.join(" and ")}`);
    if (tolerance !== undefined && lengths[0] === lengths[1]) {
      const wanted = wantedFrom(first, labels, where, true);
      const isNear = withinTolerance(tolerance, labels, where);
      const differs = (index: number) => {
        const search = wanted.searchAt(index);
        return !search || search.at(index) === undefined || !isNear(search, index);
      };
      const [at] = indicesWhere(lengths[0], differs);
      if (at === undefined) continue;
      throw invalid(
        `the labels of ${where} differ by more than ${quote(tolerance)} at position ${at}, where the first array has ${wanted.textAt(at)}`,
      );
    }
    throw differentLabels("the arrays", dim, first, labels);
  }
}

function targetOf(coords: readonly Coord[], dim: string, options: Joining): Coord {
  const { join, tolerance } = options;
  const [first] = coords;
  if (coords.every((coord) => differenceOf(labelsOf(first), labelsOf(coord)) < 0)) return first;
  if (join === "inner") return common(coords, dim, tolerance);
  if (join === "outer") return union(coords, dim, tolerance);
  if (join !== "left") checkAlike(coords.map(labelsOf), dim, options);
  return first;
}

/** Throws if an array without labels along `dim`, which stays as it is, would differ in length from the others. */
function checkUnlabelled(
  operands: readonly Labelled[],
  dim: string,
  target: Coord | undefined,
): void {
  const lengths = new Set(target ? [labelsOf(target).data.length] : []);
  for (const { dims, coords, node } of operands) {
    if (dims.includes(dim) && !coords.has(dim)) lengths.add(node.shape[dims.indexOf(dim)]);
  }
  if (lengths.size <= 1) return;
  throw invalid(
    `dimension ${quote(dim)} would have the lengths ${[...lengths].join(" and ")}, since an array has no labels along it. Give it some with assignCoords`,
  );
}

function alignmentOf(own: Coord, target: Coord, dim: string, options: Joining): Alignment[] {
  if (differenceOf(labelsOf(own), labelsOf(target)) < 0) return [];
  if (options.join === "exact" || options.join === "override")
    return [{ dim, apply: (x) => ({ ...x, coords: new Map(x.coords).set(dim, target) }) }];
  const positions = positionsIn(labelsOf(own), labelsOf(target), dim, options.tolerance);
  const kept = positions.filter((position) => position >= 0).length;
  if (options.join === "outer" && kept < orderOf(labelsOf(own)).present) {
    throw invalid(
      `the labels of dimension ${quote(dim)} lie too close together to be paired within ${quote(options.tolerance)}. Give a smaller tolerance`,
    );
  }
  return [{ dim, apply: (x) => onLabels(x, x.dims.indexOf(dim), positions, target) }];
}

/** For each operand, the steps that bring it onto the joint labels. A dataset takes part by its frame. */
export function alignmentsOf(operands: readonly Labelled[], given: AlignOptions): Alignment[][] {
  checkOptions(given, ["join", "tolerance"], "align");
  const join = checkChoice(given.join ?? "inner", JOINS, "join");
  for (const { dims } of operands) checkDistinct(dims);
  const names = [...new Set(operands.flatMap(({ dims }) => dims.filter((name) => name !== null)))];
  const coordOf = ({ dims, coords }: Labelled, dim: string) =>
    dims.includes(dim) ? coords.get(dim) : undefined;
  const coordsAlong = (dim: string) => operands.flatMap((x) => coordOf(x, dim) ?? []);
  const tolerances = tolerancesFor(
    given.tolerance,
    names.flatMap((dim) =>
      coordsAlong(dim)
        .slice(0, 1)
        .map((own) => [dim, labelsOf(own)] as const),
    ),
  );
  const along = (dim: string) => ({ join, tolerance: toleranceOf(tolerances, dim) });
  const targets = names.flatMap((dim) => {
    const coords = coordsAlong(dim);
    const target = coords.length > 0 ? targetOf(coords, dim, along(dim)) : undefined;
    checkUnlabelled(operands, dim, target);
    return target ? [{ dim, target }] : [];
  });
  return operands.map((x) =>
    targets.flatMap(({ dim, target }) => {
      const own = coordOf(x, dim);
      return own ? alignmentOf(own, target, dim, along(dim)) : [];
    }),
  );
}
