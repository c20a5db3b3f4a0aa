// Multiplies an array by sparse matrices.

import {
  type ArrayInput,
  type Axis,
  checkInteger,
  checkOptions,
  cloneView,
  floatFor,
  formatShape,
  invalid,
  isPlainObject,
  isRecord,
  type ProductKind,
  quote,
  resolveAxes,
  type Shape,
  sizeOf,
  toView,
} from "#kernels";
import { axesOf, interleave, omit, pick } from "../../ir/boxes.js";
import { makeNode } from "../../ir/build.js";
import { chunksOfSize } from "../../ir/chunking.js";
import type { Node } from "../../ir/node.js";
import { longestOf } from "../../ir/partition.js";
import { constantNode } from "../../ops/source/constant.js";
import { allocateConstant, ownedMemoryNode } from "../../ops/source/memory.js";
import type { Factor } from "../../ops/sparse/matrix.js";
import { inChunks } from "../../ops/store/index.js";
import { arranged } from "../../ops/view/build.js";
import { axisIn } from "../axes.js";
import { coordsWithout } from "../coordinates/follow.js";
import { shared } from "../coordinates/sharing.js";
import { checkDistinct, type Labelled, withLabels, withNode } from "../labelled.js";
import { withNaN } from "../time/missing.js";
import type { Matrix } from "./axis-weights.js";

/** A sparse matrix, indexed from 0: each entry adds `weight` times the source at `col` to the target at `row`. */
export interface SparseWeights {
  /** Positions in the target, in C order over the dimensions of `to`. */
  readonly row: ArrayInput;
  /** Positions in the source, in C order over the dimensions of `from`. */
  readonly col: ArrayInput;
  /** The weight of each entry, which must be finite. */
  readonly weight: ArrayInput;
}

/** The grids of `applyWeights`. */
export interface ApplyWeightsOptions {
  /** The dimensions of the source's grid, the one that varies slowest first. */
  from: Axis | readonly Axis[];
  /** The new dimensions and their lengths, in the same order. They take the place of the first of `from`. */
  to: Readonly<Record<string, number>>;
}

/** The entries as the operator takes them. Those of weight 0 are left out, so that no NaN comes through them. */
export function entriesNode({ col, row, weight }: Matrix): Node | undefined {
  const count = weight.length;
  const kept = new Float64Array(count)
    .map((_, entry) => entry)
    .filter((entry) => weight[entry] !== 0);
  if (kept.length === 0) return undefined;
  // Sorting plain numbers is many times faster than sorting with a comparator, so the column and the entry are
  // packed into one number if they fit.
  const keys = kept.map((entry) => col[entry] * count + entry);
  const order = keys.every(Number.isSafeInteger)
    ? keys.sort().map((key) => key % count)
    : kept.sort((a, b) => col[a] - col[b] || a - b);
  const view = allocateConstant("float64", [order.length, 3]);
  order.forEach((entry, at) => {
    view.data[3 * at] = col[entry];
    view.data[3 * at + 1] = row[entry];
    view.data[3 * at + 2] = weight[entry];
  });
  return ownedMemoryNode(view);
}

/**
 * Multiplies `source` by each matrix along its axes. `entries` is undefined for a matrix without any. The result's
 * chunks are no larger than the source's.
 */
export function sparseNode(
  source: Node,
  label: string,
  matrices: readonly (Factor & { entries: Node | undefined })[],
  product: ProductKind,
): Node {
  const shape = matrices.reduce(
    (own, { axes, lengths }) => interleave(omit(own, axes), axes, lengths),
    source.shape,
  );
  if (matrices.some(({ entries }) => !entries) || shape.includes(0))
    return constantNode(product === "sum" ? 0 : Number.NaN, floatFor(source.dtype), shape);
  // The matrix that shrinks the array most is applied first.
  const growth = ({ axes, lengths }: Factor) => sizeOf(lengths) / sizeOf(pick(source.shape, axes));
  const ordered = matrices.toSorted((a, b) => growth(a) - growth(b));
  const factors = ordered.map(({ axes, lengths }) => ({ axes, lengths }));
  const node = makeNode({ kind: "sparse", label, factors, product }, [
    source,
    ...ordered.map(({ entries }) => entries as Node),
  ]);
  const chunks = factors.reduce((grid, { axes, lengths }) => {
    const own = chunksOfSize(lengths, Math.max(1, sizeOf(longestOf(pick(source.chunks, axes)))));
    return interleave(omit(grid, axes), axes, own);
  }, source.chunks);
  return inChunks(node, chunks);
}

