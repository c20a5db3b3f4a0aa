// A dimension as a picture shows it: its labels in rising order, at their own distances.
import type { TypedArray } from "#native";
import { type Attrs, textOf } from "../../array/attrs.js";
import { geographicAngleOf, mapAxisOf } from "../../array/geography.js";
import type { CoordinateData } from "../../array/labelled.js";
import { invalid, quote } from "../../check/errors.js";
import { timeScaleOf } from "../../time/units.js";
import { type Extent, finiteExtent, numbersOf } from "../values.js";
import { degreeTicks, integerTicks, type Ticker, textTicks, valueTicker } from "./ticks.js";

/** A dimension of the array, and the coordinate by which it is shown, if it has one. */
export interface Dimension {
  readonly axis: number;
  readonly length: number;
  readonly name: string;
  readonly labels: CoordinateData | undefined;
}

/** A rank counts the positions that have a label, from the least label up. */
export interface PlotAxis extends Dimension {
  readonly count: number;
  /** The array's index at each rank. Undefined if the ranks are the indices. */
  readonly order: Float64Array | undefined;
  positionAt(rank: number): number;
  readonly ticker: Ticker;
  readonly title: string;
}

/** The units as a reader needs them. Dates show theirs in the ticks. */
export const shownUnits = (attrs: Attrs) => (timeScaleOf(attrs) ? "" : textOf(attrs.units));

export const nameOf = (attrs: Attrs) => textOf(attrs.long_name) || textOf(attrs.standard_name);

export const withUnits = (name: string, units: string) =>
  name && units ? `${name} [${units}]` : name || units;

/** Which way a dimension runs in space, by CF's attributes or failing those by its name. */
export function directionOf(dimension: Dimension): "east" | "north" | "up" | "down" | "" {
  const attrs = dimension.labels?.attrs ?? {};
  const [name, standard, axis, positive] = [
    dimension.name,
    attrs.standard_name,
    attrs.axis,
    attrs.positive,
  ].map((text) => textOf(text).toLowerCase());
  const isCalled = (pattern: RegExp) => pattern.test(name) || pattern.test(standard);
  if (positive === "up" || positive === "down") return positive;
  const isPressure = /^(h?pa|mb(ar)?|millibars?|dbar)$/i.test(textOf(attrs.units));
  if (isPressure || isCalled(/^depth/)) return "down";
  if (axis === "z" || isCalled(/^(z$|height|altitude)/)) return "up";
  const mapAxis = mapAxisOf({ name, attrs });
  return mapAxis ? ({ x: "east", y: "north" } as const)[mapAxis] : "";
}

const MOST_DEGREES = { latitude: 90.001, longitude: 720 };

/** Whether the labels are to be shown as latitudes or longitudes. They are not if they reach too far for that. */
function angleOf({ name, labels }: Dimension, [low, high]: Extent) {
  const angle = geographicAngleOf({ name, attrs: labels?.attrs ?? {} });
  return angle && Math.max(-low, high) <= MOST_DEGREES[angle] ? angle : undefined;
}

const isRising = (positions: Float64Array) =>
  positions.every((position, at) => Number.isFinite(position) && !(position < positions[at - 1]));

/** Longitudes such as 350, 355, 0, 5 become 350, 355, 360, 365, so that neighbours stay neighbours. */
function unwrapped(longitudes: Float64Array): Float64Array {
  const moved = risingAcrossSeam(longitudes);
  return isRising(moved) ? moved : risingAcrossSeam(longitudes.toReversed()).reverse();
}

function risingAcrossSeam(longitudes: Float64Array): Float64Array {
  const wrap = longitudes.findIndex((degrees, at) => degrees < longitudes[at - 1] - 180);
  const moved = longitudes.map((degrees, at) => (wrap > 0 && at >= wrap ? degrees + 360 : degrees));
  return isRising(moved) ? moved : longitudes;
}

function risingOrder(positions: Float64Array): Float64Array {
  const indices = positions.map((_, at) => at).filter((at) => Number.isFinite(positions[at]));
  return indices.sort((a, b) => positions[a] - positions[b] || a - b);
}

export const tooClose = (name: string) =>
  invalid(
    `the labels of ${quote(name)} are too close together for their size. Subtract the first from them with assignCoords`,
  );

/** Refuses 64-bit labels if rounding them to float64 could move them by over a thousandth of the axis. */
function checkResolution(name: string, data: TypedArray, [low, high]: Extent): void {
  const rounding = Math.max(-low, high) * Number.EPSILON;
  if (typeof data[0] !== "bigint" || rounding <= 2 || high - low > 1000 * rounding) return;
  // A missing time is the least int64, which lies below `low`.
  const present = (data as BigInt64Array).filter((label) => Number(label) >= low);
  if (present.some((label) => label !== present[0])) throw tooClose(name);
}

export function plotAxis(dimension: Dimension): PlotAxis {
  const { length, name, labels } = dimension;
  const byIndex = {
    ...dimension,
    count: length,
    order: undefined,
    positionAt: Number,
    title: name,
  };
  if (!labels) return { ...byIndex, ticker: integerTicks };
  if (!("dtype" in labels)) return { ...byIndex, ticker: textTicks(labels.data) };

  const given = numbersOf(labels);
  const extent = finiteExtent(given);
  checkResolution(name, labels.data, extent);
  const angle = angleOf(dimension, extent);
  const positions = angle === "longitude" ? unwrapped(given) : given;
  const order = isRising(positions) ? undefined : risingOrder(positions);
  const isDate = timeScaleOf(labels.attrs) !== undefined;
  const dtype = positions.every(Number.isInteger) ? "int64" : "float64";
  return {
    ...dimension,
    count: order?.length ?? length,
    order,
    positionAt: order ? (rank) => positions[order[rank]] : (rank) => positions[rank],
    ticker: angle ? degreeTicks(angle) : valueTicker({ attrs: labels.attrs, dtype }),
    title: angle
      ? ""
      : withUnits((!isDate && nameOf(labels.attrs)) || name, shownUnits(labels.attrs)),
  };
}

/** Where the cell of a rank starts, halfway to its neighbour. The rank `count` gives the end of the last. */
export function edgeAt({ count, positionAt }: PlotAxis, rank: number): number {
  if (count === 1)
    return positionAt(0) + (rank - 0.5) * Math.max(1, Math.abs(positionAt(0)) * 1e-12);
  if (rank === 0) return 1.5 * positionAt(0) - 0.5 * positionAt(1);
  if (rank === count) return 1.5 * positionAt(count - 1) - 0.5 * positionAt(count - 2);
  return (positionAt(rank - 1) + positionAt(rank)) / 2;
}

export const cellExtent = (axis: PlotAxis): Extent => [edgeAt(axis, 0), edgeAt(axis, axis.count)];

/** Arithmetic could overflow on an extent that reaches beyond this, or is shorter than its inverse. */
const LARGEST = 1e300;

/** The extent within the limits that were asked for, with some length even if the values have none. */
export function limited([least, most]: Extent, vmin?: number, vmax?: number): Extent {
  const [low, high] = [vmin ?? least, vmax ?? most].map((end) =>
    Math.min(Math.max(end, -LARGEST), LARGEST),
  );
  if (high - low > 1 / LARGEST) return [low, high];
  const marginAt = (end: number) => (Math.abs(end) > 1e4 / LARGEST ? Math.abs(end) * 1e-3 : 1);
  if (vmin !== undefined) return [low, low + marginAt(low)];
  if (vmax !== undefined) return [high - marginAt(high), high];
  const middle = least <= most ? low : 0;
  return [middle - marginAt(middle), middle + marginAt(middle)];
}
