// Which attributes still hold after an operation.
import { type Attrs, copyAttrs, invalid, isRecord, quote, removalOf, reviseAttrs } from "#kernels";
import { DurationScale, hasEpoch, timeScaleOf, UNIT_NAMES } from "#kernels/time";
import { BOUNDS_ATTRIBUTES, VALID_RANGE_ATTRIBUTES } from "#zarr-io";

/**
 * How an operation's values relate to its input's.
 * - `same`: they are the same values, arranged or stored in another way.
 * - `within`: each is one of the input's, or lies between two of them, as a mean does.
 * - `units`: they are in the same units, but may lie outside the valid range.
 * - `difference`: as `units`, except that dates give durations.
 * - `total`: as `units`, except that dates give plain numbers.
 * - `other`: they are another quantity.
 */
export type Meaning = "same" | "within" | "units" | "difference" | "total" | "other";

const NO_ACTUAL_RANGE = removalOf(["actual_range"]);
const NO_RANGES = { ...NO_ACTUAL_RANGE, ...removalOf(VALID_RANGE_ATTRIBUTES) };
const NO_DATES = removalOf(["units", "calendar", "standard_name", "axis", ...BOUNDS_ATTRIBUTES]);

/** The attributes of durations in this unit. */
export const durationAttrs = (unit: bigint) => new DurationScale(unit).toAttrs();

export function attrsAfter(meaning: Meaning, attrs: Attrs): Attrs {
  if (meaning === "same") return attrs;
  if (meaning === "other") return {};
  if (meaning === "within") return reviseAttrs(attrs, NO_ACTUAL_RANGE);
  if (meaning === "units" || !hasEpoch(attrs)) return reviseAttrs(attrs, NO_RANGES);
  if (meaning === "total") return reviseAttrs(attrs, { ...NO_RANGES, ...NO_DATES });
  // A unit that `UNIT_NAMES` lacks, such as a week or a month, keeps the name that it has in `attrs.units`.
  const unit = timeScaleOf(attrs)?.unit ?? 0n;
  const duration = UNIT_NAMES.has(unit)
    ? durationAttrs(unit)
    : { units: String(attrs.units).trim().split(/\s/)[0] };
  return reviseAttrs(attrs, { ...NO_RANGES, ...NO_DATES, ...duration });
}

/** The attributes of labels that were made anew from a coordinate's, and so have no bounds. */
export const remadeAttrs = (attrs: Attrs) =>
  reviseAttrs(attrs, { ...NO_RANGES, ...removalOf(BOUNDS_ATTRIBUTES) });

/** Checks that the user's `attrs` are an object, and returns a copy of them. */
export function checkAttrs(attrs: unknown, what: string): Attrs {
  if (!isRecord(attrs)) throw invalid(`${what} must be an object, not ${quote(attrs)}`);
  try {
    return copyAttrs(attrs);
  } catch (error) {
    throw error instanceof RangeError
      ? invalid("an attribute contains itself, or is nested too deeply")
      : error;
  }
}
