// Element-wise operations that put other values in place of some, and keep the dtype.

import { fits, floatFor, isFloat, matchingDType, reviseAttrs, type Scalar } from "#kernels";
import { NOT_A_TIME } from "#kernels/time";
import type { Node } from "../../ir/node.js";
import { apply, castNode, mapNode } from "../../ops/map/index.js";
import { attrsAfter, type Meaning } from "../coordinates/attributes.js";
import { type Labelled, lazyOperand, withNode } from "../labelled.js";
import {
  broadcast,
  checkScalar,
  exactDType,
  isScalar,
  operandBeside,
  scalarOperand,
  toLabelled,
} from "../operands.js";
import { inCommonUnits } from "../time/conversion.js";
import { hasNotATime, isNotATime, unitsOf, withNaN } from "../time/missing.js";
import { warnIfFilledByNumber } from "../time/warnings.js";

/** Makes an operand of a value that is to replace some of those of `x`. A scalar must fit the dtype of `x`. */
function fillFor(x: Labelled, fill: unknown, what: string): Labelled {
  const { dtype } = x.node;
  return isScalar(fill)
    ? scalarOperand(checkScalar(fill, dtype, what), dtype)
    : operandBeside(x, fill, what);
}

/** `x` as floats, so that it can hold NaN. */
export const withRoomForNaN = (x: Labelled) =>
  withNode(x, castNode(withNaN(x), floatFor(x.node.dtype)), "same");

/**
 * Returns `x` in a dtype that can hold a missing value, and that value. int64 times in nanoseconds stay int64 and
 * use `NOT_A_TIME`, since floats would round them.
 */
export const withRoomForMissing = (x: Labelled): [Labelled, Scalar] =>
  hasNotATime(x) && unitsOf(x)?.unit === 1n ? [x, NOT_A_TIME] : [withRoomForNaN(x), Number.NaN];

/**
 * Returns `x` and the fill `value` to put into it. For NaN, `x` is converted as by `withRoomForMissing`. Any other
 * value must fit the dtype of `x`.
 */
export function withRoomFor(given: Labelled, value: unknown, what: string): [Labelled, Scalar] {
  const [x, own] = Number.isNaN(value) ? withRoomForMissing(given) : [given, value];
  return [x, checkScalar(own, x.node.dtype, what)];
}

/** Broadcasts `x`, `other` and the masks, converts times to one unit, and calls `make` to combine them. */
function mixed(
  [x, other, ...masks]: readonly Labelled[],
  meaning: Meaning,
  make: (values: Node, others: Node, ...masks: Node[]) => Node,
): Labelled {
  const {
    nodes: [own, ...rest],
    ...labels
  } = broadcast([x, ...masks, other]);
  const pair = [
    { node: own, attrs: x.attrs },
    { node: rest[masks.length], attrs: other.attrs },
  ];
  const { nodes, changes } = inCommonUnits(pair, "first unit", "the values and their replacements");
  const attrs = reviseAttrs(attrsAfter(meaning, x.attrs), changes);
  return { ...labels, node: make(nodes[0], nodes[1], ...rest.slice(0, -1)), attrs };
}

export function keepWhere(
  given: Labelled,
  condition: unknown,
  other: unknown = Number.NaN,
): Labelled {
  const [x, fill] = Number.isNaN(other) ? withRoomForMissing(given) : [given, other];
  const operands = [
    x,
    fillFor(x, fill, "the value for where"),
    toLabelled(condition, "the condition"),
  ];
  return mixed(operands, Number.isNaN(other) ? "within" : "units", (values, others, mask) =>
    apply("where", mask, values, others),
  );
}

/** Implements `lz.where`. A scalar takes the other side's dtype if it fits that. Only times keep their units. */
export function chooseBetween(condition: unknown, a: unknown, b: unknown): Labelled {
  const what = "an operand of where";
  const lazy = lazyOperand(a) ?? lazyOperand(b);
  const toArray = (side: unknown) =>
    lazy ? operandBeside(lazy, side, what) : toLabelled(side, what);
  const arrays = [a, b].map((side) => (isScalar(side) ? undefined : toArray(side)));
  const beside = (arrays[0] ?? arrays[1])?.node.dtype;
  const sides = [a, b].map((side, index) => {
    const value = side as Scalar;
    const suits =
      beside !== undefined &&
      (typeof value === "boolean" || (beside !== "bool" && !arrays[index] && fits(value, beside)));
    return arrays[index] ?? scalarOperand(value, suits ? beside : exactDType(value));
  });
  const {
    nodes: [mask, ...own],
    ...labels
  } = broadcast([toLabelled(condition, "the condition"), ...sides]);
  const pair = own.map((node, at) => ({ node, attrs: sides[at].attrs }));
  const isSwapped = unitsOf(pair[0]) === undefined;
  const { nodes, changes } = inCommonUnits(
    isSwapped ? pair.toReversed() : pair,
    "first unit",
    "the operands of where",
  );
  const keepsUnits = pair.every((side, at) => unitsOf(side) || !arrays[at]);
  const node = apply("where", mask, ...(isSwapped ? nodes.toReversed() : nodes));
  return { ...labels, node, attrs: reviseAttrs({}, keepsUnits ? changes : {}) };
}

export function clip(x: Labelled, low: unknown, high: unknown): Labelled {
  const bounded = (values: Labelled, name: "maximum" | "minimum", bound: unknown, open: number) => {
    if (bound === undefined || bound === null || bound === open) return values;
    // A number counts in the array's own units, which the other bound may have changed.
    const own = fillFor(x, bound, "a bound of clip");
    const limit = unitsOf(x) && !unitsOf(own) ? { ...own, attrs: x.attrs } : own;
    return mixed([values, limit], "units", (a, b) => {
      const node = mapNode({ name }, a, b);
      if (!hasNotATime({ node, attrs: x.attrs })) return node;
      return apply("where", apply("or", isNotATime(a), isNotATime(b)), NOT_A_TIME, node);
    });
  };
  return bounded(bounded(x, "maximum", low, -Infinity), "minimum", high, Infinity);
}

export function fillNaN(x: Labelled, fill: unknown): Labelled {
  warnIfFilledByNumber(fill, x.attrs);
  return mixed([x, fillFor(x, fill, "the value for fillNaN")], "units", (values, other) => {
    if (hasNotATime({ node: values, attrs: x.attrs }))
      return apply("where", isNotATime(values), other, values);
    if (!isFloat(values.dtype)) return values;
    return apply("where", apply("isNaN", values), castNode(other, values.dtype), values);
  });
}

export function replace(x: Labelled, old: unknown, replacement: unknown): Labelled {
  const { dtype } = x.node;
  const fill = checkScalar(replacement, dtype, "the new value");
  if (Number.isNaN(old)) return fillNaN(x, fill);
  // A number too large for float32 is compared as it is, and so matches nothing.
  const isTooLarge = dtype === "float32" && typeof old === "number" && !fits(old, dtype);
  const match = checkScalar(old, isTooLarge ? "float64" : dtype, "the old value");
  const operands = [
    x,
    scalarOperand(fill, dtype),
    scalarOperand(match, isTooLarge ? "float64" : matchingDType(match, dtype)),
  ];
  return mixed(operands, Number.isNaN(fill) ? "within" : "units", (values, other, sought) =>
    apply("where", apply("eq", values, sought), other, values),
  );
}