function listOf(given: unknown, what: string): Float64Array {
  const view = toView(given, what);
  if (view.shape.length !== 1)
    throw invalid(`${what} must be a list, not of shape ${formatShape(view.shape)}`);
  const { data } = cloneView(view);
  return data instanceof Float64Array ? data : Float64Array.from<number | bigint>(data, Number);
}

function checkIndices(indices: Float64Array, what: string, grid: string, shape: Shape): void {
  const size = sizeOf(shape);
  const at = indices.findIndex((index) => !(Number.isInteger(index) && index >= 0 && index < size));
  if (at < 0) return;
  const hint =
    indices[at] === size && !indices.includes(0)
      ? ". ESMF's files count from 1, so subtract 1"
      : "";
  throw invalid(
    `${what}[${at}] is ${indices[at]}, which is outside the ${grid}: ${formatShape(shape)} has the positions 0 to ${size - 1}${hint}`,
  );
}

function checkMatrix(given: SparseWeights, from: Shape, to: Shape): Matrix {
  if (!isRecord(given))
    throw invalid(`applyWeights takes { row, col, weight }, not ${quote(given)}`);
  const [row, col, weight] = (["row", "col", "weight"] as const).map((name) =>
    listOf(given[name], name),
  );
  if (row.length !== col.length || row.length !== weight.length) {
    throw invalid(
      `row, col and weight must be equally long, but have ${row.length}, ${col.length} and ${weight.length} entries`,
    );
  }
  checkIndices(col, "col", "source's grid", from);
  checkIndices(row, "row", "target's grid", to);
  const at = weight.findIndex((own) => !Number.isFinite(own));
  if (at >= 0) throw invalid(`weight[${at}] is ${weight[at]}`);
  return { col, row, weight };
}

export function applyWeights(
  x: Labelled,
  weights: SparseWeights,
  options: ApplyWeightsOptions,
): Labelled {
  checkOptions(options, ["from", "to"], "applyWeights");
  if (options.from === undefined || !isPlainObject(options.to)) {
    throw invalid(
      'applyWeights needs both grids, as in { from: ["y", "x"], to: { lat: 90, lon: 180 } }',
    );
  }
  const from = [options.from].flat().map((axis) => axisIn(x, axis));
  resolveAxes(from, x.dims.length, x.dims);
  const names = Object.keys(options.to);
  const lengths = names.map((name) =>
    checkInteger(options.to[name], `the length of ${quote(name)}`, 1),
  );
  if (from.length === 0 || names.length === 0)
    throw invalid("from and to each need at least one dimension");
  const sourceShape = pick(x.node.shape, from);
  const entries = shared(["matrix", weights, sourceShape.join(), lengths.join()], () =>
    entriesNode(checkMatrix(weights, sourceShape, lengths)),
  );

  // The two grids get as many axes as each other, by further axes of length 1.
  const [place, rank] = [Math.min(...from), Math.max(from.length, names.length)];
  const others = omit(axesOf(x.dims.length), from);
  const source = arranged(
    withNaN(x),
    (others as (number | undefined)[]).toSpliced(place, 0, ...axesOf(rank).map((at) => from[at])),
  );
  const axes = axesOf(rank).map((at) => place + at);
  const product = sparseNode(
    source,
    "applyWeights",
    [{ axes, lengths: axes.map((_, at) => lengths[at] ?? 1), entries }],
    "sum",
  );
  const node = arranged(product, omit(axesOf(product.shape.length), axes.slice(names.length)));
  const dims = pick(x.dims, others).toSpliced(place, 0, ...names);
  checkDistinct(dims);
  return withLabels(
    withNode(x, node, "units"),
    node,
    dims,
    coordsWithout(x.coords, pick(x.dims, from)),
  );
}
