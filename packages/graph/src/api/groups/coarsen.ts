// Groups by blocks of positions.
import {
  arrayType,
  type Coordinate,
  checkInteger,
  checkOptions,
  floatFor,
  invalid,
  isStringCoordinate,
  NDArray,
} from "#kernels";
import {
  floorDivide,
  type Instant,
  isMissingTime,
  type TimeUnits,
  timeUnitsOf,
} from "#kernels/time";
import { Partition } from "../../ir/partition.js";
import { apply, castNode } from "../../ops/map/index.js";
import { positionsNode } from "../../ops/source/positions.js";
import { describeAxis, perAxis } from "../axes.js";
import { remadeAttrs } from "../coordinates/attributes.js";
import { coordsWithout } from "../coordinates/follow.js";
import {
  type Coord,
  isLazy,
  type LazyValues,
  labelsDimension,
  NO_COORDS,
} from "../coordinates/model.js";
import { shared } from "../coordinates/sharing.js";
import { pickLabels, withAttrs } from "../coordinates/values.js";
import type { Labelled } from "../labelled.js";
import { checkGroupCount, type Grouping, type NamedKey } from "../statistics/grouping.js";
import { reduceGroups } from "../statistics/reductions.js";
import { exactLabels } from "../time/exact-labels.js";
import { type GroupOptions, makeGrouping } from "./group-by.js";

/** The labels of each block that are not missing. */
function* blocksOf(labels: NDArray, length: number): Generator<(number | bigint)[]> {
  const isMissing = timeUnitsOf(labels) ? isMissingTime : Number.isNaN;
  for (let start = 0; start < labels.data.length; start += length) {
    yield [...labels.data.subarray(start, start + length)].filter((label) => !isMissing(label));
  }
}

/**
 * The mean time of each block. It is rounded to microseconds, the finest unit that readers of every calendar
 * support, unless the labels' own unit is finer.
 */
function* meanInstants(
  labels: NDArray,
  length: number,
  units: TimeUnits,
): Generator<Instant | undefined> {
  const step = units.unit < 1000n ? 1n : 1000n;
  for (const block of blocksOf(labels, length)) {
    const total = block.reduce<bigint>(
      (sum, label) => sum + units.toInstant(label) - units.epoch,
      0n,
    );
    const divisor = BigInt(block.length) * step;
    yield block.length === 0
      ? undefined
      : units.epoch + floorDivide(total + divisor / 2n, divisor) * step;
  }
}

/** The mean of each block's labels; of strings, the first. */
function coarseLabels(labels: Coordinate, length: number): Coordinate {
  const count = Math.ceil(labels.data.length / length);
  const [{ dims }, attrs] = [labels, remadeAttrs(labels.attrs)];
  if (isStringCoordinate(labels))
    return withAttrs(pickLabels(labels, { start: 0, step: length, count }), attrs);
  const units = timeUnitsOf(labels);
  if (units)
    return exactLabels(() => meanInstants(labels, length, units), count, units, dims, attrs);
  const dtype = floatFor(labels.dtype);
  const data = new (arrayType(dtype))(count);
  let at = 0;
  for (const block of blocksOf(labels, length)) {
    const first = Number(block[0]);
    data[at++] =
      first + block.reduce<number>((sum, label) => sum + (Number(label) - first), 0) / block.length;
  }
  return new NDArray(data, dtype, [count], { dims, attrs });
}

function coarseValues(
  { nodes, dims, attrs }: LazyValues,
  lengths: ReadonlyMap<string | null, number>,
): LazyValues {
  const own = dims.map((name) => lengths.get(name));
  const meanOf = (node: Labelled["node"]) =>
    reduceGroups(coarsen({ node, dims, attrs, coords: NO_COORDS }, own, {}), { name: "mean" }, {})
      .node;
  return { nodes: nodes.map(meanOf), dims, attrs: remadeAttrs(attrs) };
}

/** As in xarray, every coordinate of numbers is averaged over the blocks. */
function coarseCoord(
  coord: Coord,
  name: string,
  lengths: ReadonlyMap<string | null, number>,
): Coord | undefined {
  const { values, isImplied } = coord;
  const own = values.dims.map((dim) => lengths.get(dim));
  if (own.every((length) => length === undefined)) return undefined;
  if (!isLazy(values) && isStringCoordinate(values) && !labelsDimension(name, coord))
    return undefined;
  return shared(["coarsen", coord, own.join()], () => ({
    values: isLazy(values) ? coarseValues(values, lengths) : coarseLabels(values, own[0] as number),
    isImplied,
  }));
}

export function coarsen(x: Labelled, given: unknown, options: GroupOptions): Grouping {
  checkOptions(options, ["fillValue", "method"], "coarsen");
  const blocks = perAxis(given, x.dims, "the lengths for coarsen").flatMap((entry, axis) => {
    if (entry === undefined || entry === null) return [];
    const length = checkInteger(entry, `the block length of ${describeAxis(x.dims, axis)}`, 1);
    return [{ axis, length, name: x.dims[axis] }];
  });
  if (blocks.length === 0) throw invalid("coarsen needs a block length for at least one dimension");
  const keys = blocks.map(({ axis, length, name }): NamedKey => {
    const runs = Partition.regular(x.node.shape[axis], length);
    const count = checkGroupCount(Math.ceil(runs.length / length));
    const codes = castNode(apply("div", positionsNode(x.node.shape, [axis]), length), "int32");
    return {
      key: { axes: [axis], count, runs: count > 0 ? runs : undefined },
      codes,
      name,
      coord: undefined,
      isComplete: true,
    };
  });

  const lengths = new Map(blocks.map(({ name, length }) => [name, length]));
  const even = blocks.filter(({ axis, length }) => x.node.shape[axis] % length === 0);
  const rescalings = new Map(even.map(({ name, length }) => [name, { first: 0, step: length }]));
  const coords = coordsWithout(x.coords, [...lengths.keys()], rescalings);
  for (const [name, coord] of x.coords) {
    const coarse = coarseCoord(coord, name, lengths);
    if (coarse) coords.set(name, coarse);
  }
  const axes = blocks.map(({ axis }) => axis);
  const named = keys.map((key) => ({
    ...key,
    coord: key.name === null ? undefined : coords.get(key.name),
  }));
  return { ...makeGrouping(x, named, axes, axes, options), coords };
}
