// When two coordinates hold the same labels.
import { Buffer } from "node:buffer";
import { isMissingTime } from "../time/scale.js";
import { hasEpoch, type TimeUnits, timeUnitsOf } from "../time/units.js";
import type { Coordinate } from "./ndarray.js";

type Label = number | bigint | string;

const bytesOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView) =>
  Buffer.from(buffer, byteOffset, byteLength);

/** Whether both hold the same bits, which is far quicker to learn than comparing label by label. */
export function sameBits({ data: a }: Coordinate, { data: b }: Coordinate): boolean {
  if (a === b) return true;
  if (!ArrayBuffer.isView(a) || !ArrayBuffer.isView(b)) {
    return a.length === b.length && Array.prototype.every.call(a, (own, at) => own === b[at]);
  }
  if (a.constructor !== b.constructor || a.length !== b.length) return false;
  return (a.buffer === b.buffer && a.byteOffset === b.byteOffset) || bytesOf(a).equals(bytesOf(b));
}

function samePlain(own: Label, other: Label): boolean {
  if (typeof own === "string" || typeof other === "string") return own === other;
  return Number.isNaN(own) ? Number.isNaN(other) : own <= other && own >= other;
}

/** Whether an instant means the same in both calendars, as far as that can be told without knowing the instant. */
export const shareInstants = (a: TimeUnits, b: TimeUnits) =>
  a.calendar === b.calendar ||
  (a.kind === "date" && b.kind === "date" && a.isGregorian && b.isGregorian);

/** Times in different calendars are equal if they read the same. */
function sameTime(a: TimeUnits, b: TimeUnits) {
  const isShared = shareInstants(a, b);
  return (own: Label, other: Label) => {
    const [x, y] = [own, other] as (number | bigint)[];
    if (isMissingTime(x) || isMissingTime(y)) return isMissingTime(x) && isMissingTime(y);
    const instant = a.toInstant(x);
    const agree =
      a.calendar === b.calendar ||
      (isShared && [a, b].every((units) => units.kind === "date" && units.hasDateAt(instant)));
    return agree ? instant === b.toInstant(y) : a.toText(x) === b.toText(y);
  };
}

/**
 * Whether `a` and `b` are dates in different units that cannot be converted, such as months since two different dates.
 */
export const haveUnknownEpochs = (a: Coordinate, b: Coordinate) =>
  hasEpoch(a.attrs) &&
  hasEpoch(b.attrs) &&
  (a.attrs.units !== b.attrs.units || a.attrs.calendar !== b.attrs.calendar) &&
  !(timeUnitsOf(a) && timeUnitsOf(b));

/**
 * The first position at which the labels differ, or -1. Dtypes do not matter, missing labels are
 * equal, and times are equal if they are the same instants, whatever their units.
 */
export function firstDifference(a: Coordinate, b: Coordinate): number {
  if (a === b) return -1;
  if (haveUnknownEpochs(a, b)) return 0;
  const [own, other] = [timeUnitsOf(a), timeUnitsOf(b)];
  const areTimes = own !== undefined && other !== undefined;
  const countAlike = !areTimes || (own.calendar === other.calendar && own.countsLike(other));
  if (countAlike && sameBits(a, b)) return -1;
  const sameInstant = areTimes ? sameTime(own, other) : undefined;
  const length = Math.min(a.data.length, b.data.length);
  for (let at = 0; at < length; at++) {
    const [x, y] = [a.data[at], b.data[at]];
    if (!(countAlike && samePlain(x, y)) && !sameInstant?.(x, y)) return at;
  }
  return a.data.length === b.data.length ? -1 : length;
}

export const sameLabels = (a: Coordinate, b: Coordinate) => firstDifference(a, b) < 0;

/**
 * Whether one coordinate may be stored in place of the other. This is stricter about units and calendars than
 * `sameLabels`.
 */
export function areInterchangeable(a: Coordinate, b: Coordinate): boolean {
  const [own, other] = [timeUnitsOf(a), timeUnitsOf(b)];
  if (own && other) return shareInstants(own, other) && sameLabels(a, b);
  if (own?.kind === "date" || other?.kind === "date") return false;
  const units = [a.attrs.units ?? b.attrs.units, b.attrs.units ?? a.attrs.units];
  return String(units[0]) === String(units[1]) && sameLabels(a, b);
}
