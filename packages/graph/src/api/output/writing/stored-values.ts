// Expressions in the values that an array stores, for a write that keeps some of those as they are.

import type { Box, DType, Scalar, Shape } from "#kernels";
import { isFloat, LazarrError, promote } from "#kernels";
import { NOT_A_TIME } from "#kernels/time";
import type { StoredForm } from "#zarr-io";
import { axesOf, endOf, withRange } from "../../../ir/boxes.js";
import { regionOf } from "../../../ir/dependence.js";
import type { Node } from "../../../ir/node.js";
import { Partition } from "../../../ir/partition.js";
import { concatNode } from "../../../ops/concat/index.js";
import { apply, castNode } from "../../../ops/map/index.js";
import { constantNode } from "../../../ops/source/constant.js";
import { sliced } from "../../../ops/view/build.js";
import type { Quantity } from "../../time/missing.js";
import { unitsOf, withNaN } from "../../time/missing.js";

/** Floats as integers, from an expression that fails with OVERFLOW where `isUnfit` or out of range. */
function asIntegers(values: Node, dtype: DType, isUnfit: Node, marker: Scalar | undefined): Node {
  const checked = apply("where", isUnfit, Number.NaN, values);
  if (marker === undefined) return castNode(checked, dtype);
  const isGap = apply("isNaN", values);
  const whole = castNode(apply("where", isGap, 0, checked), dtype);
  return apply("where", isGap, constantNode(marker, dtype, values.shape), whole);
}

/** A fraction this small is taken for an error of rounding, as after a change of units. */
const SLACK = 1e-6;

/** Encodes values as they are stored, the reverse of `decoded`. One with no stored form fails the run with OVERFLOW. */
export function storedValues(x: Quantity, { dtype, decoding }: StoredForm): Node {
  const { unsigned = dtype, missing = [], scale, offset } = decoding ?? {};
  const isScaled = scale !== undefined || offset !== undefined;
  const { node } = x;
  if (
    !isScaled &&
    !isFloat(node.dtype) &&
    !isFloat(dtype) &&
    promote(node.dtype, unsigned) === unsigned
  ) {
    return castNode(node, dtype);
  }
  let values = withNaN(x);
  if (isScaled || !isFloat(dtype)) values = castNode(values, "float64");
  if (offset !== undefined) values = apply("sub", values, offset);
  if (scale !== undefined) values = apply("div", values, scale);
  if (isFloat(dtype)) {
    const floats = castNode(values, dtype);
    return missing.length === 0
      ? floats
      : apply("where", apply("isNaN", floats), constantNode(missing[0], dtype, node.shape), floats);
  }
  const whole = apply("round", values);
  const isFraction = apply("gt", apply("abs", apply("sub", values, whole)), isScaled ? 1 : SLACK);
  const isUnfit = missing.reduce(
    (unfit, marker) => apply("or", unfit, apply("eq", whole, Number(marker))),
    isFraction,
  );
  const marker = missing.at(0) ?? (dtype === "int64" && unitsOf(x) ? NOT_A_TIME : undefined);
  return castNode(asIntegers(whole, unsigned, isUnfit, marker), dtype);
}

/** Says what an OVERFLOW from `storedValues` means. */
export function explainingOverflow(label: string, error: unknown): unknown {
  if (!(error instanceof LazarrError) || error.code !== "OVERFLOW") return error;
  const message = `${label}: a value may not fit the stored dtype, units or packing, or would be stored as the fill value (${error.message})`;
  return new LazarrError("OVERFLOW", message, { cause: error });
}

/** The least box of whole chunks or shards that holds `box`, within an array of `shape`. */
export function inWholeObjects(box: Box, objectShape: Shape, shape: Shape): Box {
  const ends = shape.map((length, axis) =>
    Partition.regular(length, objectShape[axis]).snap(box.start[axis], endOf(box, axis)),
  );
  return { start: ends.map(([low]) => low), shape: ends.map(([low, high]) => high - low) };
}

/** The box `outer` of the array `old`, with `values` in the box `inner`. */
export function surrounded(values: Node, inner: Box, outer: Box, old: Node): Node {
  let [node, box] = [values, inner];
  for (const axis of axesOf(inner.shape.length).reverse()) {
    const margin = (low: number, high: number) =>
      high > low ? [sliced(old, regionOf(withRange(box, axis, low, high)))] : [];
    const [low, high] = [outer.start[axis], endOf(outer, axis)];
    node = concatNode(
      [...margin(low, inner.start[axis]), node, ...margin(endOf(inner, axis), high)],
      axis,
    );
    box = withRange(box, axis, low, high);
  }
  return node;
}
