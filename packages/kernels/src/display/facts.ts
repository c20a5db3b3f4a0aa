// The facts that a terminal and a notebook both show about an array. Nothing here is escaped yet.
import { inspect } from "node:util";
import { LazarrError } from "#native";
import type { Attrs } from "../array/attrs.js";
import type { Dims } from "../array/axes.js";
import type { DType } from "../array/dtype.js";
import type { ArrayHeader, CoordinateData, CoordinateTables } from "../array/labelled.js";
import { bytesOf, formatShape, type Shape } from "../array/view.js";
import { NOT_A_TIME } from "../time/scale.js";
import { timeScaleOf, timeUnitsOf } from "../time/units.js";
import { counted, excerpt, formatBytes, formatValue, shortened } from "./words.js";

/** A table with a title. Its first column names the rows. */
export interface Section {
  readonly title: string;
  readonly rows: readonly (readonly string[])[];
}

const LONGEST_LABEL = 40;

/** Such as "(time: 132, lat: 25)". */
export function formatSizes(dims: Dims, shape: Shape): string {
  const sizes = dims.map((name, axis) => (name === null ? "" : `${name}: `) + shape[axis]);
  return `(${sizes.join(", ")})`;
}

export function formatChunks(count: number, longest: Shape, dtype: DType): string {
  const each = `${formatShape(longest)} and ${formatBytes(bytesOf(longest, dtype))}`;
  return `${counted(count, "chunk")} of ${count > 1 ? "up to " : ""}${each}`;
}

/** A time as an ISO string; undefined for any other label, and for a fill value among times. */
export function timeAt(coordinate: CoordinateData, index: number): string | undefined {
  const label = coordinate.data[index];
  const units = timeUnitsOf(coordinate);
  if (typeof label === "string" || units === undefined) return undefined;
  if (label === NOT_A_TIME) return "NaT";
  try {
    return units.kind === "date" ? units.toText(label) : undefined;
  } catch (error) {
    if (error instanceof LazarrError) return undefined;
    throw error;
  }
}

export function formatLabel(coordinate: CoordinateData, index: number): string {
  if (!("dtype" in coordinate)) return shortened(coordinate.data[index], LONGEST_LABEL);
  const time = timeAt(coordinate, index)?.replace(/(T00:00)?:00$/, "");
  return time ?? formatValue(coordinate.data[index], coordinate.dtype);
}

function coordinateRow(name: string, coordinate: CoordinateData): string[] {
  const { data, attrs } = coordinate;
  const scale = timeScaleOf(attrs);
  const labels = excerpt(data.length, scale ? 1 : 3, 1).map((index) =>
    index === null ? "…" : formatLabel(coordinate, index),
  );
  const units = typeof attrs.units === "string" ? shortened(attrs.units, LONGEST_LABEL) : "";
  return [
    name,
    "dtype" in coordinate ? coordinate.dtype : "string",
    labels.join(", ").replace(", …,", " …"),
    scale ? scale.calendar.replace(/^(standard|proleptic_gregorian)$/, "") : units,
  ];
}

export const coordinateSection = ({ coords }: Pick<CoordinateTables, "coords">): Section => ({
  title: "Coordinates",
  rows: Object.entries(coords).map(([name, coordinate]) => coordinateRow(name, coordinate)),
});

function auxiliaryRow(name: string, coordinate: CoordinateData | ArrayHeader): string[] {
  const dims = `(${coordinate.dims.join(", ")})`;
  if (!("data" in coordinate)) return [name, dims, coordinate.dtype, "not yet read", ""];
  return coordinateRow(name, coordinate).toSpliced(1, 0, dims);
}

/** Two sections: the coordinates of the dimensions, and the auxiliary coordinates. */
export const coordinateSections = (labels: CoordinateTables) => [
  coordinateSection(labels),
  {
    title: "Other coordinates",
    rows: Object.entries(labels.auxCoords).map(([name, own]) => auxiliaryRow(name, own)),
  },
];

/** The first `most` attributes, each cut to `longest` characters. */
export function attributeSection(attrs: Attrs, most = Infinity, longest = Infinity): Section {
  const entries = Object.entries(attrs);
  const rows = entries.slice(0, most).map(([name, value]) => {
    const text =
      typeof value === "string" ? value : inspect(value, { breakLength: Infinity, compact: true });
    return [shortened(name, longest), shortened(text, longest)];
  });
  if (entries.length > most) rows.push(["…", `${entries.length - most} more`]);
  return { title: "Attributes", rows };
}
