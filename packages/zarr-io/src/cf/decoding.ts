// The CF conventions for missing and packed values, as xarray reads them.

import { Buffer } from "node:buffer";
import {
  type Attrs,
  type DType,
  isFloat,
  isSigned,
  isUnsigned,
  itemSize,
  mergeAttrs,
  removalOf,
  reviseAttrs,
} from "#kernels";
import { NOT_A_TIME, timeUnitsOf } from "#kernels/time";
import type { ArrayMetadata } from "../metadata/array-metadata.js";
import { dtypeOf, type NumberType } from "../metadata/data-type.js";
import type { ZarrNode } from "../metadata/documents.js";
import { badField } from "../metadata/fields.js";
import { asElement, type Scalar, toScalar } from "../metadata/fill-value.js";
import { timeUnits } from "./numpy-time.js";
import type { Decoding } from "./packing.js";
import { PACKING_ATTRIBUTES } from "./packing.js";
import { unpackedRange } from "./valid-range.js";

const without = (attrs: Attrs, hidden: (name: string) => boolean): Attrs =>
  mergeAttrs(attrs, removalOf(Object.keys(attrs).filter(hidden)));

/** The attributes that are the user's, and not a writer's bookkeeping. */
export const visibleAttributes = ({ attributes }: ZarrNode) =>
  without(attributes, (name) => /^(_ARRAY_DIMENSIONS$|_nczarr_|_NCProperties$)/i.test(name));

/** In format 3 xarray writes a float's `_FillValue` as base64 of a float64. */
export function floatAsBase64(value: number): string {
  return Buffer.from(Float64Array.of(value).buffer).toString("base64");
}

function storedAttributes(node: ZarrNode, metadata: ArrayMetadata, type: NumberType): Attrs {
  const attrs = visibleAttributes(node);
  const isXarrays = node.format === 2 && "_ARRAY_DIMENSIONS" in node.attributes;
  if (isXarrays && (node.document.fill_value ?? null) !== null && type.name !== "bool") {
    return mergeAttrs(attrs, { _FillValue: metadata.fill });
  }
  if (typeof attrs._FillValue === "string" && /^[\w+/]{11}=$/.test(attrs._FillValue)) {
    return mergeAttrs(attrs, {
      _FillValue: Buffer.from(attrs._FillValue, "base64").readDoubleLE(),
    });
  }
  return attrs;
}

function reinterpretation(flag: unknown, dtype: DType): DType | undefined {
  const [value] = [flag].flat();
  const text = typeof value === "object" ? undefined : String(value).toLowerCase();
  if (text === "true" && isSigned(dtype)) return `u${dtype}` as DType;
  return text === "false" && isUnsigned(dtype) ? (dtype.slice(1) as DType) : undefined;
}

function factor(attrs: Attrs, name: string): number | undefined {
  if ((attrs[name] ?? null) === null) return undefined;
  const values = [attrs[name]].flat();
  const value = Number(toScalar(values[0]));
  if (values.length !== 1 || !Number.isFinite(value)) throw badField(name, "a number", attrs[name]);
  return value;
}

/** `marker` as the stored bits would read, or undefined if no element can equal it. */
function markerAs(marker: Scalar, type: NumberType, unsigned: DType | undefined) {
  const element = asElement(marker, type.name);
  if (unsigned === undefined) {
    const overflowed = Number.isFinite(Number(marker)) && !Number.isFinite(Number(element));
    return overflowed ? undefined : element;
  }
  if (element === undefined) return asElement(marker, unsigned);
  const wrap = isSigned(unsigned) ? BigInt.asIntN : BigInt.asUintN;
  return asElement(wrap(8 * type.size, BigInt(element)), unsigned);
}

function decodingOf(attrs: Attrs, type: NumberType): Decoding | undefined {
  const stored = dtypeOf(type);
  if (stored === "bool") return undefined;
  const unsigned = reinterpretation(attrs._Unsigned, stored);
  const scale = factor(attrs, "scale_factor");
  const offset = factor(attrs, "add_offset");
  const markers = [attrs._FillValue, attrs.missing_value]
    .flat()
    .flatMap((value) => toScalar(value) ?? [])
    .filter((marker) => !Number.isNaN(marker));
  const missing = [...new Set(markers.flatMap((marker) => markerAs(marker, type, unsigned) ?? []))];

  if (scale !== undefined || offset !== undefined) {
    return { unsigned, missing, scale, offset, dtype: "float64" };
  }
  if (markers.length > 0) {
    const dtype = isFloat(stored) ? stored : itemSize(stored) <= 2 ? "float32" : "float64";
    return { unsigned, missing, dtype };
  }
  // This is how xarray keeps booleans in formats that have none.
  if (attrs.dtype === "bool" && stored === "int8") return { missing, dtype: "bool" };
  return unsigned && { unsigned, missing, dtype: unsigned };
}

/**
 * Gives an array's attributes as the user sees them, and the CF decoding of its values if `decode` is set. A decoded
 * array loses the packing attributes, or a later reader would apply them twice.
 */
export function interpret(
  node: ZarrNode,
  metadata: ArrayMetadata,
  type: NumberType,
  decode: boolean,
): { attrs: Attrs; decoding: Decoding | undefined } {
  if (type.time !== undefined) {
    const { attrs, scale } = timeUnits(type.time);
    const own = visibleAttributes(node);
    // Without the attribute `dtype`, xarray would take the durations of a copy for plain numbers.
    const units = timeUnitsOf({ attrs, dtype: "int64" });
    const marker = units?.kind === "duration" ? { dtype: units.toAttrs().dtype } : {};
    const withUnits = reviseAttrs(mergeAttrs(own, attrs), marker);
    if (!decode) {
      const countsUnits = scale === undefined && !["Y", "M"].includes(type.time.unit);
      return { attrs: countsUnits ? withUnits : own, decoding: undefined };
    }
    const decoding = { missing: [NOT_A_TIME], scale, dtype: "float64" } as const;
    return { attrs: withUnits, decoding };
  }

  const attrs = storedAttributes(node, metadata, type);
  if (!decode) return { attrs, decoding: undefined };
  const decoding = decodingOf(attrs, type);
  const isSpent = (name: string) =>
    PACKING_ATTRIBUTES.includes(name) || (name === "dtype" && decoding?.dtype === "bool");
  const range = decoding ? unpackedRange(attrs, dtypeOf(type), decoding) : {};
  return { attrs: reviseAttrs(without(attrs, isSpent), range), decoding };
}
