// Encodes one column of one row group as Parquet pages, each with a checksum.
import { Buffer } from "node:buffer";
import { nanmax, nanmin, type TypedArray } from "#kernels";
import { addon } from "#native";
import { zlib } from "../../builtins.js";
import { bytesIn } from "../../codecs/script-steps.js";
import { totalLength } from "../../stores/store.js";
import { encodeCodes, encodeLevels, oneRun, packFlags } from "./write-runs.js";

/** Some rows of a column. */
export interface ColumnPart {
  /** A value for each row. With `codes`, it holds just the values that the rows refer to. Text always has codes. */
  readonly values: TypedArray | readonly string[];
  /**
   * For each row, an index into `values`. A null row's code is ignored. Parts that share one `codes` array must have
   * the same nulls and the same number of values.
   */
  readonly codes?: Int32Array;
  /** 1 for each row that has a value, and 0 for a null. Undefined if there are no nulls. */
  readonly present?: Uint8Array;
}

interface Pages {
  /** The headers and the pages in turn. */
  readonly parts: readonly Uint8Array[];
  readonly uncompressedBytes: number;
}

interface DataPages extends Pages {
  readonly nulls: number;
}

export interface EncodedChunk extends DataPages {
  /** The stored size of the dictionary page, which comes first. It is 0 if there is no dictionary. */
  readonly dictionaryBytes: number;
  /** The least and the greatest number, if there are any. */
  readonly range: Range | undefined;
}

export interface PageTools {
  compress(parts: readonly Uint8Array[]): Promise<Uint8Array>;
  /** A Thrift struct in the compact protocol. */
  serialise(struct: Record<`field_${number}`, unknown>): Uint8Array;
  /** The data pages that were made for each array of codes, so that parts with the same `codes` share them. */
  readonly pagesByCodes: WeakMap<Int32Array, Promise<DataPages>>;
}

type Range = readonly [least: number | bigint, greatest: number | bigint];

const PAGE_ROWS = 1 << 17;
/** The numbers that parquet.thrift gives these. */
const [DATA_PAGE, DICTIONARY_PAGE] = [0, 2];
const [PLAIN, RLE, RLE_DICTIONARY] = [0, 3, 8];

const lengthField = (length: number) => bytesIn(Uint32Array.of(length));

/** The elements for which `kept` is 1. */
export function compact<Data extends TypedArray>(data: Data, kept: Uint8Array): Data {
  const result = new (data.constructor as new (length: number) => Data)(data.length);
  return result.subarray(0, addon.copyFlagged(data, kept, result)) as Data;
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
  return bytesIn(values.BYTES_PER_ELEMENT < 4 ? new Int32Array(values as Int16Array) : values);
}

/** `range`, widened to hold `values`, among which there is no NaN. */
function widened(range: Range | undefined, values: TypedArray): Range | undefined {
  if (values.length === 0) return range;
  const [least, greatest] = [nanmin(values), nanmax(values)];
  const [low, high] = range ?? [least, greatest];
  const ends = [low, high, least, greatest].sort((a, b) => (a < b ? -1 : 1));
  return [ends[0], ends[3]];
}

async function pageOf(
  type: number,
  content: Uint8Array[],
  details: object,
  { compress, serialise }: PageTools,
): Promise<Pages> {
  const [size, stored] = [totalLength(content), await compress(content)];
  const crc = zlib().crc32(stored) | 0;
  const sizes = { field_1: type, field_2: size, field_3: stored.length, field_4: crc };
  const header = serialise({ ...sizes, ...details });
  return { parts: [header, stored], uncompressedBytes: header.length + size };
}

const joined = (all: readonly Pages[]): Pages => ({
  parts: all.flatMap(({ parts }) => parts),
  uncompressedBytes: all.reduce((sum, { uncompressedBytes }) => sum + uncompressedBytes, 0),
});

/** `encode` gives the bytes for the values of one page that are not null. */
async function dataPages<Data extends TypedArray>(
  data: Data,
  present: Uint8Array | undefined,
  encoding: number,
  encode: (values: Data) => Uint8Array[],
  tools: PageTools,
): Promise<DataPages> {
  const pages: Promise<Pages>[] = [];
  let nulls = 0;
  for (let first = 0; first < data.length; first += PAGE_ROWS) {
    const all = data.subarray(first, first + PAGE_ROWS) as Data;
    const flags = present?.subarray(first, first + PAGE_ROWS);
    const own = flags ? compact(all, flags) : all;
    nulls += all.length - own.length;
    const levels =
      flags && own.length < all.length ? encodeLevels(flags) : oneRun(all.length, 1, 1);
    const content = [lengthField(levels.length), levels, ...encode(own)];
    const details = { field_1: all.length, field_2: encoding, field_3: RLE, field_4: RLE };
    pages.push(pageOf(DATA_PAGE, content, { field_5: details }, tools));
  }
  return { ...joined(await Promise.all(pages)), nulls };
}

async function withDictionary(
  { values, present }: ColumnPart,
  codes: Int32Array,
  tools: PageTools,
): Promise<EncodedChunk> {
  const details = { field_7: { field_1: values.length, field_2: PLAIN } };
  const width = Math.max(32 - Math.clz32(values.length - 1), 1);
  const encode = (own: Int32Array) => [Uint8Array.of(width), encodeCodes(own, width)];
  const pages =
    tools.pagesByCodes.get(codes) ?? dataPages(codes, present, RLE_DICTIONARY, encode, tools);
  tools.pagesByCodes.set(codes, pages);
  const [dictionary, data] = await Promise.all([
    pageOf(DICTIONARY_PAGE, [plain(values, false)], details, tools),
    pages,
  ]);
  return {
    ...joined([dictionary, data]),
    dictionaryBytes: totalLength(dictionary.parts),
    nulls: data.nulls,
    range: ArrayBuffer.isView(values) ? widened(undefined, values) : undefined,
  };
}

/** A column of booleans must have no codes. */
export async function encodeChunk(
  part: ColumnPart,
  isBoolean: boolean,
  tools: PageTools,
): Promise<EncodedChunk> {
  const { values, codes, present } = part;
  if (codes !== undefined && values.length > 0) return withDictionary(part, codes, tools);
  let range: Range | undefined;
  function encode(own: TypedArray): Uint8Array[] {
    if (!isBoolean) range = widened(range, own);
    return [plain(own, isBoolean)];
  }
  const pages = await dataPages(codes ?? (values as TypedArray), present, PLAIN, encode, tools);
  return { ...pages, dictionaryBytes: 0, range };
}
