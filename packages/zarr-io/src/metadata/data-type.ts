import { DTYPES, type DType, itemSize, quote } from "#kernels";
import { unsupported } from "../errors.js";
import { badField, choiceField, type Extension, integerField } from "./fields.js";

export type NumberName = DType | "float16";

const TIME_UNITS = [
  ...["Y", "M", "W", "D", "h", "m", "s", "ms", "us", "μs", "ns", "ps", "fs", "as", "generic"],
] as const;
export type TimeUnit = (typeof TIME_UNITS)[number];

/** NumPy's datetime64 or timedelta64: an int64 count of `step` units. */
export interface TimeType {
  readonly kind: "datetime" | "timedelta";
  readonly unit: TimeUnit;
  readonly step: number;
}

export interface NumberType {
  readonly name: NumberName;
  readonly size: number;
  readonly time?: TimeType;
}

/** Text of `size` bytes, padded with zeros, or else of any length. */
export interface TextType {
  readonly name: "utf32" | "bytes" | "string";
  readonly size: number;
}

export type DataType = NumberType | TextType;

export const isText = (type: DataType): type is TextType =>
  type.name === "utf32" || type.name === "bytes" || type.name === "string";

export const dtypeOf = ({ name }: NumberType): DType => (name === "float16" ? "float32" : name);

export function numberType(name: string): NumberType | undefined {
  if (name === "float16") return { name, size: 2 };
  const dtype = DTYPES.find((known) => known === name);
  return dtype && { name: dtype, size: itemSize(dtype) };
}

function timeType(kind: TimeType["kind"], unit: unknown, step: unknown): NumberType {
  const time = {
    kind,
    unit: choiceField(unit, "the unit of time", TIME_UNITS),
    step: integerField(step, "the multiple of the unit of time", 1),
  };
  return { name: "int64", size: 8, time };
}

const unknownType = (name: unknown) =>
  unsupported(
    typeof name === "string" && /^complex|^[<>=|]?c\d/.test(name)
      ? `the data type ${quote(name)} is complex, which is not supported`
      : `the data type ${quote(name)} is not supported`,
  );

const NUMPY_KINDS: Record<string, string> = { i: "int", u: "uint", f: "float" };

/** Reads NumPy's spelling, such as "<f4", ">U8", "<M8[ns]" or "int32". */
export function parseNumpyType(value: unknown): { type: DataType; bigEndian: boolean } {
  if (Array.isArray(value)) throw unsupported("structured data types are not supported");
  if (typeof value !== "string") throw badField("dtype", "a string", value);
  const [, order, kind, digits, step, unit = "generic"] =
    /^([<>=|]?)([a-zA-Z])(\d{0,9})(?:\[(\d*)(\p{L}+)\])?$/u.exec(value) ?? [];
  const size = Number(digits);
  let type: DataType | undefined = numberType(
    kind in NUMPY_KINDS ? `${NUMPY_KINDS[kind]}${8 * size}` : value,
  );
  if (kind === "b" && size === 1) type = numberType("bool");
  if (kind === "U" && size > 0) type = { name: "utf32", size: 4 * size };
  if (kind === "S" && size > 0) type = { name: "bytes", size };
  if (kind === "O") type = { name: "string", size: 0 };
  if ((kind === "M" || kind === "m") && size === 8) {
    type = timeType(kind === "M" ? "datetime" : "timedelta", unit, Number(step || 1));
  }
  if (type === undefined) throw unknownType(value);
  return { type, bigEndian: order === ">" };
}

export function numpyName(dtype: DType): string {
  const size = itemSize(dtype);
  return `${size === 1 ? "|" : "<"}${dtype[0]}${size}`;
}

/** Reads format 3's `data_type`. */
export function parseDataType({ name, configuration }: Extension): DataType {
  const length = () => integerField(configuration.length_bytes, "length_bytes", 1);
  switch (name) {
    case "numpy.datetime64":
      return timeType("datetime", configuration.unit, configuration.scale_factor ?? 1);
    case "numpy.timedelta64":
      return timeType("timedelta", configuration.unit, configuration.scale_factor ?? 1);
    case "fixed_length_utf32":
      return { name: "utf32", size: length() };
    case "null_terminated_bytes":
      return { name: "bytes", size: length() };
    case "string":
    case "bytes":
    case "variable_length_bytes":
      return { name: "string", size: 0 };
  }
  const type = numberType(name);
  if (type === undefined) throw unknownType(name);
  return type;
}
