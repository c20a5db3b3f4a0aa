// Groups by periods of time.

import { checkOptions, invalid, isStringCoordinate, type NDArray, quote } from "#kernels";
import {
  type Instant,
  isMissingTime,
  requireTimeScale,
  type TimeUnits,
  timeUnitsOf,
} from "#kernels/time";
import { allocateConstant, ownedMemoryNode } from "../../ops/source/memory.js";
import { type AxisOption, describeAxis } from "../axes.js";
import { remadeAttrs } from "../coordinates/attributes.js";
import { dimensionLabels } from "../coordinates/model.js";
import { timeAxis } from "../coordinates/places.js";
import { shared } from "../coordinates/sharing.js";
import { viewOfLabels } from "../coordinates/values.js";
import { borrowedNode, evaluate } from "../evaluate.js";
import type { Labelled } from "../labelled.js";
import type { Grouping } from "../statistics/grouping.js";
import { exactLabels } from "../time/exact-labels.js";
import { type Coded, codedInMemory } from "./codes.js";
import { type GroupOptions, makeGrouping } from "./group-by.js";
import { namedKey } from "./keys.js";
import { type PeriodOptions, periodsOver, type Rule, ruleOf } from "./periods/index.js";

/** The options of `resample`. */
export interface ResampleOptions extends AxisOption, GroupOptions, PeriodOptions {}

/** The instants of the earliest and the latest label, unless all are missing. */
function rangeOf({ data }: NDArray, units: TimeUnits): [Instant, Instant] | undefined {
  let [least, greatest] = [-1, -1];
  for (let at = 0; at < data.length; at++) {
    if (isMissingTime(data[at])) continue;
    if (least < 0 || data[at] < data[least]) least = at;
    if (greatest < 0 || data[at] > data[greatest]) greatest = at;
  }
  return least < 0 ? undefined : [units.toInstant(data[least]), units.toInstant(data[greatest])];
}

function codedByPeriod(labels: NDArray, units: TimeUnits, rule: Rule): Coded {
  const range = rangeOf(labels, units);
  const periods = range
    ? periodsOver(range, rule, units)
    : { ...periodsOver([0n, 0n], rule, units), count: 0, labels: () => [] };
  const codes = periods.codesOf(borrowedNode(viewOfLabels(labels)));
  const attrs = remadeAttrs(labels.attrs);
  const values = exactLabels(periods.labels, periods.count, units, labels.dims, attrs);
  return codedInMemory(ownedMemoryNode(evaluate(codes, allocateConstant)), { values });
}

export function resample(x: Labelled, period: unknown, options: ResampleOptions): Grouping {
  checkOptions(
    options,
    ["axis", "offset", "closed", "label", "timeZone", "fillValue", "method"],
    "resample",
  );
  const axis = timeAxis(x, options.axis, "resample");
  const name = x.dims[axis];
  const labels = dimensionLabels(x, name);
  if (name === null || !labels)
    throw invalid(`resample needs times, but ${describeAxis(x.dims, axis)} has no coordinate`);
  const what = `the coordinate ${quote(name)}`;
  if (isStringCoordinate(labels)) throw invalid(`${what} holds strings, not times`);
  const units = timeUnitsOf(labels) ?? requireTimeScale(labels.attrs, what);
  const { offset, closed, label, timeZone } = options;
  const coded = shared(["resample", labels, period, offset, closed, label, timeZone], () =>
    codedByPeriod(labels, units, ruleOf(period, options, units)),
  );
  return makeGrouping(x, [namedKey(x, [axis], name, coded)], [axis], [axis], options);
}
