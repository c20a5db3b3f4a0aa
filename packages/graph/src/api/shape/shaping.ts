// Operations that move an array's axes, or its values along one.

import {
  type Axis,
  checkInteger,
  checkOptions,
  checkString,
  invalid,
  MAX_RANK,
  quote,
  resolveAxes,
  resolveAxis,
  type Scalar,
} from "#kernels";
import { NOT_A_TIME } from "#kernels/time";
import { axesOf, pick } from "../../ir/boxes.js";
import { rangeBetween, wholeRange } from "../../ir/ranges.js";
import { padded } from "../../ops/concat/index.js";
import { apply } from "../../ops/map/index.js";
import { inChunks } from "../../ops/store/index.js";
import { arranged, slicedAlong } from "../../ops/view/build.js";
import { type AxisOption, axisIn, describeAxis, oneAxis } from "../axes.js";
import { alongNewAxis } from "../coordinates/join.js";
import { filterCoords, isLazy, labelsDimension } from "../coordinates/model.js";
import { shared } from "../coordinates/sharing.js";
import { withRoomFor, withRoomForNaN } from "../elementwise/masking.js";
import { checkDistinct, type Labelled, withLabels, withNode } from "../labelled.js";
import { broadcast } from "../operands.js";
import { mayWrap } from "../time/arithmetic.js";
import { hasNotATime, isNotATime, unitsOf } from "../time/missing.js";
import { select, selectAlong } from "./selection.js";

export interface ShiftOptions extends AxisOption {
  /** The value for the positions that are left empty. It is NaN by default, which makes integers float64. */
  fillValue?: Scalar;
}

export function transpose(x: Labelled, order: unknown = axesOf(x.dims.length).reverse()): Labelled {
  if (!Array.isArray(order) || resolveAxes(order, x.dims.length, x.dims).length !== x.dims.length) {
    throw invalid(`transpose needs a list of all ${x.dims.length} axes, not ${quote(order)}`);
  }
  const axes = order.map((axis) => axisIn(x, axis));
  checkDistinct(x.dims);
  return { ...x, node: arranged(x.node, axes), dims: pick(x.dims, axes) };
}

/** Inserts an axis of length 1. A scalar coordinate called `name` becomes its label. */
export function insertAxis(x: Labelled, name: string | null, axis: number): Labelled {
  if (x.dims.length === MAX_RANK) throw invalid(`an array has at most ${MAX_RANK} dimensions`);
  const sources = (axesOf(x.dims.length) as (number | undefined)[]).toSpliced(axis, 0, undefined);
  const dims = x.dims.toSpliced(axis, 0, name);
  checkDistinct(dims);
  const coords = new Map(x.coords);
  const scalar = name === null ? undefined : coords.get(name);
  if (name !== null && scalar?.values.dims.length === 0 && !isLazy(scalar.values)) {
    const implied = () => ({
      ...scalar,
      ...alongNewAxis(scalar, name),
      isUnlisted: false,
      isImplied: true,
    });
    coords.set(name, shared(["implied", scalar], implied));
  }
  return withLabels(x, arranged(x.node, sources), dims, coords);
}

export function expandDims(x: Labelled, name: unknown, options: { axis?: number }): Labelled {
  checkOptions(options, ["axis"], "expandDims");
  const axis = resolveAxis(options.axis ?? 0, x.dims.length + 1, x.dims);
  return insertAxis(x, name === null ? null : checkString(name, "the new dimension's name"), axis);
}

/**
 * Broadcasts `x` against `other`, whose dimensions come first, as in xarray. Of the coordinates of `other`, only
 * those of its dimensions are taken.
 */
export function broadcastLike(x: Labelled, other: Labelled): Labelled {
  const coords = filterCoords(other.coords, (coord, name) => labelsDimension(name, coord));
  const { nodes, ...labels } = broadcast([{ ...other, coords, gridMapping: undefined }, x]);
  return { ...labels, node: nodes[1], attrs: x.attrs };
}

export function squeeze(x: Labelled, options: { axis?: Axis | readonly Axis[] }): Labelled {
  checkOptions(options, ["axis"], "squeeze");
  const { shape } = x.node;
  const named = resolveAxes(options.axis, shape.length, x.dims);
  const longer = named.find((axis) => shape[axis] !== 1);
  if (options.axis !== undefined && longer !== undefined) {
    throw invalid(
      `cannot squeeze ${describeAxis(x.dims, longer)}, which has length ${shape[longer]}`,
    );
  }
  return select(
    x,
    shape.map((length, axis) => (length === 1 && named.includes(axis) ? 0 : wholeRange(length))),
  );
}

export function shift(given: Labelled, steps: unknown, options: ShiftOptions): Labelled {
  checkOptions(options, ["axis", "fillValue"], "shift");
  const axis = oneAxis(given, options.axis, "shift");
  const { fillValue = Number.NaN } = options;
  const [x, fill] = withRoomFor(given, fillValue, "fillValue");
  const length = x.node.shape[axis];
  const distance = Math.min(Math.max(checkInteger(steps, "the shift"), -length), length);
  const [before, after] = [Math.max(distance, 0), Math.max(-distance, 0)];
  const kept = slicedAlong(x.node, axis, rangeBetween(after, length - before));
  const node = inChunks(padded(kept, axis, before, after, fill), x.node.chunks);
  return withNode(x, node, Number.isNaN(fillValue) ? "within" : "units");
}

/** The differences between neighbours. Each has the label of the later one, as in xarray. */
export function diff(given: Labelled, options: AxisOption): Labelled {
  checkOptions(options, ["axis"], "diff");
  const x = unitsOf(given) && mayWrap("sub", given.node.dtype) ? withRoomForNaN(given) : given;
  const axis = oneAxis(x, options.axis, "diff");
  const count = Math.max(x.node.shape[axis] - 1, 0);
  const later = selectAlong(x, axis, { start: 1, step: 1, count });
  const earlier = slicedAlong(x.node, axis, wholeRange(count));
  const difference = apply(x.node.dtype === "bool" ? "ne" : "sub", later.node, earlier);
  if (!hasNotATime(x)) return withNode(later, difference, "difference");
  const isMissing = apply("or", isNotATime(later.node), isNotATime(earlier));
  return withNode(later, apply("where", isMissing, NOT_A_TIME, difference), "difference");
}
