// Walks the pages of one column chunk: checks each, decompresses it and decodes its values.
import type { CompressionCodec, Encoding, PageHeader, SchemaElement } from "hyparquet";
import type { Workspace } from "#kernels/runtime";
import { zlib } from "../../builtins.js";
import { corrupt, unsupported } from "../../errors.js";
import { LIMITS } from "../../limits.js";
import type { ColumnBuilder, ColumnValues } from "./column-builder.js";
import { decompress } from "./decompress.js";
import { type Hyparquet, loadHyparquet, orCorrupt } from "./hyparquet.js";
import { readRuns } from "./read-runs.js";

/** The part of a flat column that one row group holds. */
interface Chunk {
  readonly codec: CompressionCodec;
  readonly element: SchemaElement;
  readonly first: number;
  readonly rows: number;
}

interface DataPage {
  readonly rows: number;
  readonly encoding: Encoding;
  /** The runs that say which rows have a value, unless the column is required. */
  readonly levels: Uint8Array | undefined;
  readonly values: Uint8Array;
}

const PLAIN_BITS: Partial<Record<string, number>> = {
  BOOLEAN: 1,
  INT32: 32,
  FLOAT: 32,
  INT64: 64,
  DOUBLE: 64,
  INT96: 96,
};

const isCount = (value: unknown, most: number): value is number =>
  Number.isInteger(value) && (value as number) >= 0 && (value as number) <= most;

/** Splits off the runs that follow their length in four bytes. */
function splitRuns(bytes: Uint8Array): [runs: Uint8Array, rest: Uint8Array] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const end = bytes.length < 4 ? Number.POSITIVE_INFINITY : 4 + view.getUint32(0, true);
  if (end > bytes.length) throw corrupt("a page is shorter than its levels");
  return [bytes.subarray(4, end), bytes.subarray(end)];
}

async function dataPage(
  header: PageHeader,
  stored: Uint8Array,
  { codec, element }: Chunk,
  workspace: Workspace,
): Promise<DataPage> {
  const isOptional = element.repetition_type !== "REQUIRED";
  const { data_page_header: first, data_page_header_v2: second } = header;
  const size = header.uncompressed_page_size;
  if (header.type === "DATA_PAGE" && first) {
    if (isOptional && first.definition_level_encoding !== "RLE") {
      throw first.definition_level_encoding === "BIT_PACKED"
        ? unsupported("BIT_PACKED levels are not supported")
        : corrupt("a page's levels have no known encoding");
    }
    const page = await decompress(codec, stored, size, workspace);
    const [levels, values] = isOptional ? splitRuns(page) : [undefined, page];
    return { rows: first.num_values, encoding: first.encoding, levels, values };
  }
  if (header.type !== "DATA_PAGE_V2" || !second) throw corrupt("a page is of no known kind");
  const start = second.repetition_levels_byte_length;
  const end = start + second.definition_levels_byte_length;
  if (!isCount(end, Math.min(size, stored.length)) || !isCount(start, end)) {
    throw corrupt("a page is shorter than its levels");
  }
  const used = second.is_compressed === false ? "UNCOMPRESSED" : codec;
  return {
    rows: second.num_values,
    encoding: second.encoding,
    levels: isOptional ? stored.subarray(start, end) : undefined,
    values: await decompress(used, stored.subarray(end), size - end, workspace),
  };
}

/** Has hyparquet decode `count` values, none of them null, in an encoding without a dictionary. */
function decodeValues(
  library: Hyparquet,
  bytes: Uint8Array,
  encoding: Encoding,
  count: number,
  element: SchemaElement,
) {
  if (count === 0) return [];
  const bits = PLAIN_BITS[element.type as string] ?? 8 * (element.type_length || 4);
  if (encoding === "PLAIN" && count * bits > 8 * bytes.length) {
    throw corrupt("a page ends before its last value");
  }
  // hyparquet reads up to the end of the buffer under a page, so the page must end with it.
  const isAtEnd = bytes.byteOffset + bytes.length === bytes.buffer.byteLength;
  const page = isAtEnd ? bytes : new Uint8Array(bytes);
  type Arguments = Parameters<Hyparquet["readDataPage"]>;
  const header = { num_values: count, encoding } as Arguments[1];
  const column = { type: element.type, element, schemaPath: [] } as unknown as Arguments[2];
  return orCorrupt("a page", () => library.readDataPage(page, header, column).dataPage);
}

/** Which rows have a value, if any has none, and how many do. */
function readLevels({ levels: runs, rows }: DataPage): { levels?: Uint8Array; count: number } {
  if (runs === undefined) return { count: rows };
  const levels = new Uint8Array(rows);
  readRuns(runs, 1, levels);
  let count = 0;
  for (let row = 0; row < rows; row++) count += levels[row];
  return count === rows ? { count } : { levels, count };
}

export async function readPages(
  bytes: Uint8Array,
  chunk: Chunk,
  builder: ColumnBuilder,
  workspace: Workspace,
): Promise<void> {
  const library = await loadHyparquet();
  const { codec, element } = chunk;
  const reader = { view: new DataView(bytes.buffer, bytes.byteOffset, bytes.length), offset: 0 };
  let dictionary: ColumnValues["data"] | undefined;

  for (let done = 0; done < chunk.rows; ) {
    const header = orCorrupt("a page's header", () => library.parquetHeader(reader));
    const { compressed_page_size: length, uncompressed_page_size: size, crc } = header;
    if (!isCount(length, bytes.length - reader.offset) || !isCount(size, LIMITS.chunkBytes)) {
      throw corrupt("a page's header gives an impossible size");
    }
    const stored = bytes.subarray(reader.offset, reader.offset + length);
    reader.offset += length;
    if (crc !== undefined && (zlib().crc32(stored) | 0) !== crc) {
      throw corrupt("a page does not match its checksum");
    }
    if (header.type === "INDEX_PAGE") continue;
    if (header.type === "DICTIONARY_PAGE") {
      const count = header.dictionary_page_header?.num_values;
      if (!isCount(count, 8 * size)) throw corrupt("a dictionary has an impossible length");
      const page = await decompress(codec, stored, size, workspace);
      dictionary = builder.typed(decodeValues(library, page, "PLAIN", count, element));
      continue;
    }

    const page = await dataPage(header, stored, chunk, workspace);
    if (!isCount(page.rows, chunk.rows - done)) throw corrupt("a page has too many rows");
    const { encoding, values } = page;
    const { levels, count } = readLevels(page);
    const first = chunk.first + done;
    if (count === 0) {
      builder.add(first, builder.typed([]), undefined, levels);
    } else if (encoding === "RLE_DICTIONARY" || encoding === "PLAIN_DICTIONARY") {
      if (dictionary === undefined) throw corrupt("a page's dictionary is missing");
      const codes = new Int32Array(count);
      readRuns(values.subarray(1), values[0], codes);
      builder.add(first, dictionary, codes, levels);
    } else if (encoding === "RLE") {
      if (element.type !== "BOOLEAN") throw corrupt("only booleans can be encoded as runs");
      const flags = new Uint8Array(count);
      readRuns(splitRuns(values)[0], 1, flags);
      builder.add(first, flags, undefined, levels);
    } else {
      const decoded = builder.typed(decodeValues(library, values, encoding, count, element));
      if (decoded.length !== count) throw corrupt("a page has the wrong number of values");
      builder.add(first, decoded, undefined, levels);
    }
    done += page.rows;
  }
}
