// Brings operands to one shape: by name where all their axes have names, else by NumPy's rule.

import {
  type ArrayInput,
  type DType,
  fits,
  formatShape,
  invalid,
  type Lazy,
  NDArray,
  quote,
  reviseAttrs,
  type Scalar,
  sameShape,
  toView,
} from "#kernels";
import { axesOf } from "../ir/boxes.js";
import type { Node } from "../ir/node.js";
import { constantNode } from "../ops/source/constant.js";
import { memoryNode } from "../ops/source/memory.js";
import { arranged } from "../ops/view/build.js";
import { describeAxis } from "./axes.js";
import { DATE_ATTRS, datesAsNumbers, labelsOfResult } from "./coordinates/input.js";
import { commonGridMapping, mergeCoords } from "./coordinates/merge.js";
import { filterCoords, type Labels, labelsDimension, shapeOf } from "./coordinates/model.js";
import { shared } from "./coordinates/sharing.js";
import {
  checkDistinct,
  datasetOperand,
  type Labelled,
  lazyOperand,
  unlabelled,
} from "./labelled.js";
import { timeLiteral } from "./time/conversion.js";
import { timeAttrs } from "./time/missing.js";

/** A lazy array, an array in memory, or one value. A number is a float; a bigint an integer. */
export type Operand = Lazy | ArrayInput | Scalar;

/** Beside dates or durations: a `Date`, an ISO date, or a duration such as "6h". */
export type TimeOperand = Date | string;

export const isScalar = (value: unknown): value is Scalar =>
  ["number", "bigint", "boolean"].includes(typeof value);

export function checkScalar(value: unknown, dtype: DType, what: string): Scalar {
  if (!isScalar(value)) throw invalid(`${what} must be a number, not ${quote(value)}`);
  if (typeof value === "boolean" || fits(value, dtype)) return value;
  throw invalid(
    `${what}, ${quote(value)}, does not fit ${dtype}; convert the array with astype first`,
  );
}

export const scalarOperand = (value: Scalar, dtype: DType) =>
  unlabelled(constantNode(value, dtype, []));

/** Makes an operand of values in memory. An `NDArray` keeps its labels, but of its attributes only time units. */
function inMemory(operand: unknown, what: string): Labelled {
  const dates = datesAsNumbers(operand);
  if (dates) return { ...unlabelled(memoryNode(toView(dates, what))), attrs: DATE_ATTRS };
  const view = toView(operand, what);
  if (isScalar(operand)) return scalarOperand(operand, view.dtype);
  const node = memoryNode(view);
  if (!(operand instanceof NDArray)) return unlabelled(node);
  const attrs = reviseAttrs({}, timeAttrs({ node, attrs: operand.attrs }));
  return { node, ...labelsOfResult(operand), attrs };
}

export function toLabelled(operand: unknown, what: string): Labelled {
  const lazy = lazyOperand(operand);
  if (lazy) return lazy;
  if (operand instanceof Promise) throw invalid(`${what} is a promise; await it first`);
  if (datasetOperand(operand)) {
    throw invalid(
      `${what} is a dataset, where an array is needed. Take one with get, or use the dataset's map`,
    );
  }
  return isScalar(operand)
    ? inMemory(operand, what)
    : shared(["operand", operand], () => inMemory(operand, what));
}

/** As `toLabelled`, but if `x` holds times, the operand may also be one date or duration. */
export function operandBeside(x: Labelled, operand: unknown, what: string): Labelled {
  const literal = timeLiteral(operand, x);
  return literal
    ? { ...unlabelled(literal.node), attrs: literal.attrs }
    : toLabelled(operand, what);
}

/** For each operand, which of its axes each axis of the result is. */
export function alignAxes(operands: readonly Labelled[]): (number | undefined)[][] {
  if (operands.every(({ dims }) => !dims.includes(null))) {
    const names = [...new Set(operands.flatMap(({ dims }) => dims))];
    return operands.map(({ dims }) =>
      names.map((name) => (dims.includes(name) ? dims.indexOf(name) : undefined)),
    );
  }
  const rank = Math.max(...operands.map(({ dims }) => dims.length));
  return operands.map(({ dims }) =>
    axesOf(rank).map((axis) => (axis < rank - dims.length ? undefined : axis - rank + dims.length)),
  );
}

export interface Broadcast extends Labels {
  readonly nodes: Node[];
}

export function broadcast(operands: readonly Labelled[]): Broadcast {
  for (const { dims } of operands) checkDistinct(dims);
  const sources = alignAxes(operands);
  const along = <T>(axis: number, of: (operand: Labelled) => readonly T[]) => [
    ...new Set(
      operands.flatMap((operand, index) =>
        sources[index][axis] === undefined ? [] : [of(operand)[sources[index][axis]]],
      ),
    ),
  ];
  const dims = sources[0].map((_, axis) => {
    const names = along(axis, (operand) => operand.dims).filter((name) => name !== null);
    if (names.length > 1)
      throw invalid(
        `cannot line up the dimensions ${names.map(quote).join(" and ")}; name all the axes of each operand`,
      );
    return names[0] ?? null;
  });
  checkDistinct(dims);
  const shape = dims.map((_, axis) => {
    const lengths = along(axis, ({ node }) => node.shape).filter((length) => length !== 1);
    if (lengths.length <= 1) return lengths[0] ?? 1;
    // If the labels differ too, this throws an error that says more than the one about lengths.
    mergeCoords(operands, [dims[axis]]);
    const shapes = operands.map(({ node }) => formatShape(node.shape)).join(" and ");
    throw invalid(
      `shapes ${shapes} do not broadcast: ${describeAxis(dims, axis)} has lengths ${lengths.join(" and ")}`,
    );
  });
  // One label cannot stand for many positions. A coordinate along a broadcast axis is therefore dropped, or is an
  // error if it is the dimension's own and not implied.
  const fitting = operands.map((operand) => {
    const isRepeated = (name: string | null, length: number) =>
      name !== null && shape[dims.indexOf(name)] !== length;
    if (!operand.dims.some((name, axis) => isRepeated(name, operand.node.shape[axis])))
      return operand;
    const coords = filterCoords(operand.coords, (coord, name) => {
      if (!coord.values.dims.some((dim, axis) => isRepeated(dim, shapeOf(coord.values)[axis])))
        return true;
      if (coord.isImplied || !labelsDimension(name, coord)) return false;
      throw invalid(
        `one operand has a single label along ${quote(name)}, and the other ${shape[dims.indexOf(name)]} positions; use squeeze to drop it`,
      );
    });
    return { ...operand, coords };
  });
  const coords = mergeCoords(fitting, dims);
  return {
    dims,
    coords,
    gridMapping: commonGridMapping(operands, coords),
    nodes: operands.map(({ node }, index) => arranged(node, sources[index], shape)),
  };
}

/** Broadcasts an operand, such as a mask, to the shape of `x`. It throws if that would change the shape. */
export function alongside(x: Labelled, other: Labelled, what: string): Node {
  const { nodes } = broadcast([x, other]);
  if (sameShape(nodes[1].shape, x.node.shape)) return nodes[1];
  throw invalid(
    `${what} has shape ${formatShape(other.node.shape)}, which does not broadcast to ${formatShape(x.node.shape)}`,
  );
}

/** A dtype that holds the value exactly, or as nearly as can be. */
export const exactDType = (value: Scalar): DType =>
  typeof value === "bigint" && !fits(value, "int64") && !fits(value, "uint64")
    ? "float64"
    : toView(value, "a value").dtype;
