// CF states the valid range of packed values in packed units, so packing and unpacking must convert these too.
import { type Attrs, integerRange, isFloat, isMarkedFloat, itemSize, markFloats } from "#kernels";
import type { Decoding, Packing } from "./packing.js";

export const VALID_RANGE_ATTRIBUTES = ["valid_range", "valid_min", "valid_max"] as const;

type Conversion = (limit: number) => number;

const isNumeric = (value: unknown) => typeof value === "number" || typeof value === "bigint";

/** The changes that convert each limit. A negative scale makes the least one the greatest. */
function convertedRange(
  attrs: Attrs,
  convert: Conversion,
  flips: boolean,
  areFloats: boolean,
): Attrs {
  const limit = (name: string) => {
    const [value] = [attrs[name]].flat();
    return isNumeric(value) ? convert(Number(value)) : undefined;
  };
  const { valid_range: range } = attrs;
  const isRange = Array.isArray(range) && range.every(isNumeric);
  const limits = isRange ? range.map((own) => convert(Number(own))).sort((a, b) => a - b) : [];
  const changes = {
    valid_range: isRange ? markFloats(limits, areFloats ? ["0", "1"] : []) : undefined,
    valid_min: limit(flips ? "valid_max" : "valid_min"),
    valid_max: limit(flips ? "valid_min" : "valid_max"),
  };
  return markFloats(changes, areFloats ? VALID_RANGE_ATTRIBUTES : []);
}

/**
 * Whether the valid range is given as floats. Many files break CF's rule, and give floats in the unpacked units for
 * values that are packed as integers.
 */
function hasFloatLimits(attrs: Attrs): boolean {
  const isFloatAt = (holder: object, key: string | number) => {
    const value = Reflect.get(holder, key);
    return isMarkedFloat(holder, key) || (typeof value === "number" && !Number.isInteger(value));
  };
  return VALID_RANGE_ATTRIBUTES.some((name) => {
    const value = attrs[name];
    return Array.isArray(value)
      ? value.some((_, at) => isFloatAt(value, at))
      : isFloatAt(attrs, name);
  });
}

/** The changes that put the valid range into the units of the decoded values. */
export function unpackedRange(attrs: Attrs, stored: Decoding["dtype"], decoding: Decoding): Attrs {
  const { unsigned, scale, offset } = decoding;
  const scales = scale !== undefined || offset !== undefined;
  if ((!scales && !unsigned) || (!isFloat(stored) && hasFloatLimits(attrs))) return {};
  const wrap = unsigned?.startsWith("u") ? 2 ** (8 * itemSize(unsigned)) : 0;
  const unpack = (limit: number) =>
    (limit < 0 ? limit + wrap : limit) * (scale ?? 1) + (offset ?? 0);
  return convertedRange(attrs, unpack, (scale ?? 1) < 0, scales);
}

/** The changes that put the valid range into the units of the packed values. */
export function packedRange(attrs: Attrs, { dtype, scale = 1, offset = 0 }: Packing): Attrs {
  const [least, greatest] = integerRange(dtype).map(Number);
  const pack = (limit: number) =>
    Math.min(Math.max(Math.round((limit - offset) / scale), least), greatest) + 0;
  return convertedRange(attrs, pack, scale < 0, false);
}
