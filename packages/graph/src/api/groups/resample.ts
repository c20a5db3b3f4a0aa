// Groups by periods of time.
import {
  checkOptions,
  invalid,
  isStringCoordinate,
  LazarrError,
  type NDArray,
  quote,
} from "#kernels";
import {
  floorDivide,
  type Instant,
  isMissingTime,
  NANOSECONDS,
  parseDuration,
  requireTimeScale,
  type TimeScale,
  type TimeUnits,
  timeUnitsOf,
} from "#kernels/time";
import type { Node } from "../../ir/node.js";
import { apply, castNode } from "../../ops/map/index.js";
import { allocateConstant, ownedMemoryNode } from "../../ops/source/memory.js";
import { type AxisOption, describeAxis, oneAxis } from "../axes.js";
import { remadeAttrs } from "../coordinates/attributes.js";
import { dimensionLabels } from "../coordinates/model.js";
import { shared } from "../coordinates/sharing.js";
import { viewOfLabels } from "../coordinates/values.js";
import { borrowedNode, evaluate } from "../evaluate.js";
import type { Labelled } from "../labelled.js";
import type { Grouping } from "../statistics/grouping.js";
import { exactLabels } from "../time/exact-labels.js";
import { monthNumber } from "../time/fields.js";
import { floorDiv, splitSeconds } from "../time/seconds.js";
import { type Coded, codedInMemory } from "./codes.js";
import { type GroupOptions, makeGrouping } from "./group-by.js";
import { namedKey } from "./keys.js";

/** Each has a label, which is kept in memory. */
const MOST_PERIODS = 10_000_000;

const { second: SECOND, day: DAY } = NANOSECONDS;

/** The periods from the one that holds the first time to the one that holds the last. */
interface Periods {
  readonly count: number;
  startOf(index: number): Instant;
  /** The index of each time's period, as a float that is NaN for a missing time. */
  indexOf(times: Node): Node;
}

function inMonths(
  scale: TimeScale,
  first: Instant,
  last: Instant,
  count: number,
  step: "month" | "year",
): Periods {
  const anchor = scale.startOf(first, step);
  const numberOf = (instant: Instant) => {
    const { year, month } = scale.rescaled(1n, instant).toFields(0);
    return 12 * year + month - 1;
  };
  const months = count * (step === "year" ? 12 : 1);
  return {
    count: Math.floor((numberOf(last) - numberOf(anchor)) / months) + 1,
    startOf: (index) => scale.advance(anchor, index * months, "month"),
    indexOf: (times) => floorDiv(apply("sub", monthNumber(times, scale), numberOf(anchor)), months),
  };
}

/** Periods of dates count from the start of the first day, and those of durations from the first. */
function ofLength(units: TimeUnits, first: Instant, last: Instant, length: bigint): Periods {
  const anchor = units.kind === "date" ? floorDivide(first, DAY) * DAY : first;
  const start = first - ((first - anchor) % length);
  const seconds = floorDivide(start, SECOND);
  return {
    count: Number((last - start) / length) + 1,
    startOf: (index) => start + BigInt(index) * length,
    indexOf(times) {
      const split = splitSeconds(times, units);
      const elapsed = apply("sub", split.seconds, Number(seconds));
      if (length % SECOND === 0n && start % SECOND === 0n)
        return floorDiv(elapsed, Number(length / SECOND));
      const fraction = apply("sub", split.nanoseconds, Number(start - seconds * SECOND));
      // In the longest unit that the period is a whole number of, so that the count stays exact.
      const unit = [1e6, 1e3].find((own) => length % BigInt(own) === 0n) ?? 1;
      const count = apply("add", apply("mul", elapsed, 1e9 / unit), floorDiv(fraction, unit));
      return floorDiv(count, Number(length) / unit);
    },
  };
}

function periodReader(
  period: unknown,
  units: TimeUnits,
): (first: Instant, last: Instant) => Periods {
  const text = typeof period === "string" ? period.replace(/^(?=[A-Za-z])/, "1") : "";
  const [, count, symbol] = /^([1-9]\d{0,8})([MY])S?$/.exec(text) ?? [];
  if (symbol !== undefined && units.kind === "date") {
    return (first, last) =>
      inMonths(units, first, last, Number(count), symbol === "Y" ? "year" : "month");
  }
  const length = parseDuration(text) ?? 0n;
  if (length > 0n) return (first, last) => ofLength(units, first, last, length);
  const symbols =
    units.kind === "date"
      ? 'ms, s, min, h, D, M and Y, such as "6h" or "1M"'
      : 'ms, s, min, h and D, such as "6h"';
  throw invalid(`a period is a count and one of ${symbols}, not ${quote(period)}`);
}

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

function periodsOf(labels: NDArray, units: TimeUnits, period: unknown): Coded {
  const read = periodReader(period, units);
  const range = rangeOf(labels, units);
  const periods = range ? read(...range) : { ...read(0n, 0n), count: 0 };
  if (periods.count > MOST_PERIODS) {
    throw new LazarrError(
      "UNSUPPORTED",
      `the times span more than ${MOST_PERIODS} periods of ${quote(period)}`,
    );
  }
  function* starts() {
    for (let index = 0; index < periods.count; index++) yield periods.startOf(index);
  }
  const index = periods.indexOf(borrowedNode(viewOfLabels(labels)));
  const codes = castNode(apply("where", apply("isNaN", index), -1, index), "int32");
  const values = exactLabels(starts, periods.count, units, labels.dims, remadeAttrs(labels.attrs));
  return codedInMemory(ownedMemoryNode(evaluate(codes, allocateConstant)), { values });
}

/** The axis given, or else the only one of dates, or failing that of durations. */
export function resampledAxis(x: Labelled, { axis }: AxisOption): number {
  const kinds = x.dims.map((name) => {
    const labels = dimensionLabels(x, name);
    return labels && timeUnitsOf(labels)?.kind;
  });
  const kind = kinds.includes("date") ? "date" : "duration";
  const isOnly = kinds.includes(kind) && kinds.indexOf(kind) === kinds.lastIndexOf(kind);
  return oneAxis(x, axis ?? (isOnly ? kinds.indexOf(kind) : undefined), "resample");
}

export function resample(
  x: Labelled,
  period: unknown,
  options: AxisOption & GroupOptions,
): Grouping {
  checkOptions(options, ["axis", "fillValue", "method"], "resample");
  const axis = resampledAxis(x, options);
  const name = x.dims[axis];
  const labels = dimensionLabels(x, name);
  if (name === null || !labels)
    throw invalid(`resample needs times, but ${describeAxis(x.dims, axis)} has no coordinate`);
  const what = `the coordinate ${quote(name)}`;
  if (isStringCoordinate(labels)) throw invalid(`${what} holds strings, not times`);
  const units = timeUnitsOf(labels) ?? requireTimeScale(labels.attrs, what);
  const coded = shared(["resample", labels, period], () => periodsOf(labels, units, period));
  return makeGrouping(x, [namedKey(x, [axis], name, coded)], [axis], [axis], options);
}
