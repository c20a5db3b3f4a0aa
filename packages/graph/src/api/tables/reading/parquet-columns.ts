// Gives the columns of a Parquet file their meaning, from their logical types.
import type { SchemaElement } from "hyparquet";
import { arrayType, type DType, itemSize, LazarrError, quote, type TypedArray } from "#kernels";
import type { ColumnValues, ParquetColumn, ParquetFile } from "#zarr-io";
import { type ColumnType, numberType, TEXT, taken, textPart } from "../column.js";
import type { ArrowField } from "./arrow-schema.js";
import {
  attrsOfField,
  halfToFloat,
  type InputColumn,
  isRefusal,
  LONG_DECIMALS,
  MOST_DECIMAL_DIGITS,
  type Refusal,
} from "./input.js";

const TICK_NAMES = { MILLIS: "ms", MICROS: "us", NANOS: "ns" } as const;
const PLAIN_DTYPES: Partial<Record<string, DType>> = {
  BOOLEAN: "bool",
  INT32: "int32",
  INT64: "int64",
  FLOAT: "float32",
  DOUBLE: "float64",
};

/** Older writers state only a converted type, and this is the logical type that it stands for. */
function logicalTypeOf(element: SchemaElement): SchemaElement["logical_type"] {
  const { logical_type: logical, converted_type: converted, precision = 0, scale = 0 } = element;
  if (logical || !converted) return logical;
  const [, family, detail] = /^([A-Z\d]+)_?(.*)$/.exec(converted) as string[];
  if (family === "INT" || family === "UINT") {
    return { type: "INTEGER", bitWidth: Number(detail), isSigned: family === "INT" };
  }
  if (family === "TIME" || family === "TIMESTAMP") {
    return { type: family, unit: detail as "MILLIS", isAdjustedToUTC: true };
  }
  if (family === "DECIMAL") return { type: family, precision, scale };
  return { type: family === "UTF8" ? "STRING" : (family as "DATE") };
}

/** What a column will be read as. */
export function parquetType(
  { element, isFlat }: ParquetColumn,
  field: ArrowField | undefined,
): ColumnType | Refusal {
  if (!isFlat) return { reason: "it holds lists, maps or structs" };
  const { type: physical = "" } = element;
  const logical = logicalTypeOf(element);
  const isInteger = physical === "INT32" || physical === "INT64";
  if (physical === "INT96") return { kind: "timestamp", tick: "ns" };
  if (physical === "INT64" && field?.tick && logical?.type !== "TIME") {
    return { kind: "duration", tick: field.tick };
  }
  if (logical === undefined) {
    const dtype = PLAIN_DTYPES[physical];
    return dtype ? numberType(dtype) : { reason: "it holds bytes" };
  }
  if (logical.type === "NULL") return numberType("float64");
  if (logical.type === "DECIMAL") {
    return logical.precision > MOST_DECIMAL_DIGITS ? LONG_DECIMALS : numberType("float64");
  }
  if (logical.type === "FLOAT16" && element.type_length === 2) return numberType("float32");
  if (physical === "BYTE_ARRAY" && ["STRING", "ENUM", "JSON"].includes(logical.type)) return TEXT;
  if (isInteger && logical.type === "DATE") return { kind: "timestamp", tick: "day" };
  if (isInteger && (logical.type === "TIME" || logical.type === "TIMESTAMP")) {
    const kind = logical.type === "TIME" ? "duration" : "timestamp";
    return { kind, tick: TICK_NAMES[logical.unit] };
  }
  if (isInteger && logical.type === "INTEGER") {
    const widths = physical === "INT64" ? [64] : [8, 16, 32];
    const dtype = `${logical.isSigned ? "" : "u"}int${logical.bitWidth}` as DType;
    if (widths.includes(logical.bitWidth)) return numberType(dtype);
  }
  return { reason: `it holds ${physical} values of the type ${logical.type ?? "that is unknown"}` };
}

/** Reads a big-endian integer in two's complement. */
const integerOf = (bytes: Uint8Array) =>
  BigInt.asIntN(
    8 * bytes.length,
    bytes.reduce((sum, byte) => (sum << 8n) | BigInt(byte), 0n),
  );

function numbersOf(
  { data, items }: ColumnValues,
  element: SchemaElement,
  dtype: DType,
): TypedArray {
  const logical = logicalTypeOf(element);
  if (logical?.type === "NULL" || items?.length === 0) return new (arrayType(dtype))(data.length);
  if (logical?.type === "DECIMAL") {
    const counts = (items?.map(integerOf) ?? data) as ArrayLike<number | bigint>;
    const values = Float64Array.from(counts, (count) => Number(count) / 10 ** logical.scale);
    return items ? taken(values, data as Int32Array) : values;
  }
  if (items) {
    const halves = Float32Array.from(items, ([low, high]) => halfToFloat(low | (high << 8)));
    return taken(halves, data as Int32Array);
  }
  if (itemSize(dtype) === data.BYTES_PER_ELEMENT) return new (arrayType(dtype))(data.buffer);
  const narrow = new (arrayType(dtype))(data.length) as Int16Array;
  narrow.set(data as Int32Array);
  return narrow;
}

export async function parquetColumn(
  file: ParquetFile,
  column: ParquetColumn,
  field: ArrowField | undefined,
): Promise<InputColumn | Refusal> {
  const type = parquetType(column, field);
  if (isRefusal(type)) return type;
  const stored = await file.read(column.name);
  const { data, items = [], present } = stored;
  const own = { type, present, attrs: attrsOfField(field?.metadata) };
  if (type.kind === "number")
    return { ...own, values: numbersOf(stored, column.element, type.dtype) };
  if (type.kind !== "text") {
    return { ...own, values: data instanceof Int32Array ? BigInt64Array.from(data, BigInt) : data };
  }
  const decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
  try {
    const { values, codes } = textPart(items.length, (index) => decoder.decode(items[index]));
    return { ...own, values, codes: taken(codes, data as Int32Array) };
  } catch (cause) {
    if (!(cause instanceof TypeError)) throw cause;
    const message = `${file.label}: the column ${quote(column.name)} has text that is not UTF-8`;
    throw new LazarrError("CORRUPT_DATA", message, { cause });
  }
}
