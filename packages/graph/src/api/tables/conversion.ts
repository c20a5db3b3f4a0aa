// Chooses the type of column for an array's values, and converts them to it. Times go from counts
// in CF units to counts since 1970. `reading/restore.ts` goes the other way.
import {
  type Attrs,
  allocateData,
  type DType,
  isFloat,
  LazarrError,
  type TypedArray,
} from "#kernels";
import {
  floorDivide,
  isMissingTime,
  MAX_NANOSECONDS,
  NOT_A_TIME,
  type TimeUnits,
  timeUnitsOf,
} from "#kernels/time";
import { addon } from "#native";
import type { ColumnPart } from "#zarr-io";
import { type ColumnType, numberType, TEXT, TICKS, type Tick, textPart } from "./column.js";

export interface Conversion {
  readonly type: ColumnType;
  /** NaN and missing times become nulls. */
  convert(data: TypedArray): ColumnPart;
}

interface Header {
  readonly attrs: Attrs;
  readonly dtype: DType;
}

/** The units of time that both Parquet and Arrow have, from the longest down. */
const WRITTEN_TICKS = ["ms", "us", "ns"] as const;

function presentAmong(data: Float32Array | Float64Array): Uint8Array | undefined {
  const present = allocateData("uint8", data.length) as Uint8Array;
  return addon.flagPresent(data, present) < data.length ? present : undefined;
}

const asNumbers = (dtype: DType): Conversion => ({
  type: numberType(dtype),
  convert: (values) => ({
    values,
    present: isFloat(dtype) ? presentAmong(values as Float64Array) : undefined,
  }),
});

function asText(scale: TimeUnits): Conversion {
  function convert(data: TypedArray) {
    const texts = new Map<number | bigint, string>();
    return textPart(data.length, (row) => {
      const value = data[row];
      if (isMissingTime(value)) return null;
      return texts.get(value) ?? texts.set(value, scale.toText(value)).get(value);
    });
  }
  return { type: TEXT, convert };
}

const fitsInt64 = (count: bigint) => count > NOT_A_TIME && count < -NOT_A_TIME;

/** Whether a timestamp shows the date that the scale's calendar gives this instant. */
const showsDate = (scale: TimeUnits, instant: bigint) =>
  scale.kind === "duration" || scale.hasDateAt(instant);

function asTimes(scale: TimeUnits, tick: Tick): Conversion {
  const length = TICKS[tick];
  const kind = scale.kind === "date" ? "timestamp" : "duration";
  function countOf(value: number | bigint): bigint {
    const instant = scale.toInstant(value);
    if (!showsDate(scale, instant)) {
      throw new LazarrError(
        "UNSUPPORTED",
        `${scale.toText(value)} is a Julian date, which a timestamp would show as another day`,
      );
    }
    const count = floorDivide(instant + length / 2n, length);
    if (fitsInt64(count)) return count;
    throw new LazarrError("OVERFLOW", `${scale.toText(value)} does not fit a ${kind} in ${tick}`);
  }
  function convert(data: TypedArray): ColumnPart {
    const values = new BigInt64Array(data.length);
    let present: Uint8Array | undefined;
    for (let row = 0; row < data.length; row++) {
      if (isMissingTime(data[row])) {
        present ??= new Uint8Array(data.length).fill(1);
        present[row] = 0;
      } else {
        values[row] = row > 0 && data[row] === data[row - 1] ? values[row - 1] : countOf(data[row]);
      }
    }
    return { values, present };
  }
  return { type: { kind, tick }, convert };
}

/** The longest tick that counts every whole value of the scale exactly. */
const wholeTick = ({ unit, epoch }: TimeUnits) =>
  WRITTEN_TICKS.find((tick) => unit % TICKS[tick] === 0n && epoch % TICKS[tick] === 0n) ?? "ns";

/**
 * The conversion for labels, whose values are all known. Times take the longest tick that holds each exactly. They
 * stay numbers if no tick does, or if one is too large to be a time, as an unmasked fill value may be.
 */
export function labelConversion(header: Header, labels: TypedArray): Conversion {
  const scale = timeUnitsOf(header);
  if (scale === undefined) return asNumbers(header.dtype);
  let finest = WRITTEN_TICKS.indexOf(isFloat(header.dtype) ? "ms" : wholeTick(scale));
  const isWholeKnown = wholeTick(scale) === "ms";
  let [least, greatest]: (number | bigint | undefined)[] = [];
  for (const label of labels) {
    if (isMissingTime(label)) continue;
    const isTime = Math.abs(Number(label)) * Number(scale.unit) < MAX_NANOSECONDS;
    if (!isTime) return asNumbers(header.dtype);
    if (least === undefined || label < least) least = label;
    if (greatest === undefined || label > greatest) greatest = label;
    if (!isFloat(header.dtype) || (isWholeKnown && Number.isInteger(label))) continue;
    const instant = scale.toInstant(label);
    while (instant % TICKS[WRITTEN_TICKS[finest]] !== 0n) finest++;
  }
  const tick = WRITTEN_TICKS[finest];
  const ends = [least, greatest].flatMap((end) => (end === undefined ? [] : scale.toInstant(end)));
  const isGregorian = scale.kind === "duration" || scale.isGregorian;
  if (!isGregorian || !ends.every((end) => showsDate(scale, end))) return asText(scale);
  const fits = ends.every((end) => fitsInt64(end / TICKS[tick]));
  return fits ? asTimes(scale, tick) : asNumbers(header.dtype);
}

/**
 * The conversion for values that are not known until they are computed. A wave's period in seconds, or a count of
 * days, stays a number: as in xarray, a duration must have the attribute `dtype`, or be int64.
 */
export function valueConversion(header: Header): Conversion {
  const { dtype, attrs } = header;
  const scale = timeUnitsOf(header);
  const isMarked = dtype === "int64" || String(attrs.dtype).startsWith("timedelta");
  if (scale === undefined || (scale.kind === "duration" && !isMarked)) return asNumbers(dtype);
  if (scale.kind === "date" && !scale.isGregorian) return asText(scale);
  const tick = wholeTick(scale);
  return asTimes(scale, tick === "ms" && isFloat(dtype) ? "us" : tick);
}
