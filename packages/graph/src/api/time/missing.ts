// A missing date or duration is NaN among floats, and the least value among int64. The kernels know
// only NaN, so operations on int64 times deal with that value themselves, by the functions here.
import { type Attrs, mergeAttrs } from "#kernels";
import { NOT_A_TIME, timeUnitsOf } from "#kernels/time";
import type { Node } from "../../ir/node.js";
import { apply, castNode } from "../../ops/map/index.js";

/** Values with the attributes that say what they count. */
export interface Quantity {
  readonly node: Node;
  readonly attrs: Attrs;
}

export const unitsOf = ({ node, attrs }: Quantity) => timeUnitsOf({ attrs, dtype: node.dtype });

/** Whether `x` holds int64 times, among which `NOT_A_TIME` stands for a missing value. */
export const hasNotATime = (x: Quantity) => x.node.dtype === "int64" && unitsOf(x) !== undefined;

export const isNotATime = (node: Node) => apply("eq", node, NOT_A_TIME);

export const notATimeAsNaN = (node: Node) =>
  apply("where", isNotATime(node), Number.NaN, castNode(node, "float64"));

/** The values, as float64 if that is what it takes to show the missing ones as NaN. */
export const withNaN = (x: Quantity): Node => (hasNotATime(x) ? notATimeAsNaN(x.node) : x.node);

/** `value`, from an expression that fails with OVERFLOW unless an int64 could hold `estimate`. */
export const requiringInt64 = (value: Node, estimate: Node) =>
  apply("where", apply("eq", castNode(estimate, "int64"), NOT_A_TIME), value, value);

/**
 * Fills gaps with `fill`, which takes floats. A float64 holds only 53 bits, so the upper and the
 * lower half of each time are filled apart.
 */
export function fillTimes(node: Node, fill: (values: Node) => Node): Node {
  const lower = apply("mod", node, 2n ** 32n);
  const halves = [apply("sub", node, lower), lower].map((half) =>
    fill(apply("where", isNotATime(node), Number.NaN, castNode(half, "float64"))),
  );
  const isGap = apply("isNaN", halves[0]);
  const [high, low] = halves.map((half) => castNode(apply("where", isGap, 0, half), "int64"));
  return apply("where", isGap, NOT_A_TIME, apply("add", high, low));
}

/** Of the attributes, only those that say what dates or durations count. */
export function timeAttrs(x: Quantity): Attrs {
  const { units, calendar, dtype } = x.attrs;
  return unitsOf(x) ? mergeAttrs({}, { units, calendar, dtype }) : {};
}
