// The values of one coordinate, whether they are in memory or lazy.
import {
  type Attrs,
  arrayType,
  type Coordinate,
  cloneView,
  contiguousView,
  type Dims,
  isContiguous,
  isStringCoordinate,
  labelsAlong,
  NDArray,
  sizeOf,
  type View,
} from "#kernels";
import { axesOf, pick as pickAxes } from "../../ir/boxes.js";
import type { Node } from "../../ir/node.js";
import { longestOf, Partition } from "../../ir/partition.js";
import { type Range, wholeRange } from "../../ir/ranges.js";
import { evenRanges, gatherNode } from "../../ops/gather/build.js";
import { memoryNode } from "../../ops/source/memory.js";
import { inChunks } from "../../ops/store/index.js";
import { arranged, sliced } from "../../ops/view/build.js";
import { canEvaluate, evaluate } from "../evaluate.js";
import { isLazy, type LazyValues, type Values } from "./model.js";
import { shared } from "./sharing.js";

/** What a selection takes of an axis: a range, a list of indices, or one index, which drops the axis. */
export type Pick = Range | Float64Array | number;

export const isList = (pick: Pick): pick is Float64Array => pick instanceof Float64Array;

/** Turns evenly spaced indices into a range, which keeps more metadata valid, such as a `GeoTransform`. */
export const asPick = (indices: Float64Array): Pick => evenRanges(indices, 1)?.[0] ?? indices;

export const numberCoordinate = (name: string, values: ArrayLike<number>, attrs: Attrs = {}) =>
  new NDArray(Float64Array.from(values), "float64", [values.length], { dims: [name], attrs });

export const viewOfLabels = ({ data, dtype, shape }: NDArray) => contiguousView(data, dtype, shape);

export function labelsOfView(view: View, dims: Dims, attrs: Attrs): NDArray {
  const isWhole = isContiguous(view) && view.data.length === sizeOf(view.shape);
  const { data, dtype, shape } = isWhole ? view : cloneView(view);
  return new NDArray(data, dtype, shape, { dims, attrs });
}

export const withDims = <Own extends Values>(values: Own, dims: Dims, attrs = values.attrs) =>
  (isLazy(values) ? { ...values, dims, attrs } : labelsAlong(values, dims, attrs)) as Own;

export const withAttrs = <Own extends Values>(values: Own, attrs: Attrs) =>
  attrs === values.attrs ? values : withDims(values, values.dims, attrs);

/** Numeric values as an expression. Undefined for text, which an expression cannot hold. */
export function asLazy(values: Values): LazyValues | undefined {
  if (isLazy(values)) return values;
  if (isStringCoordinate(values)) return undefined;
  const node = shared(["lazy", values.data], () => memoryNode(viewOfLabels(values)));
  return {
    nodes: [arranged(node, axesOf(values.dims.length))],
    dims: values.dims,
    attrs: values.attrs,
  };
}

/** Evaluates lazy values into memory if they have at most one dimension and nothing has to be read for them. */
export function loadedIfKnown(values: LazyValues): Values {
  const { nodes, dims, attrs } = values;
  const isKnown = dims.length <= 1 && nodes.length === 1 && canEvaluate(nodes[0]);
  return isKnown ? labelsOfView(evaluate(nodes[0]), dims, attrs) : values;
}

/** A gather whose chunks, as users see them, are regular and as large as those of `node`. */
export function gathered(node: Node, axes: readonly number[], positions: Float64Array): Node {
  const own = gatherNode(node, axes, positions);
  const most = Math.max(1, sizeOf(longestOf(pickAxes(node.chunks, axes))));
  return inChunks(own, own.chunks.with(axes[0], Partition.regular(own.shape[axes[0]], most)));
}

/** Applies a pick to each axis of a node. Lists on several axes select every combination of their indices. */
export function picked(node: Node, picks: readonly Pick[]): Node {
  const ranges = picks.map((own, axis) => {
    if (isList(own)) return wholeRange(node.shape[axis]);
    return typeof own === "number" ? { start: own, step: 1, count: 1 } : own;
  });
  const listed = picks.reduce<Node>(
    (part, own, axis) => (isList(own) ? gathered(part, [axis], own) : part),
    sliced(node, ranges),
  );
  const kept = axesOf(picks.length).filter((axis) => typeof picks[axis] !== "number");
  return arranged(listed, kept);
}

export function pickLazy(
  { nodes, dims, attrs }: LazyValues,
  picks: ReadonlyMap<string | null, Pick>,
) {
  const own = dims.map((name, axis) => picks.get(name) ?? wholeRange(nodes[0].shape[axis]));
  const kept = dims.filter((_, axis) => typeof own[axis] !== "number");
  return { nodes: nodes.map((node) => picked(node, own)), dims: kept, attrs };
}

/** Applies a pick to labels in memory. A range of numbers with step 1 shares the memory of `labels`. */
export function pickLabels(labels: Coordinate, pick: Pick): Coordinate {
  const isIndex = typeof pick === "number";
  const own = isIndex ? { start: pick, step: 1, count: 1 } : pick;
  const count = isList(own) ? own.length : own.count;
  const positionAt = (at: number) => (isList(own) ? own[at] : own.start + at * own.step);
  const { attrs } = labels;
  const dims = isIndex ? [] : labels.dims;
  if (isStringCoordinate(labels))
    return {
      data: Array.from({ length: count }, (_, at) => labels.data[positionAt(at)]),
      dims,
      attrs,
    };
  const sharesMemory = !isIndex && !isList(own) && own.step === 1;
  const data = sharesMemory
    ? labels.data.subarray(own.start, own.start + count)
    : new (arrayType(labels.dtype))(count);
  for (let at = 0; !sharesMemory && at < count; at++) data[at] = labels.data[positionAt(at)];
  return new NDArray(data, labels.dtype, isIndex ? [] : [count], { dims, attrs });
}
