// Turns what users group by into keys: numbered groups, and a code for each element.
import {
  type ArrayInput,
  type Attrs,
  asComparedWith,
  type Coordinate,
  cloneView,
  contiguousView,
  type Dims,
  type DType,
  factorize,
  formatShape,
  invalid,
  isRecord,
  isStringCoordinate,
  type Lazy,
  mergeAttrs,
  NDArray,
  NOT_A_TIME,
  quote,
  type Shape,
  type StringCoordinate,
  sameShape,
  timeUnitsOf,
  toView,
} from "#kernels";
import { axesOf, pick } from "../../expr/boxes.js";
import { allocateConstant, mapNode, memoryNode, ownedMemoryNode } from "../../expr/build.js";
import { runsOf } from "../../expr/keys.js";
import type { Node } from "../../expr/operations.js";
import type { Partition } from "../../expr/partition.js";
import { spreadOver } from "../../expr/views.js";
import { axisIn } from "../axes.js";
import { remadeAttrs } from "../coordinates/attributes.js";
import { labelsOfResult } from "../coordinates/input.js";
import { fieldOf, lookUp } from "../coordinates/lookup.js";
import { mergeCoords } from "../coordinates/merge.js";
import { type Coord, isLazy, type Values } from "../coordinates/model.js";
import { shared } from "../coordinates/sharing.js";
import {
  labelsOfView,
  numberCoordinate,
  pickLabels,
  viewOfLabels,
  withDims,
} from "../coordinates/values.js";
import { asArray } from "../coordinates/view.js";
import { borrowedNode, canEvaluate, evaluate } from "../evaluate.js";
import { type Labelled, lazyOperand } from "../labelled.js";
import type { NamedKey } from "../statistics/grouping.js";
import type { TimeField } from "../time/fields.js";
import { withNaN } from "../time/missing.js";

/** Numbers or strings in memory. NaN and null belong to no group. */
export type LabelList = ArrayInput | readonly (string | null)[] | StringCoordinate;

/** Labels, a coordinate's name, or a field of a time coordinate such as "time.month". */
export type GroupKey = LabelList | Lazy | string;

export interface KeyOptions {
  /** The axes that labels without names run along, in their order. */
  readonly axes: readonly number[] | undefined;
  readonly groups: unknown;
  readonly bins: unknown;
  readonly closed: "left" | "right";
}

interface LabelSource {
  /** Labels in memory. Those that are lazy are in `node` instead. */
  readonly labels?: unknown;
  readonly node?: Node;
  readonly name: string;
  readonly dims?: Dims;
  /** Of the coordinate that the labels are. */
  readonly attrs?: Attrs;
}

const SEASONS = ["DJF", "MAM", "JJA", "SON"];

/** Labels that need no reading are worked out now, so that their groups need not be given. */
const known = (node: Node, dims: Dims, attrs: Attrs = {}) =>
  canEvaluate(node) ? { labels: labelsOfView(evaluate(node), dims, attrs) } : { node };

function fieldSource(x: Labelled, name: string, values: Values, field: TimeField | "season") {
  const what = `the coordinate ${quote(name)}`;
  if (!isLazy(values) && isStringCoordinate(values))
    throw invalid(`${what} holds strings, not times`);
  const { attrs, dims } = values;
  const node = isLazy(values) ? asArray(values, x).node : borrowedNode(viewOfLabels(values));
  const own = fieldOf(
    { node, attrs },
    field === "season" && !isLazy(values) ? "month" : field,
    what,
  );
  if (isLazy(values)) return known(own, dims);
  const labels = labelsOfView(evaluate(own), dims, {});
  if (field !== "season") return { labels };
  return {
    labels: Array.from(
      labels.data as Float64Array,
      (month) => SEASONS[Math.floor((month % 12) / 3)] ?? null,
    ),
  };
}

function sourceOf(x: Labelled, by: unknown): LabelSource {
  if (typeof by === "string") {
    const { name, values, field } = lookUp(x, by, "to group by");
    const { dims, attrs } = values;
    if (dims.length === 0)
      throw invalid(`the coordinate ${quote(name)} is a scalar, so it makes no groups`);
    if (field)
      return {
        ...shared(["field", values, field], () => fieldSource(x, name, values, field)),
        name: field,
        dims,
      };
    const own = isLazy(values)
      ? shared(["key", values], () => known(asArray(values, x).node, dims, attrs))
      : { labels: values };
    return { ...own, name, dims, attrs: remadeAttrs(attrs) };
  }
  const lazy = lazyOperand(by);
  const named =
    lazy ?? (by instanceof NDArray ? shared(["labels", by], () => labelsOfResult(by)) : undefined);
  if (named) mergeCoords([x, named], named.dims, "the array and its labels");
  const dims = named?.dims ?? (isRecord(by) && Array.isArray(by.dims) ? by.dims : undefined);
  return { ...(lazy ? { node: withNaN(lazy) } : { labels: by }), name: "group", dims };
}

/** The names of the dimensions that a key runs along, if it says them. */
export function dimsOfKey(x: Labelled, by: unknown): Dims {
  if (typeof by === "string") return lookUp(x, by, "to group by").values.dims;
  return lazyOperand(by)?.dims ?? (isRecord(by) && Array.isArray(by.dims) ? by.dims : []);
}

