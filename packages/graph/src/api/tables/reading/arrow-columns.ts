// Reads the columns of an Arrow table from their buffers. flechette's and apache-arrow's tables have
// nearly the same shape, so neither library is loaded for it.
import { arrayType, type DType, itemSize, type TypedArray } from "#kernels";
import { ARROW_TICKS, type ColumnType, numberType, TEXT, taken, textPart } from "../column.js";
import {
  attrsOfField,
  halfToFloat,
  type InputColumn,
  isRefusal,
  LONG_DECIMALS,
  MOST_DECIMAL_DIGITS,
  type Refusal,
} from "./input.js";

/** A table of `@uwdata/flechette` or of `apache-arrow`. */
export interface ArrowTable {
  /** Its fields and metadata. */
  readonly schema: unknown;
  /** How many rows it has. */
  readonly numRows: number;
  /** One of its columns. */
  getChildAt(index: number): unknown;
}

interface DataType {
  readonly typeId: number;
  readonly bitWidth?: number;
  readonly signed?: boolean;
  readonly isSigned?: boolean;
  readonly precision?: number;
  readonly scale?: number;
  readonly unit?: number;
  readonly dictionary?: DataType;
}

interface Batch {
  readonly length: number;
  readonly nullCount: number;
  readonly values: TypedArray;
  readonly validity?: Uint8Array;
  /** apache-arrow's name for `validity`. */
  readonly nullBitmap?: Uint8Array;
  /** In apache-arrow, where a slice starts within its bitmaps. Its other buffers are cut. */
  readonly offset?: number;
  readonly dictionary?: Vector;
}

interface Vector extends Iterable<unknown> {
  readonly type: DataType;
  readonly length: number;
  readonly data: readonly Batch[];
}

type Metadata = ReadonlyMap<string, string> | null | undefined;

export interface ArrowSchema {
  readonly fields: readonly { name: string; type: DataType; metadata?: Metadata }[];
  readonly metadata?: Metadata;
}

/** The numbers that Arrow's format gives its types. */
export const TYPE = {
  dictionary: -1,
  null: 1,
  int: 2,
  float: 3,
  bool: 6,
  decimal: 7,
  date: 8,
  time: 9,
  timestamp: 10,
  duration: 18,
} as const;

/** Utf8, LargeUtf8 and Utf8View. */
const TEXT_TYPES = [5, 20, 24];
const BINARY_TYPES = [4, 15, 19, 23];

export const isArrowTable = (value: unknown): value is ArrowTable =>
  typeof Object(value).getChildAt === "function" && Array.isArray(Object(value).schema?.fields);

/** The bits of every batch, one in each byte. A batch without a bitmap has all of them set. */
function unpacked({ data, length }: Vector, bitsOf: (batch: Batch) => Uint8Array | undefined) {
  const flags = new Uint8Array(length).fill(1);
  let first = 0;
  for (const batch of data) {
    const [bits, offset] = [bitsOf(batch), batch.offset ?? 0];
    for (let row = 0; bits && row < batch.length; row++) {
      flags[first + row] = (bits[(offset + row) >>> 3] >> ((offset + row) & 7)) & 1;
    }
    first += batch.length;
  }
  return flags;
}

const presentIn = (vector: Vector) =>
  vector.data.some(({ nullCount }) => nullCount > 0)
    ? unpacked(vector, (own) => (own.nullCount > 0 ? (own.validity ?? own.nullBitmap) : undefined))
    : undefined;

/** A copy of the values of every batch, with `perRow` elements for each row. */
function joined({ data, length }: Vector, dtype: DType, perRow = 1): TypedArray {
  const rowBytes = perRow * itemSize(dtype);
  const bytes = new Uint8Array(length * rowBytes);
  let offset = 0;
  for (const { values, length: rows } of data) {
    if (rows > 0)
      bytes.set(new Uint8Array(values.buffer, values.byteOffset, rows * rowBytes), offset);
    offset += rows * rowBytes;
  }
  return new (arrayType(dtype))(bytes.buffer);
}

const asInt64 = (vector: Vector, isNarrow: boolean) =>
  isNarrow
    ? BigInt64Array.from(joined(vector, "int32") as Int32Array, BigInt)
    : joined(vector, "int64");

