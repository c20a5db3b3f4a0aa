// A NetCDF file as its two readers describe it, whether it is classic or NetCDF-4.

import { Buffer } from "node:buffer";
import { arrayType, type DType, itemSize, type Shape } from "#kernels";
import type { Extension } from "../../metadata/fields.js";
import { halfOfBits, type Scalar } from "../../metadata/fill-value.js";
import { Numeral } from "../../metadata/json.js";
import type { Entry } from "../manifest.js";

/** In the file's order. Floats are `Numeral`s, so that whole ones stay floats. */
export type Attributes = Map<string, unknown>;

export interface NumberFormat {
  readonly dtype: DType | "float16";
  readonly isBigEndian: boolean;
}

export interface Chunking {
  readonly shape: Shape;
  /** The filters and compressors after the bytes themselves. */
  readonly codecs: readonly Extension[];
  /** Undefined for a chunk that was never written. */
  at(index: readonly number[]): Promise<Entry | undefined>;
}

export type Content =
  | ({ readonly kind: "numbers"; readonly fill: Scalar; readonly chunks: Chunking } & NumberFormat)
  /** One byte for each element. The last axis may spell out words. */
  | { readonly kind: "characters"; read(): Promise<Uint8Array> }
  | { readonly kind: "strings"; read(): Promise<string[]> }
  /** `feature` names what keeps it from being read. */
  | { readonly kind: "refused"; readonly feature: string };

export interface Variable {
  readonly name: string;
  readonly dims: readonly string[];
  readonly shape: Shape;
  readonly attributes: Attributes;
  readonly content: Content;
}

export interface Group {
  /** The path from the root group, whose own path is "". */
  readonly path: string;
  readonly attributes: Attributes;
  readonly variables: readonly Variable[];
}

export interface Netcdf {
  readonly format: string;
  readonly groups: readonly Group[];
}

export const widthOf = ({ dtype }: NumberFormat) => (dtype === "float16" ? 2 : itemSize(dtype));

/** A copy in its own buffer, turned from the format's byte order to the machine's, or back. */
export function swapped(bytes: Uint8Array, format: NumberFormat): Uint8Array<ArrayBuffer> {
  const [copy, width] = [Buffer.from(Uint8Array.from(bytes).buffer), widthOf(format)];
  if (format.isBigEndian && width > 1) copy[`swap${(8 * width) as 16 | 32 | 64}`]();
  return copy;
}

export function numbersIn(bytes: Uint8Array, format: NumberFormat): Scalar[] {
  const copy = swapped(bytes, format);
  return format.dtype === "float16"
    ? Array.from(new Uint16Array(copy.buffer), halfOfBits)
    : [...new (arrayType(format.dtype))(copy.buffer)];
}

/** An attribute's value as netCDF's libraries give it: a single value is not wrapped in a list. */
export const attributeOf = (values: readonly unknown[]) =>
  values.length === 1 ? values[0] : values;

export function numberAttribute(bytes: Uint8Array, format: NumberFormat): unknown {
  const spell = (value: Scalar) =>
    format.dtype.startsWith("float") ? Numeral.float(Number(value)) : value;
  return attributeOf(
    numbersIn(bytes, format).map<unknown>(format.dtype === "bool" ? Boolean : spell),
  );
}
