// Selection of scattered points. Several axes each have a list, and point `i` takes entry `i` of every list.
import { checkOptions, checkString, type Dims, invalid, quote } from "#kernels";
import { axesOf, omit, pick } from "../../ir/boxes.js";
import type { Node } from "../../ir/node.js";
import { arranged } from "../../ops/view/build.js";
import { describeAxis } from "../axes.js";
import { attrsAfter } from "../coordinates/attributes.js";
import { assigning } from "../coordinates/edit.js";
import { coordsWithout, selectCoords } from "../coordinates/follow.js";
import type { CoordinateInput } from "../coordinates/input.js";
import { isListed } from "../coordinates/matching/wanted.js";
import { type Coord, isLazy, type LazyValues, type Values } from "../coordinates/model.js";
import { shared } from "../coordinates/sharing.js";
import { gathered, loadedIfKnown, withDims } from "../coordinates/values.js";
import { checkDistinct, type Labelled, withLabels, withNode } from "../labelled.js";
import { indicesOf } from "./index-lists.js";
import { findList, type Nearness, requestsOf } from "./label-selection.js";
import { entriesOf } from "./selection.js";

/** The options of `slicePoints`. */
export interface PointsOptions {
  /** The name of the new dimension; "point" by default. */
  name?: string;
  /** The labels of the new dimension, one for each point. */
  labels?: CoordinateInput;
}

/** For each axis, its list of indices if it has one. */
type Lists = readonly (Float64Array | undefined)[];

const listedAxes = (lists: Lists) => axesOf(lists.length).filter((axis) => lists[axis]);

/** Gathers the points. Their axis takes the place of the first axis that has a list, and the other such axes go. */
function pointsOf(node: Node, lists: Lists): Node {
  const axes = listedAxes(lists);
  const columns = pick(lists, axes) as Float64Array[];
  const positions = shared(["points", ...columns], () =>
    new Float64Array(columns.length * columns[0].length).map(
      (_, at) => columns[at % columns.length][Math.floor(at / columns.length)],
    ),
  );
  return arranged(gathered(node, axes, positions), omit(axesOf(lists.length), axes.slice(1)));
}

function dimsOfPoints(dims: Dims, lists: Lists, name: string): Dims {
  const [first, ...others] = listedAxes(lists);
  return omit(dims.with(first, name), others);
}

/** A coordinate along any of the listed dimensions comes to lie along the new one. */
function coordAtPoints(
  coord: Coord,
  byDim: ReadonlyMap<string | null, Float64Array>,
  name: string,
): Coord {
  const listsOf = ({ dims }: Values) => dims.map((dim) => byDim.get(dim));
  const ofLazy = (values: LazyValues): LazyValues => ({
    nodes: values.nodes.map((node) => pointsOf(node, listsOf(values))),
    dims: dimsOfPoints(values.dims, listsOf(values), name),
    attrs: attrsAfter("within", values.attrs),
  });
  const { values, bounds } = coord;
  return shared(["at points", coord, name, ...listsOf(values)], () => {
    const picked = (own: Coord) => selectCoords(new Map([[name, own]]), byDim).get(name) as Coord;
    return {
      ...coord,
      values: isLazy(values)
        ? loadedIfKnown(ofLazy(values))
        : withDims(picked({ values }).values, [name]),
      bounds: bounds && { ...bounds, values: ofLazy(bounds.values) },
    };
  });
}

function checkInStep(x: Labelled, lists: Lists, caller: string): void {
  const [first, ...others] = listedAxes(lists);
  if (first === undefined) throw invalid(`${caller} needs a list for at least one dimension`);
  const other = others.find((axis) => lists[axis]?.length !== lists[first]?.length);
  if (other === undefined) return;
  const [a, b] = [first, other].map(
    (axis) => `${lists[axis]?.length} for ${describeAxis(x.dims, axis)}`,
  );
  throw invalid(`the lists of ${caller} go in step, but have different lengths: ${a}, and ${b}`);
}

function atPoints(x: Labelled, lists: Lists, options: PointsOptions, caller: string): Labelled {
  checkInStep(x, lists, caller);
  checkDistinct(x.dims);
  const name = checkString(options.name ?? "point", "name");
  const dims = dimsOfPoints(x.dims, lists, name);
  checkDistinct(dims, ". Give the points another name");
  const byDim = new Map(
    listedAxes(lists).map((axis) => [x.dims[axis], lists[axis] as Float64Array]),
  );
  const others = coordsWithout(x.coords, [...byDim.keys()]);
  const coords = new Map(
    [...x.coords].map(([key, coord]) => [
      key,
      others.get(key) ?? coordAtPoints(coord, byDim, name),
    ]),
  );
  const namesake = coords.get(name)?.values;
  if (namesake && (isLazy(namesake) || others.has(name)))
    throw invalid(`${quote(name)} is the name of a coordinate. Give the points another name`);
  const result = withLabels(withNode(x, x.node, "within"), pointsOf(x.node, lists), dims, coords);
  const { labels } = options;
  if (labels === undefined) return result;
  const coord = shared(["labels", labels], () =>
    assigning(result, { [name]: labels }).coords.get(name),
  );
  return { ...result, coords: new Map(result.coords).set(name, coord as Coord) };
}

/** Whether an axis has an entry, which must then be a list. */
function hasList(entry: unknown, where: string, caller: string): boolean {
  if (entry === null || entry === undefined) return false;
  if (isListed(entry)) return true;
  throw invalid(`${caller} takes a list for ${where}, not ${quote(entry)}`);
}

export function pointsByIndex(x: Labelled, selection: unknown, options: PointsOptions): Labelled {
  checkOptions(options, ["name", "labels"], "slicePoints");
  const lists = entriesOf(selection, x).map((entry, axis) =>
    hasList(entry, describeAxis(x.dims, axis), "slicePoints")
      ? indicesOf(entry, x, axis)
      : undefined,
  );
  return atPoints(x, lists, options, "slicePoints");
}

export function pointsByLabel(
  x: Labelled,
  selection: unknown,
  options: PointsOptions,
  nearness: Nearness,
): Labelled {
  const lists = requestsOf(x, selection).map((request) =>
    hasList(request.entry, request.where, "selPoints")
      ? findList(request, nearness, true)
      : undefined,
  );
  return atPoints(x, lists, options, "selPoints");
}
