// Element-wise operations in which an operand holds dates or durations.

import {
  type Attrs,
  type DType,
  type ElementwiseName,
  invalid,
  isComparison,
  isFloat,
  isSigned,
  isUnsigned,
  itemSize,
  promote,
  reviseAttrs,
} from "#kernels";
import { hasEpoch, NANOSECONDS, NOT_A_TIME, type TimeUnits } from "#kernels/time";
import type { Node } from "../../ir/node.js";
import { apply, castNode, mapNode } from "../../ops/map/index.js";
import { durationAttrs } from "../coordinates/attributes.js";
import { attrsStating, convertTogether, inUnits } from "./conversion.js";
import { hasNotATime, isNotATime, type Quantity, requiringInt64, unitsOf } from "./missing.js";
import { warnIfUnitless } from "./warnings.js";

type Kind = TimeUnits["kind"] | "number";

/** What an operation gives, by the kinds of its operands. All that is not listed gives plain numbers. */
const RESULTS: Readonly<Record<string, Kind>> = {
  "add date duration": "date",
  "add duration date": "date",
  "sub date duration": "date",
  "sub date date": "duration",
  "neg duration": "duration",
  "abs duration": "duration",
  ...Object.fromEntries(
    ["add", "sub", "mod", "minimum", "maximum"].map((name) => [
      `${name} duration duration`,
      "duration",
    ]),
  ),
  ...Object.fromEntries(["minimum", "maximum"].map((name) => [`${name} date date`, "date"])),
};

/**
 * The operations for which a duration and an operand without units give a duration. That holds only for values
 * that `isMarked`, since users convert other values in seconds with `x.div(86400)`.
 */
const SCALINGS = [
  "add",
  "sub",
  "mul",
  "div",
  "mod",
  "minimum",
  "maximum",
  "floor",
  "ceil",
  "round",
];

const isMarked = ({ attrs }: Quantity) => String(attrs.dtype).startsWith("timedelta64");

function resultKind(name: ElementwiseName, operands: readonly Quantity[]): Kind {
  const kinds = operands.map((operand) => unitsOf(operand)?.kind ?? "number");
  const listed = RESULTS[[name, ...kinds].join(" ")];
  if (listed) return listed;
  const mustBeAlike = isComparison(name) || ["sub", "minimum", "maximum"].includes(name);
  if (mustBeAlike && kinds.includes("date") && kinds.includes("duration")) {
    throw invalid(`${name} is not defined for a ${kinds[0]} and a ${kinds[1]}`);
  }
  const own = kinds.indexOf("duration");
  const isScaled =
    SCALINGS.includes(name) &&
    (own === 0 || (own === 1 && name !== "div" && name !== "mod")) &&
    operands.every((operand, at) =>
      at === own ? isMarked(operand) : operand.attrs.units === undefined,
    );
  return isScaled ? "duration" : "number";
}

/** Makes the result missing wherever an int64 operand is. */
function withMissing(name: ElementwiseName, value: Node, times: readonly Node[], kind: Kind): Node {
  if (times.length === 0 || ["and", "or", "xor", "not"].includes(name)) return value;
  const isMissing = times.map(isNotATime).reduce((a, b) => apply("or", a, b));
  if (name === "ne" || name === "isNaN") return apply("or", value, isMissing);
  if (value.dtype === "bool") return apply("and", value, apply("not", isMissing));
  if (isFloat(value.dtype)) return apply("where", isMissing, Number.NaN, value);
  if (kind !== "number") return apply("where", isMissing, NOT_A_TIME, value);
  // Plain integers have no way to say that one is missing, so that is an error.
  return requiringInt64(value, apply("where", isMissing, Number.NaN, 0));
}

/** The time between dates is in the unit of the first, even if the second is finer. */
function asDuration(difference: Node, scale: TimeUnits, first: Quantity): Quantity {
  const { unit } = unitsOf(first) as TimeUnits;
  // A month of the 360-day calendar is no unit of durations, so that becomes days.
  const wanted = unit > 7n * NANOSECONDS.day ? NANOSECONDS.day : unit;
  const node = inUnits(difference, scale, { unit: wanted, epoch: scale.epoch });
  return { node, attrs: reviseAttrs({}, durationAttrs(wanted)) };
}

function attrsOf(kind: Kind, scale: TimeUnits, operands: readonly Quantity[]): Attrs {
  const alike = operands.filter((operand) => unitsOf(operand)?.kind === kind);
  if (alike.length === 0) return {};
  return reviseAttrs({}, attrsStating(scale, alike.find(isMarked) ?? alike[0]));
}

/** Whether a sum or a difference of times in this dtype may well not fit it. */
export const mayWrap = (name: "add" | "sub", dtype: DType) =>
  isUnsigned(dtype) || (isSigned(dtype) && itemSize(dtype) < (name === "add" ? 8 : 4));

/** Whether to compute in floats, because integers could wrap or could not show that the result is missing. */
function needsFloats(
  name: ElementwiseName,
  operands: readonly Quantity[],
  nodes: readonly Node[],
): boolean {
  if ((name !== "add" && name !== "sub") || !operands.every(unitsOf)) return false;
  const isSumOfDates = name === "add" && operands.every(({ attrs }) => hasEpoch(attrs));
  return isSumOfDates || mayWrap(name, promote(nodes[0].dtype, nodes[1].dtype));
}

/** Applies an element-wise operation to operands of one shape, at least one of which holds times. */
export function timeArithmetic(name: ElementwiseName, operands: readonly Quantity[]): Quantity {
  const kind = resultKind(name, operands);
  if (isComparison(name) || name === "add" || name === "sub") warnIfUnitless(operands);
  // The factors of a product need not be in one unit.
  const isProduct = (name === "mul" || name === "pow") && operands.every(unitsOf);
  const { nodes, scale } = isProduct
    ? { nodes: operands.map(({ node }) => node), scale: undefined }
    : convertTogether(
        operands,
        isComparison(name) ? "exact" : "first unit",
        `the operands of ${name}`,
      );
  const times = nodes.filter((node, at) => hasNotATime({ node, attrs: operands[at].attrs }));
  const asFloats = needsFloats(name, operands, nodes) && !nodes.some(({ dtype }) => isFloat(dtype));
  const inputs = asFloats ? nodes.map((own) => castNode(own, "float64")) : nodes;
  const node = withMissing(name, mapNode({ name }, ...inputs), times, kind);
  if (scale === undefined) return { node, attrs: {} };
  const isBetweenDates = kind === "duration" && unitsOf(operands[0])?.kind === "date";
  return isBetweenDates
    ? asDuration(node, scale, operands[0])
    : { node, attrs: attrsOf(kind, scale, operands) };
}
