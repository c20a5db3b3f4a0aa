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
import { isMissingTime, type TimeUnits } from "#kernels/time";
import { apply, mapNode } from "../../ops/map/index.js";
import { shared } from "../coordinates/sharing.js";
import { canEvaluate, evaluate } from "../evaluate.js";
import { type Labelled, withNode } from "../labelled.js";
import { isScalar, toLabelled } from "../operands.js";
import { unitsOf } from "../time/missing.js";

type Value = number | bigint;

/** As a bigint where that is exact, so that it can meet 64-bit integers. */
function valueAt(instant: bigint, units: TimeUnits): Value {
  const elapsed = instant - units.epoch;
  return elapsed % units.unit === 0n ? elapsed / units.unit : units.fromInstant(instant);
}

function checkValue(item: unknown, entry: number, units: TimeUnits | undefined): Value {
  if (isScalar(item)) return typeof item === "boolean" ? Number(item) : item;
  if (item === null) return Number.NaN;
  if (units && (typeof item === "string" || types.isDate(item)))
    return valueAt(units.spanOf(item).start, units);
  throw invalid(`entry ${entry} of the values for isin must be a number, not ${quote(item)}`);
}

/** Times are converted to `units`. */
function valuesOf(given: unknown, units: TimeUnits | undefined): Value[] {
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

/** A missing value is in no list, as in NumPy. */
export function isin(x: Labelled, given: unknown): Labelled {
  const { dtype } = x.node;
  const units = unitsOf(x);
  const held = valuesOf(given, units).flatMap((value): Value[] => {
    if (Number.isNaN(value) || (units && isMissingTime(value))) return [];
    if (!isFloat(dtype))
      return fits(value, dtype) ? [isBigInt(dtype) ? BigInt(value) : Number(value)] : [];
    const number = asComparedWith(Number(value), dtype);
    return dtype === "float64" || Math.fround(number) === number ? [number + 0] : [];
  });
  const distinct = [...new Set(held)];
  const table = new (arrayType(dtype))(distinct.length);
  for (const [at, value] of distinct.entries()) table[at] = value;
  return withNode(x, apply("ge", mapNode({ name: "lookUp", table }, x.node), 0), "other");
}
