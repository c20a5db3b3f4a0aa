// Where the labels of an axis lie, as plain floats that distances can be taken between.

import {
  type Axis,
  checkNumber,
  contiguousView,
  distanceSlack,
  invalid,
  isStringCoordinate,
  type NDArray,
  type Ordered,
  quote,
  rawReader,
  type Shape,
} from "#kernels";
import { NANOSECONDS, parseDuration, type TimeUnits, timeUnitsOf } from "#kernels/time";
import { apply, castNode } from "../../ops/map/index.js";
import { memoryNode } from "../../ops/source/memory.js";
import { positionsNode } from "../../ops/source/positions.js";
import { spreadOver } from "../../ops/view/build.js";
import { describeAxis, oneAxis } from "../axes.js";
import { borrowedNode, evaluate } from "../evaluate.js";
import type { Labelled } from "../labelled.js";
import { splitSeconds } from "../time/seconds.js";
import { labelText } from "./merge.js";
import { dimensionLabels } from "./model.js";
import { shared } from "./sharing.js";
import { viewOfLabels } from "./values.js";

/** The labels of an axis as floats, called places. The label at a position is `origin + unit * values[position]`. */
export interface Places {
  /** Undefined for an axis without labels. Its places are its positions, which may be too many to list. */
  readonly values?: Float64Array;
  readonly origin: number;
  readonly unit: number;
  /** For times: the nanoseconds in one unit of `values`. */
  readonly tick?: bigint;
}

export interface LabelPlaces extends Places {
  /** NaN for a missing label. Times and 64-bit integers count from the first, so that no digit is lost. */
  readonly values: Float64Array;
  /** The place of any label, which for times is given as an instant. */
  placeOf(label: number | bigint): number;
}

/** Each time as whole seconds, which are NaN if it is missing, and nanoseconds. */
export function splitTimes(labels: NDArray, units: TimeUnits) {
  const { seconds, nanoseconds } = splitSeconds(borrowedNode(viewOfLabels(labels)), units);
  const rest = castNode(apply("where", apply("isNaN", nanoseconds), 0, nanoseconds), "int32");
  return {
    seconds: evaluate(seconds).data as Float64Array,
    nanoseconds: evaluate(rest).data as Int32Array,
  };
}

/** The places of times count in the longest of seconds, microseconds and nanoseconds in which all are whole. */
function placesOfTimes(labels: NDArray, units: TimeUnits): LabelPlaces {
  const { seconds, nanoseconds } = splitTimes(labels, units);
  const first = seconds.findIndex((own) => !Number.isNaN(own));
  const [second, nanosecond] = [seconds[first] ?? 0, nanoseconds[first] ?? 0];
  const isWholeIn = (step: number) =>
    nanoseconds.every((own, at) => (own - nanosecond) % step === 0 || Number.isNaN(seconds[at]));
  const tick = [1e9, 1e3].find(isWholeIn) ?? 1;
  const start = BigInt(second) * NANOSECONDS.second + BigInt(nanosecond);
  return {
    values: seconds.map(
      (own, at) => (own - second) * (1e9 / tick) + (nanoseconds[at] - nanosecond) / tick,
    ),
    origin: units.fromInstant(start),
    unit: tick / Number(units.unit),
    placeOf: (instant) => inTicks(BigInt(instant) - start, BigInt(tick)),
    tick: BigInt(tick),
  };
}

const inTicks = (nanoseconds: bigint, tick: bigint) =>
  Number(nanoseconds / tick) + Number(nanoseconds % tick) / Number(tick);

function placesOfNumbers(data: ArrayLike<number | bigint>): LabelPlaces {
  const first = typeof data[0] === "bigint" ? data[0] : 0n;
  const placeOf = (label: number | bigint) =>
    typeof label === "bigint" ? Number(label - first) : label - Number(first);
  return {
    values: new Float64Array(data.length).map((_, at) => placeOf(data[at])),
    origin: Number(first),
    unit: 1,
    placeOf,
  };
}

export function placesOfLabels(labels: NDArray): LabelPlaces {
  const units = timeUnitsOf(labels);
  return shared(["places", labels], () =>
    units ? placesOfTimes(labels, units) : placesOfNumbers(labels.data),
  );
}

/** The labels of an axis, if it has any. It throws, naming `caller`, if they are text. */
export function numericLabels(x: Labelled, axis: number, caller: string): NDArray | undefined {
  const labels = dimensionLabels(x, x.dims[axis]);
  if (labels === undefined || !isStringCoordinate(labels)) return labels;
  throw invalid(
    `${caller} needs numbers or times along ${describeAxis(x.dims, axis)}, whose labels are text`,
  );
}

export function placesAlong(x: Labelled, axis: number, caller: string): Places {
  const labels = numericLabels(x, axis, caller);
  return labels ? placesOfLabels(labels) : { origin: 0, unit: 1 };
}

/**
 * How far the rounding of labels may have moved one of these sorted places.
 * It is never more than a hundredth of their mean step. `period` is one by which they may be shifted.
 */
