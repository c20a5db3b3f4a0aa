// A dimension as a picture shows it: its labels in rising order, at their own distances.
import type { Attrs } from "../array/attrs.js";
import type { CoordinateData } from "../array/labelled.js";
import { NOT_A_TIME } from "../time/scale.js";
import { timeScaleOf, timeUnitsOf } from "../time/units.js";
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

export const textOf = (value: unknown) => (typeof value === "string" ? value.trim() : "");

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
  const angle = angleOf(dimension);
  if (
    angle === "longitude" ||
    axis === "x" ||
    isCalled(/^(projection_)?x(_coordinate)?$|^[rn]?lon(gitude)?$/)
  )
    return "east";
  if (
    angle === "latitude" ||
    axis === "y" ||
    isCalled(/^(projection_)?y(_coordinate)?$|^[rn]?lat(itude)?$/)
  )
    return "north";
  return "";
}

const ANGLES = [
  { kind: "latitude", units: /^degrees?_?n/i, name: /^lat(itude)?(_?\d+)?$/i, most: 90.001 },
  { kind: "longitude", units: /^degrees?_?e/i, name: /^lon(g|gitude)?(_?\d+)?$/i, most: 720 },
] as const;

/** Says whether the labels are latitudes or longitudes. Undefined for any others, a rotated grid's included. */
function angleOf({ name, labels }: Dimension) {
  if (!labels || !("dtype" in labels)) return undefined;
  const [units, standard] = [labels.attrs.units, labels.attrs.standard_name].map(textOf);
  const reach = Math.max(...[0, -1].map((at) => Math.abs(Number(labels.data.at(at))) || 0));
  const isNamed = (own: (typeof ANGLES)[number]) =>
    /^(degrees?)?$/i.test(units) && (standard ? standard === own.kind : own.name.test(name));
  return ANGLES.find((own) => (own.units.test(units) || isNamed(own)) && reach <= own.most)?.kind;
}

function positionsOf(labels: Extract<CoordinateData, { dtype: unknown }>): Float64Array {
  const { data } = labels;
  if (!(data instanceof BigInt64Array || data instanceof BigUint64Array))
    return new Float64Array(data);
  const missing = timeUnitsOf(labels) ? NOT_A_TIME : undefined;
  const positions = new Float64Array(data.length);
  for (let at = 0; at < data.length; at++)
    positions[at] = data[at] === missing ? Number.NaN : Number(data[at]);
  return positions;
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

  const angle = angleOf(dimension);
  const given = positionsOf(labels);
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

export type Extent = readonly [low: number, high: number];

export const cellExtent = (axis: PlotAxis): Extent => [edgeAt(axis, 0), edgeAt(axis, axis.count)];

/** The least and the greatest finite value. If there is none, the first is the greater. */
export function finiteExtent(values: Float64Array): Extent {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (value < low && value > -Infinity) low = value;
    if (value > high && value < Infinity) high = value;
  }
  return [low, high];
}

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
