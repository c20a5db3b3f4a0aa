import { Buffer } from "node:buffer";
import { fits, integerRange, isBigInt } from "#kernels";
import { NOT_A_TIME } from "#kernels/time";
import { type DataType, isText, type NumberName, type NumberType } from "./data-type.js";
import { badField } from "./fields.js";

export type Scalar = number | bigint;

/** A number, also one spelt as text or as a boolean. Undefined for anything else. */
export function toScalar(value: unknown): Scalar | undefined {
  if (typeof value === "number" || typeof value === "bigint") return value;
  if (typeof value === "boolean") return Number(value);
  if (typeof value !== "string") return undefined;
  const text = value.trim().toLowerCase();
  if (/^[+-]?\d{16,40}$/.test(text)) return BigInt(text);
  if (/^[+-]?nan$/.test(text)) return NaN;
  if (/^[+-]?inf(inity)?$/.test(text)) return text[0] === "-" ? -Infinity : Infinity;
  return /^[+-]?\.?\d[\d.e+-]*$/.test(text) && !Number.isNaN(Number(text))
    ? Number(text)
    : undefined;
}

function roundToHalf(value: number): number {
  if (value === 0 || !Number.isFinite(value)) return value;
  const spacing = 2 ** (Math.max(Math.floor(Math.log2(Math.abs(value))), -14) - 10);
  // Adding 2^52 rounds half to even.
  const rounded = (Math.abs(value) / spacing + 2 ** 52 - 2 ** 52) * spacing;
  return Math.sign(value) * (rounded > 65504 ? Infinity : rounded);
}

export function halfOfBits(bits: number): number {
  const exponent = (bits >> 10) & 31;
  const fraction = (bits & 1023) / 1024;
  const finite = exponent === 0 ? fraction * 2 ** -14 : (1 + fraction) * 2 ** (exponent - 15);
  return (bits >> 15 ? -1 : 1) * (exponent < 31 ? finite : fraction === 0 ? Infinity : NaN);
}

/** The bits of a value that a float16 holds exactly. */
export function halfBits(value: number): number {
  if (Number.isNaN(value)) return 0x7e00;
  const sign = value < 0 || Object.is(value, -0) ? 0x8000 : 0;
  const size = Math.abs(value);
  if (size === Infinity) return sign | 0x7c00;
  const exponent = Math.max(Math.floor(Math.log2(size)), -14);
  // The leading bit of a normal number carries into the field of the exponent.
  return sign | (((exponent + 14) << 10) + size * 2 ** (10 - exponent));
}

/** `value` as an element of the type: floats round, and an integer must fit. */
export function asElement(value: Scalar, name: NumberName): Scalar | undefined {
  if (name === "float64") return Number(value);
  if (name === "float32") return Math.fround(Number(value));
  if (name === "float16") return roundToHalf(Number(value));
  if (fits(value, name)) return isBigInt(name) ? BigInt(value) : Number(value);
  // A writer that took a 64-bit extreme through a double has left it just out of range.
  return integerRange(name).find((extreme) => Number(extreme) === Number(value));
}

/** Format 3 may give a float's bits in hexadecimal. */
function ofBits(text: string, name: NumberName, size: number): Scalar | undefined {
  if (text.length !== 2 + 2 * size) return undefined;
  const bytes = Buffer.from(text.slice(2), "hex");
  if (name === "float16") return halfOfBits(bytes.readUInt16BE());
  if (name.startsWith("float")) return size === 4 ? bytes.readFloatBE() : bytes.readDoubleBE();
  return name.startsWith("int") ? BigInt.asIntN(8 * size, BigInt(text)) : BigInt(text);
}

/** A number of this type, spelt as a fill value is. `name` is that of its field. */
export function parseElement(value: unknown, type: NumberType, name: string): Scalar {
  const isBits = typeof value === "string" && /^0x[0-9a-f]+$/i.test(value);
  const scalar = isBits ? ofBits(value, type.name, type.size) : toScalar(value);
  const element = scalar === undefined ? undefined : asElement(scalar, type.name);
  if (element === undefined) throw badField(name, `a value of type ${type.name}`, value);
  return element;
}

/** The value of the elements of absent chunks. Where none is given, it is zarr-python's. */
export function parseFillValue(value: unknown, type: DataType): Scalar | string {
  if (isText(type)) {
    if (typeof value !== "string") return "";
    return type.name === "bytes" ? Buffer.from(value, "base64").toString() : value;
  }
  if (type.time !== undefined && (value ?? "NaT") === "NaT") return NOT_A_TIME;
  return parseElement(value ?? 0, type, "fill_value");
}
