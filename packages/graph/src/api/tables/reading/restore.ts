// Turns the values of a column into those of an array: nulls become NaN, and times become counts in
// CF units. Those are the units that the array had, if a description has them and they fit.
import {
  type Attrs,
  arrayType,
  type DType,
  fits,
  isBigInt,
  isFloat,
  LazarrError,
  mergeAttrs,
  type TypedArray,
} from "#kernels";
import {
  DurationScale,
  MAX_NANOSECONDS,
  NOT_A_TIME,
  type TimeUnits,
  timeUnitsOf,
  UNIT_NAMES,
} from "#kernels/time";
import { TICKS, type TimeType } from "../column.js";
import type { ColumnDescription } from "../description.js";
import type { InputColumn } from "./input.js";

export interface Restored {
  readonly data: TypedArray;
  readonly dtype: DType;
  readonly attrs: Attrs;
}

/** How far the time of a float may lie from the one that it stands for, in nanoseconds. */
const MOST_FLOAT_ERROR = 1000;

/** Puts NaN in place of nulls, which makes integers and booleans float64. It may change `data`. */
function withNaN(data: TypedArray, dtype: DType, present: Uint8Array | undefined) {
  if (present === undefined) return { data, dtype };
  const floats = isFloat(dtype) ? (data as Float64Array) : new Float64Array(data.length);
  for (let at = 0; at < data.length; at++) {
    if (present[at] === 0) floats[at] = Number.NaN;
    else if (floats !== data) floats[at] = Number(data[at]);
    if (present[at] === 0 || !isBigInt(dtype) || BigInt(floats[at]) === data[at]) continue;
    throw new LazarrError(
      "OVERFLOW",
      `it has gaps, so it needs float64, which cannot hold its value ${data[at]}. Leave it out with the option columns`,
    );
  }
  return { data: floats, dtype: isFloat(dtype) ? dtype : "float64" };
}

/** The count of an instant in `dtype`, or undefined if that would stand for another time. */
function countOf(instant: bigint, scale: TimeUnits, dtype: DType): number | bigint | undefined {
  const elapsed = instant - scale.epoch;
  if (!(Math.abs(Number(elapsed)) < MAX_NANOSECONDS)) return undefined;
  if (isFloat(dtype)) {
    const exact = scale.fromInstant(instant);
    const count = dtype === "float32" ? Math.fround(exact) : exact;
    return Math.abs(Number(scale.toInstant(count) - instant)) <= MOST_FLOAT_ERROR
      ? count
      : undefined;
  }
  const count = elapsed / scale.unit;
  if (count * scale.unit !== elapsed || !fits(count, dtype)) return undefined;
  return isBigInt(dtype) ? count : Number(count);
}

function parsed(scale: TimeUnits, text: string): bigint | undefined {
  try {
    return scale.spanOf(text).start;
  } catch {
    return undefined;
  }
}

/** Converts times back to the units and dtype in the description. Undefined unless every time fits those. */
function asDescribed(
  column: InputColumn,
  { attrs, dtype }: ColumnDescription,
): Restored | undefined {
  const { type, values, codes, present } = column;
  const scale = timeUnitsOf({ attrs, dtype });
  if (!scale || !dtype || type.kind === "number") return undefined;
  const instants = type.kind === "text" && (values as string[]).map((text) => parsed(scale, text));
  const tick = type.kind === "text" ? 0n : TICKS[type.tick];
  const data = new (arrayType(dtype))((codes ?? values).length);
  for (let at = 0; at < data.length; at++) {
    if (present?.[at] === 0) continue;
    const instant = instants ? instants[codes?.[at] ?? at] : (values[at] as bigint) * tick;
    const count = instant === undefined ? undefined : countOf(instant, scale, dtype);
    if (count === undefined) return undefined;
    // A timestamp shows a Gregorian date, which other calendars would call by another name.
    if (!instants && scale.kind === "date" && !scale.hasDateAt(instant as bigint)) return undefined;
    data[at] = count;
  }
  if (dtype !== "int64") return { ...withNaN(data, dtype, present), attrs };
  return { data: withNotATime(data as BigInt64Array, present), dtype, attrs };
}

function withNotATime(data: BigInt64Array, present: Uint8Array | undefined): BigInt64Array {
  for (let at = 0; present && at < data.length; at++) if (present[at] === 0) data[at] = NOT_A_TIME;
  return data;
}

function timeAttrs({ kind, tick }: TimeType): Attrs {
  if (kind === "duration") return new DurationScale(TICKS[tick]).toAttrs();
  const units = `${UNIT_NAMES.get(TICKS[tick])} since 1970-01-01`;
  return { units, calendar: "proleptic_gregorian" };
}

/** Converts a column to an array's values, or gives undefined for text that stays text. It may change the column. */
export function restore(
  column: InputColumn,
  description?: ColumnDescription,
): Restored | undefined {
  const { type, values, present } = column;
  const attrs = description?.attrs ?? column.attrs ?? {};
  if (type.kind === "number")
    return { ...withNaN(values as TypedArray, type.dtype, present), attrs };
  const described = description && asDescribed(column, description);
  if (described || type.kind === "text") return described;
  const data = withNotATime(values as BigInt64Array, present);
  return { data, dtype: "int64", attrs: mergeAttrs(attrs, timeAttrs(type)) };
}

/** The attributes of text. Dates that could not be read have no units any more. */
export const textAttrs = (column: InputColumn, description?: ColumnDescription): Attrs =>
  description?.dtype
    ? mergeAttrs(description.attrs, { units: undefined })
    : (description?.attrs ?? column.attrs ?? {});