export function slackOf(places: Float64Array, isFloat32: boolean, period = 0): number {
  const [first, last] = [places[0], places[places.length - 1]];
  const largest = Math.max(Math.abs(first), Math.abs(last), period);
  const step = Math.abs(last - first) / (places.length - 1) || Infinity;
  return Math.min(largest * (isFloat32 ? 2 ** -22 : 2 ** -40), step / 100) || 0;
}

/**
 * Whether labels rise (1) or fall (-1). It throws if they do neither, if one is missing, or if one occurs twice
 * and `mayRepeat` is false. `where` names the labels in errors.
 */
export function directionOf(
  labels: NDArray,
  where: string,
  caller: string,
  mayRepeat = false,
): 1 | -1 {
  const read = rawReader(labels);
  const refuse = (fault: string, quality = "sorted") =>
    invalid(`${caller} needs ${quality} labels along ${where}, but ${fault}`);
  let direction: 1 | -1 | undefined;
  for (let at = 0, previous = read(0) as Ordered; at < labels.data.length; at++) {
    const label = read(at);
    if (label === undefined || label === Infinity || label === -Infinity) {
      throw refuse(`the one at position ${at} is ${label ?? "missing"}`);
    }
    if (at > 0 && label === previous && !mayRepeat)
      throw refuse(`${labelText(labels, at)} is there twice`, "distinct");
    const own = label > previous ? 1 : label < previous ? -1 : direction;
    if (direction !== undefined && own !== direction) {
      throw refuse(
        `${labelText(labels, at)} at position ${at} follows ${labelText(labels, at - 1)}. Use sortBy`,
      );
    }
    [direction, previous] = [own, label];
  }
  return direction ?? 1;
}

/** As `directionOf`, for an axis. One without labels rises. */
export function directionAlong(
  x: Labelled,
  axis: number,
  caller: string,
  mayRepeat = false,
): 1 | -1 {
  const labels = numericLabels(x, axis, caller);
  if (!labels) return 1;
  return shared(["direction", labels, mayRepeat], () =>
    directionOf(labels, describeAxis(x.dims, axis), caller, mayRepeat),
  );
}

/** The nanoseconds of a duration such as "6h", which is to be measured along an axis of times. */
export function durationAlong(x: Labelled, axis: number, text: string, what: string): bigint {
  const nanoseconds = parseDuration(text);
  if (nanoseconds === undefined || nanoseconds < 0n) {
    const hint = /^\d*[MQY]/.test(text) ? ". Months and years differ in length, so give days" : "";
    throw invalid(
      `${what} must be a number or a duration such as "15min", "6h" or "30D", not ${quote(text)}${hint}`,
    );
  }
  const labels = dimensionLabels(x, x.dims[axis]);
  if (labels && timeUnitsOf(labels)) return nanoseconds;
  const cause = labels ? `its units are ${quote(labels.attrs.units)}` : "it has no labels";
  throw invalid(
    `${what} is the duration ${quote(text)}, but ${describeAxis(x.dims, axis)} holds no times: ${cause}`,
  );
}

/** Converts a distance along an axis, given in its labels' units or as a duration, to the units of its places. */
export function distanceAlong(
  x: Labelled,
  axis: number,
  { values, tick, unit }: Places,
  given: unknown,
  what: string,
): number {
  if (typeof given === "string")
    return inTicks(durationAlong(x, axis, given, what), tick as bigint);
  const distance = checkNumber(given, what, 0) / unit;
  // The factor allows for rounding, so that 1/24 of a day still spans a whole hour.
  if (tick !== undefined) return distance * (1 + 4 * Number.EPSILON);
  const labels = numericLabels(x, axis, what);
  return values && labels ? distance + distanceSlack(values, labels.dtype, distance) : distance;
}

/** A value for each position along one axis, repeated along the others. */
export const spreadAlong = (values: Float64Array, axis: number, shape: Shape) =>
  spreadOver(
    shared(["spread", values], () =>
      memoryNode(contiguousView(values, "float64", [values.length])),
    ),
    [axis],
    shape,
  );

/** Each element's place along an axis: its entry in `places`, or its position if `places` is undefined. */
export const placesNode = (places: Float64Array | undefined, axis: number, shape: Shape) =>
  places ? spreadAlong(places, axis, shape) : positionsNode(shape, [axis]);

/** The distance between neighbouring places, if that is the same throughout. */
export function evenStep(places: Float64Array | undefined): number | undefined {
  if (!places) return 1;
  const step = places[1] - places[0];
  return step && places.every((place, at) => at === 0 || place - places[at - 1] === step)
    ? step
    : undefined;
}

/** The axis given, or else the only one of dates, or failing that of durations. */
export function timeAxis(x: Labelled, axis: Axis | undefined, caller: string): number {
  const kinds = x.dims.map((name) => {
    const labels = dimensionLabels(x, name);
    return labels && timeUnitsOf(labels)?.kind;
  });
  const kind = kinds.includes("date") ? "date" : "duration";
  const isOnly = kinds.includes(kind) && kinds.indexOf(kind) === kinds.lastIndexOf(kind);
  return oneAxis(x, axis ?? (isOnly ? kinds.indexOf(kind) : undefined), caller);
}
