// Whether each value is one of a list.
import { types } from "node:util";
import {
  arrayType,
  asComparedWith,
  cloneView,
  fits,
  invalid,
  isBigInt,
  isFloat,
  quote,
  shareInstants,
} from "#kernels";
import { isMissingTime, NANOSECONDS, type TimeUnits } from "#kernels/time";
import type { Node } from "../../ir/node.js";
import { apply, mapNode } from "../../ops/map/index.js";
import { shared } from "../coordinates/sharing.js";
import { canEvaluate, evaluate } from "../evaluate.js";
import { type Labelled, withNode } from "../labelled.js";
import { isScalar, toLabelled } from "../operands.js";
import { unitsOf } from "../time/missing.js";

type Value = number | bigint;

/** The values from the first up to the second, which a date such as "2013-06" covers. */
type Period = readonly [number, number];

/** Counts an instant in `units`. It gives a bigint where that is exact, to compare with 64-bit integers. */
function valueAt(instant: bigint, units: TimeUnits): Value {
  const elapsed = instant - units.epoch;
  return elapsed % units.unit === 0n ? elapsed / units.unit : units.fromInstant(instant);
}

function checkValue(item: unknown, entry: number, units: TimeUnits | undefined): Value | Period {
  if (isScalar(item)) return typeof item === "boolean" ? Number(item) : item;
  if (item === null) return Number.NaN;
  if (units && (typeof item === "string" || types.isDate(item))) {
    const { start, stop } = units.spanOf(item);
    const isPeriod = stop - start > NANOSECONDS.second;
    return isPeriod ? [units.fromInstant(start), units.fromInstant(stop)] : valueAt(start, units);
  }
  throw invalid(`entry ${entry} of the values for isin must be a number, not ${quote(item)}`);
}

/** Reads the list given to `isin`, and converts times to `units`. */
function valuesOf(given: unknown, units: TimeUnits | undefined): (Value | Period)[] {
  if (
    Array.isArray(given) ||
    given instanceof Set ||
    typeof given === "string" ||
    types.isDate(given)
  ) {
    const items = given instanceof Set ? [...given] : [given].flat(Infinity);
    return items.map((item, entry) => checkValue(item, entry, units));
  }
  const list = toLabelled(given, "the values for isin");
  if (!canEvaluate(list.node))
    throw invalid("the values for isin are a lazy array that has yet to be read. Compute it first");
  const values: Value[] = [...shared(["values", given], () => cloneView(evaluate(list.node)).data)];
  const theirs = unitsOf(list);
  if (!theirs || (!units && theirs.kind === "duration")) return values;
  if (!units || !shareInstants(units, theirs))
    throw invalid(
      `the values for isin, in ${quote(list.attrs.units)}, are not times like the array's`,
    );
  return values.flatMap((own) =>
    isMissingTime(own) ? [] : [valueAt(theirs.toInstant(own), units)],
  );
}

/**
 * Whether each value lies in one of the periods. Periods that touch are merged, so that their edges make bins of
 * which every other one is inside a period.
 */
function inPeriods(node: Node, periods: readonly Period[]): Node {
  const edges: number[] = [];
  for (const [start, stop] of periods.toSorted((a, b) => a[0] - b[0])) {
    if (edges.length === 0 || start > edges[edges.length - 1]) edges.push(start, stop);
    else edges.push(Math.max(stop, edges.pop() as number));
  }
  const bins = mapNode({ name: "bin", edges: Float64Array.from(edges), closed: "left" }, node);
  return apply("eq", apply("mod", bins, 2), 0);
}

/** Whether each value is in the list `given`. A missing value never is, as in NumPy. */
export function isin(x: Labelled, given: unknown): Labelled {
  const { dtype } = x.node;
  const units = unitsOf(x);
  const items = valuesOf(given, units);
  const periods = items.filter((item) => typeof item === "object");
  const held = items.flatMap((value): Value[] => {
    if (typeof value === "object" || Number.isNaN(value) || (units && isMissingTime(value)))
      return [];
    if (!isFloat(dtype))
      return fits(value, dtype) ? [isBigInt(dtype) ? BigInt(value) : Number(value)] : [];
    const number = asComparedWith(Number(value), dtype);
    return dtype === "float64" || Math.fround(number) === number ? [number + 0] : [];
  });
  const distinct = [...new Set(held)];
  const table = new (arrayType(dtype))(distinct.length);
  for (const [at, value] of distinct.entries()) table[at] = value;
  const isListed = apply("ge", mapNode({ name: "lookUp", table }, x.node), 0);
  const node = periods.length > 0 ? apply("or", isListed, inPeriods(x.node, periods)) : isListed;
  return withNode(x, node, "other");
}