/** By name if the labels have names; else the last of the given axes, or of all. */
function axesFor(
  x: Labelled,
  shape: Shape,
  { dims }: LabelSource,
  given: readonly number[] | undefined,
): number[] {
  const names = dims?.filter((name) => name !== null) ?? [];
  const isKnown = names.length === shape.length && names.every((name) => x.dims.includes(name));
  const isNamed = isKnown || (!given && names.length > 0 && x.dims.some((name) => name !== null));
  if (isNamed && names.length < shape.length)
    throw invalid("name all of the labels' axes, or give the option axis");
  const axes = isNamed
    ? names.map((name) => axisIn(x, name))
    : (given ?? axesOf(x.dims.length)).slice(-shape.length);
  if (shape.length > 0 && sameShape(pick(x.node.shape, axes), shape)) return axes;
  const hint = given || isNamed ? "" : "; the option axis says which axes they run along";
  throw invalid(
    `the labels have shape ${formatShape(shape)}, but the axes that they label ${formatShape(pick(x.node.shape, axes))}${hint}`,
  );
}

function checkEdges(bins: unknown): Float64Array {
  const { data, shape } = cloneView(toView(bins, "bins"));
  const edges = Float64Array.from<number | bigint>(data, Number);
  if (
    shape.length === 1 &&
    edges.length >= 2 &&
    edges.every((edge, at) => at === 0 || edges[at - 1] < edge)
  )
    return edges;
  throw invalid(`bins must be two or more edges in rising order, not ${quote(bins)}`);
}

/** Codes in the labels' own shape, and the groups that they number. */
export interface Coded {
  readonly codes: Node;
  readonly groups: Coord;
  /** If the codes are known, and never fall. */
  readonly runs?: Partition;
  /** Whether every label is known to belong to a group. */
  readonly isComplete: boolean;
}

const countOf = ({ values }: Coord) => (values as Coordinate).data.length;

/** `codes` is all of an int32 array in memory. */
export function knownCodes(codes: Node, groups: Coord): Coded {
  const data = evaluate(codes).data as Int32Array;
  const runs = codes.shape.length === 1 ? runsOf(data, countOf(groups)) : undefined;
  return { codes, groups, runs, isComplete: !data.includes(-1) };
}

/** The edges as they are compared with labels of `dtype`. */
function edgesFor(edges: Float64Array, dtype: DType): Float64Array {
  const own = edges.map((edge) => asComparedWith(edge, dtype));
  const at = own.findIndex((edge, index) => edge === own[index - 1]);
  if (at < 0) return own;
  throw invalid(
    `the edges ${edges[at - 1]} and ${edges[at]} are one number in float32, which the labels are`,
  );
}

function binned({ labels, node }: LabelSource, { bins, closed }: KeyOptions): Coded {
  const given = checkEdges(bins);
  const middles = given.subarray(1).map((edge, bin) => given[bin] / 2 + edge / 2);
  const groups = { values: numberCoordinate("group", middles, { edges: [...given], closed }) };
  const attrs = labels instanceof NDArray ? labels.attrs : {};
  const values = node ?? withNaN({ node: borrowedNode(toView(labels, "labels for bins")), attrs });
  const codes = mapNode({ name: "bin", edges: edgesFor(given, values.dtype), closed }, values);
  if (node) return { codes, groups, isComplete: false };
  return knownCodes(ownedMemoryNode(evaluate(codes, allocateConstant)), groups);
}

function factorized(labels: unknown, listed: unknown): Coded {
  let { codes, shape, groups } = factorize(labels, listed);
  const isTime = labels instanceof NDArray && timeUnitsOf(labels) !== undefined;
  if (isTime && listed === undefined && groups.data[0] === NOT_A_TIME) {
    codes = codes.map((code) => code - 1);
    groups = pickLabels(groups, { start: 1, step: 1, count: groups.data.length - 1 });
  }
  return knownCodes(memoryNode(contiguousView(codes, "int32", shape)), { values: groups });
}

function coded(source: LabelSource, options: KeyOptions): Coded {
  if (options.bins !== undefined && options.groups !== undefined)
    throw invalid("give groups or bins for a key, not both");
  if (options.bins !== undefined) return binned(source, options);
  if (source.node === undefined) return factorized(source.labels, options.groups);
  if (options.groups === undefined) {
    throw invalid(
      "lazy labels need the option groups or bins; await labels.unique() finds the groups",
    );
  }
  const { groups } = factorize([], options.groups);
  if (isStringCoordinate(groups)) throw invalid("lazy labels are numbers, so groups must be too");
  const codes = mapNode({ name: "lookUp", table: groups.data }, source.node);
  return { codes, groups: { values: groups }, isComplete: false };
}

/** The key for codes that run along `axes` of `x`. */
export function namedKey(x: Labelled, axes: readonly number[], name: string, own: Coded): NamedKey {
  const { codes, groups, runs, isComplete } = own;
  return {
    key: { axes: axes.toSorted((a, b) => a - b), count: countOf(groups), runs },
    codes: spreadOver(codes, axes, x.node.shape),
    name,
    coord: groups,
    isComplete,
  };
}

export function keyOf(
  x: Labelled,
  by: unknown,
  given: string | undefined,
  options: KeyOptions,
): NamedKey {
  const source = sourceOf(x, by);
  const name = given ?? source.name;
  const { groups, bins, closed } = options;
  const own = shared(["key", source.labels ?? source.node, name, groups, bins, closed], () => {
    const found = coded(source, options);
    const { values } = found.groups;
    return {
      ...found,
      groups: { values: withDims(values, [name], mergeAttrs(source.attrs ?? {}, values.attrs)) },
    };
  });
  return namedKey(x, axesFor(x, own.codes.shape, source, options.axes), name, own);
}
