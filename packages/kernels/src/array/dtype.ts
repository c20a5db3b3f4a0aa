import type { TypedArray } from "#native";
import { checkChoice } from "../check/values.js";

const ARRAY_TYPES = {
  bool: Uint8Array,
  int8: Int8Array,
  int16: Int16Array,
  int32: Int32Array,
  int64: BigInt64Array,
  uint8: Uint8Array,
  uint16: Uint16Array,
  uint32: Uint32Array,
  uint64: BigUint64Array,
  float32: Float32Array,
  float64: Float64Array,
} as const;

/** The type of an array's elements. */
export type DType = keyof typeof ARRAY_TYPES;

type DTypesOf<Query> = Query extends "bigint"
  ? "int64" | "uint64"
  : Query extends "number"
    ? Exclude<DType, "int64" | "uint64">
    : Query & DType;

/** The typed array that holds a dtype, or any "number" or "bigint". */
export type DataOf<Query> = (typeof ARRAY_TYPES)[DTypesOf<Query>]["prototype"];

export const DTYPES = Object.keys(ARRAY_TYPES) as DType[];

interface ArrayType {
  new (source: number | ArrayBufferLike, byteOffset?: number, length?: number): TypedArray;
  readonly BYTES_PER_ELEMENT: number;
}

export const arrayType = (dtype: DType) => ARRAY_TYPES[dtype] as ArrayType;
export const itemSize = (dtype: DType) => ARRAY_TYPES[dtype].BYTES_PER_ELEMENT;
export const isFloat = (dtype: DType) => dtype === "float64" || dtype === "float32";
export const isSigned = (dtype: DType) => dtype.startsWith("int");
export const isUnsigned = (dtype: DType) => dtype.startsWith("uint");
/** Whether the elements are bigints, which a float64 cannot always hold. */
export const isBigInt = (dtype: DType) => dtype === "int64" || dtype === "uint64";

export const checkDType = (value: unknown, what = "dtype") => checkChoice(value, DTYPES, what);

const BY_CLASS_NAME = new Map<string, DType>([
  ...DTYPES.map((dtype) => [ARRAY_TYPES[dtype].name, dtype] as const),
  ["Uint8ClampedArray", "uint8"],
]);

/** The dtype of a typed array from any realm, or undefined for anything else. */
export function dtypeOfData(value: unknown): DType | undefined {
  if (value instanceof Float64Array) return "float64";
  if (!ArrayBuffer.isView(value)) return undefined;
  return BY_CLASS_NAME.get((value as TypedArray)[Symbol.toStringTag]);
}

export const isTypedArray = (value: unknown): value is TypedArray =>
  dtypeOfData(value) !== undefined;

/** The least and greatest value of a dtype that is not a float. */
export function integerRange(dtype: DType): [bigint, bigint] {
  if (dtype === "bool") return [0n, 1n];
  const span = 1n << BigInt(8 * itemSize(dtype));
  return isSigned(dtype) ? [-span / 2n, span / 2n - 1n] : [0n, span - 1n];
}

/** Whether `dtype` can hold `value`: exactly for integers, and without overflow for floats. */
export function fits(value: number | bigint, dtype: DType): boolean {
  if (isFloat(dtype)) {
    const rounded = dtype === "float32" ? Math.fround(Number(value)) : Number(value);
    return Number.isFinite(rounded) || (typeof value === "number" && !Number.isFinite(value));
  }
  if (typeof value === "number" && !Number.isInteger(value)) return false;
  const [least, greatest] = integerRange(dtype);
  return value >= least && value <= greatest;
}

/**
 * A number as it is compared with values of `dtype`. Beside float32 it is rounded to that, as in
 * NumPy 2, unless this would make it infinite or zero.
 */
export function asComparedWith(value: number, dtype: DType): number {
  const rounded = dtype === "float32" ? Math.fround(value) : value;
  return rounded === 0 || !Number.isFinite(rounded) ? value : rounded;
}

/** NumPy's common dtype of two arrays. */
export function promote(a: DType, b: DType): DType {
  if (a === b || b === "bool") return a;
  if (a === "bool") return b;
  if (isFloat(a) || isFloat(b)) {
    const fitsFloat32 = (dtype: DType) => dtype === "float32" || itemSize(dtype) <= 2;
    return fitsFloat32(a) && fitsFloat32(b) ? "float32" : "float64";
  }
  if (isSigned(a) === isSigned(b)) return itemSize(a) > itemSize(b) ? a : b;
  const [signed, unsigned] = isSigned(a) ? [a, b] : [b, a];
  if (itemSize(signed) > itemSize(unsigned)) return signed;
  return unsigned === "uint64" ? "float64" : (`int${16 * itemSize(unsigned)}` as DType);
}

/** The dtype of a mean, a square root and the like. */
export const floatFor = (dtype: DType): DType => (dtype === "float32" ? "float32" : "float64");
