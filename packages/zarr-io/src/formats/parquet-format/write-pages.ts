// Encodes one column of one row group as Parquet pages, each with a checksum.
import { Buffer } from "node:buffer";
import type { TypedArray } from "#kernels";
import { zlib } from "../../builtins.js";
import { totalLength } from "../../stores/store.js";
import { encodeCodes, encodeLevels, oneRun, packFlags } from "./write-runs.js";

/** Some rows of a column. */
export interface ColumnPart {
  /** One for each row, or with `codes` those that the rows refer to. Text always has codes. */
  readonly values: TypedArray | readonly string[];
  /** For each row, an index of `values`. That of a null means nothing. */
  readonly codes?: Int32Array;
  /** 1 for each row that has a value, and 0 for a null. Undefined if there are no nulls. */
  readonly present?: Uint8Array;
}

export interface EncodedChunk {
  /** The headers and the pages in turn, the dictionary's first. */
  readonly parts: readonly Uint8Array[];
  /** As stored, and 0 without a dictionary. */
  readonly dictionaryBytes: number;
  readonly uncompressedBytes: number;
  readonly nulls: number;
  /** The least and the greatest number, if there are any. */
  readonly range: Range | undefined;
}

export interface PageTools {
  compress(parts: readonly Uint8Array[]): Promise<Uint8Array>;
  /** A Thrift struct in the compact protocol. */
  serialise(struct: Record<`field_${number}`, unknown>): Uint8Array;
}

type Range = readonly [least: number | bigint, greatest: number | bigint];

const PAGE_ROWS = 1 << 17;
/** The numbers that parquet.thrift gives these. */
const [DATA_PAGE, DICTIONARY_PAGE] = [0, 2];
const [PLAIN, RLE, RLE_DICTIONARY] = [0, 3, 8];

const bytesOf = (data: TypedArray) => new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
const lengthField = (length: number) => bytesOf(Uint32Array.of(length));

/** The elements for which `kept` is 1. They are copied as integers, so that no bigint is made. */
export function compact<Data extends TypedArray>(data: Data, kept: Uint8Array): Data {
  const { buffer, byteOffset, byteLength, length, BYTES_PER_ELEMENT: size } = data;
  const result = new (data.constructor as new (length: number) => Data)(length);
  let count = 0;
  if (size < 4) {
    for (let row = 0; row < length; row++) if (kept[row]) result[count++] = data[row];
    return result.subarray(0, count) as Data;
  }
  const [from, to] = [
    new Int32Array(buffer, byteOffset, byteLength / 4),
    new Int32Array(result.buffer),
  ];
  // Each element is stored, and then overwritten unless it is kept, which needs no branch.
  if (size === 4) {
    for (let row = 0; row < length; count += kept[row++]) to[count] = from[row];
  } else {
    for (let row = 0; row < length; count += kept[row++]) {
      to[2 * count] = from[2 * row];
      to[2 * count + 1] = from[2 * row + 1];
    }
  }
  return result.subarray(0, count) as Data;
}

function plain(values: ColumnPart["values"], isBoolean: boolean): Uint8Array {
  if (!ArrayBuffer.isView(values)) {
    const bytes = Buffer.alloc(values.reduce((sum, text) => sum + 4 + Buffer.byteLength(text), 0));
    let offset = 0;
    for (const text of values) {
      const length = bytes.write(text, offset + 4);
      offset = bytes.writeUInt32LE(length, offset) + length;
    }
    return bytes;
  }
  if (isBoolean) return packFlags(values as Uint8Array);
  return bytesOf(values.BYTES_PER_ELEMENT < 4 ? new Int32Array(values as Int16Array) : values);
}

/** `range`, widened to hold `values`, among which there is no NaN. */
function widened(range: Range | undefined, values: TypedArray): Range | undefined {
  if (values.length === 0) return range;
  let least = range?.[0] ?? values[0];
  let greatest = range?.[1] ?? values[0];
  for (let index = 0; index < values.length; index++) {
    const value = values[index];
    if (value < least) least = value;
    if (value > greatest) greatest = value;
  }
  return [least, greatest];
}

/** A column of booleans must have no codes. */
export async function encodeChunk(
  { values, codes, present }: ColumnPart,
  isBoolean: boolean,
  { compress, serialise }: PageTools,
): Promise<EncodedChunk> {
  let uncompressedBytes = 0;
  async function page(type: number, content: Uint8Array[], details: object) {
    const [size, stored] = [totalLength(content), await compress(content)];
    const crc = zlib().crc32(stored) | 0;
    const sizes = { field_1: type, field_2: size, field_3: stored.length, field_4: crc };
    const header = serialise({ ...sizes, ...details });
    uncompressedBytes += header.length + size;
    return [header, stored];
  }

  const hasDictionary = codes !== undefined && values.length > 0;
  const dense = codes ?? (values as TypedArray);
  const width = Math.max(32 - Math.clz32(values.length - 1), 1);
  const used = new Uint8Array(codes ? values.length : 0);
  const pages: Promise<Uint8Array[]>[] = [];
  let [nulls, range]: [number, Range?] = [0];
  if (hasDictionary) {
    const details = { field_7: { field_1: values.length, field_2: PLAIN } };
    pages.push(page(DICTIONARY_PAGE, [plain(values, false)], details));
  }
  for (let first = 0; first < dense.length; first += PAGE_ROWS) {
    const all = dense.subarray(first, first + PAGE_ROWS);
    const flags = present?.subarray(first, first + PAGE_ROWS);
    const own = flags ? compact(all, flags) : all;
    nulls += all.length - own.length;
    const levels =
      flags && own.length < all.length ? encodeLevels(flags) : oneRun(all.length, 1, 1);
    const content = [lengthField(levels.length), levels];
    if (hasDictionary) {
      const indices = own as Int32Array;
      for (let row = 0; row < indices.length; row++) used[indices[row]] = 1;
      content.push(Uint8Array.of(width), encodeCodes(indices, width));
    } else {
      if (!isBoolean) range = widened(range, own);
      content.push(plain(own, isBoolean));
    }
    const encoding = hasDictionary ? RLE_DICTIONARY : PLAIN;
    const details = { field_1: all.length, field_2: encoding, field_3: RLE, field_4: RLE };
    pages.push(page(DATA_PAGE, content, { field_5: details }));
  }
  if (hasDictionary && ArrayBuffer.isView(values)) range = widened(range, compact(values, used));
  const encoded = await Promise.all(pages);
  const dictionaryBytes = hasDictionary ? totalLength(encoded[0]) : 0;
  return { parts: encoded.flat(), dictionaryBytes, uncompressedBytes, nulls, range };
}