/** Converts decimals to float64. They have few enough digits to lie wholly in their lowest 64 bits. */
function decimalsOf(vector: Vector): Float64Array {
  const { bitWidth = 128, scale = 0 } = vector.type;
  const perRow = Math.max(bitWidth / 64, 1);
  const counts = joined(vector, bitWidth === 32 ? "int32" : "int64", perRow);
  return new Float64Array(vector.length).map((_, row) => {
    const count = Number(counts[row * perRow]);
    return scale < 0 ? count * 10 ** -scale : count / 10 ** scale;
  });
}

function valuesOf(vector: Vector): { type: ColumnType; values: TypedArray } | Refusal {
  const { typeId, bitWidth, signed, isSigned, precision = 0, unit = 0 } = vector.type;
  const numbers = (dtype: DType, values = joined(vector, dtype)) => ({
    type: numberType(dtype),
    values,
  });
  const tick = ARROW_TICKS[unit];
  switch (typeId) {
    case TYPE.null:
      return numbers("float64", new Float64Array(vector.length).fill(Number.NaN));
    case TYPE.int:
      return numbers(`${(signed ?? isSigned) ? "" : "u"}int${bitWidth}` as DType);
    case TYPE.float:
      if (precision > 0) return numbers(precision === 1 ? "float32" : "float64");
      return numbers(
        "float32",
        Float32Array.from(joined(vector, "uint16") as Uint16Array, halfToFloat),
      );
    case TYPE.bool:
      return numbers(
        "bool",
        unpacked(vector, ({ values }) => values as Uint8Array),
      );
    case TYPE.decimal:
      return precision > MOST_DECIMAL_DIGITS
        ? LONG_DECIMALS
        : numbers("float64", decimalsOf(vector));
    case TYPE.date: {
      const type = { kind: "timestamp", tick: unit === 0 ? "day" : "ms" } as const;
      return { type, values: asInt64(vector, unit === 0) };
    }
    case TYPE.time:
      return { type: { kind: "duration", tick }, values: asInt64(vector, bitWidth === 32) };
    case TYPE.timestamp:
      return { type: { kind: "timestamp", tick }, values: joined(vector, "int64") };
    case TYPE.duration:
      return { type: { kind: "duration", tick }, values: joined(vector, "int64") };
    default:
      return {
        reason: `it holds ${BINARY_TYPES.includes(typeId) ? "bytes" : "nested values or intervals"}`,
      };
  }
}

/** Decodes a dictionary-encoded column. Each batch may have a dictionary of its own. */
function throughDictionaries(vector: Vector): InputColumn | Refusal {
  const type = vector.type.dictionary as DataType;
  const dictionaries = [...new Set(vector.data.map(({ dictionary }) => dictionary as Vector))];
  const data = dictionaries.flatMap((own) => own.data);
  const length = dictionaries.reduce((sum, own) => sum + own.length, 0);
  const entries = { type, data, length } as unknown as Vector;
  const decoded = valuesOf(entries);
  if (isRefusal(decoded)) return decoded;
  const codes = new Int32Array(vector.length);
  let row = 0;
  for (const { dictionary, values, length: rows } of vector.data) {
    const earlier = dictionaries.slice(0, dictionaries.indexOf(dictionary as Vector));
    const first = earlier.reduce((sum, own) => sum + own.length, 0);
    for (let index = 0; index < rows; index++) codes[row++] = first + Number(values[index]);
  }
  const [own, ofEntries] = [presentIn(vector), presentIn(entries)];
  const present = ofEntries
    ? taken(ofEntries, codes).map((flag, at) => flag & (own?.[at] ?? 1))
    : own;
  const safe = length === 0 ? codes : codes.map((code, at) => (present?.[at] === 0 ? 0 : code));
  const values =
    length === 0
      ? new (decoded.values.constructor as Float64ArrayConstructor)(row)
      : taken(decoded.values, safe);
  return { type: decoded.type, values, present };
}

function columnOf(vector: Vector): InputColumn | Refusal {
  const { typeId, dictionary } = vector.type;
  if (TEXT_TYPES.includes(dictionary?.typeId ?? typeId)) {
    const texts = vector[Symbol.iterator]();
    return { type: TEXT, ...textPart(vector.length, () => texts.next().value as string | null) };
  }
  if (typeId === TYPE.dictionary) return throughDictionaries(vector);
  const decoded = valuesOf(vector);
  if (isRefusal(decoded) || typeId === TYPE.null) return decoded;
  return { ...decoded, present: presentIn(vector) };
}

export function arrowColumn(table: ArrowTable, index: number): InputColumn | Refusal {
  const { metadata } = (table.schema as ArrowSchema).fields[index];
  return { ...columnOf(table.getChildAt(index) as Vector), attrs: attrsOfField(metadata) };
}
