// Makes the bytes of a Parquet file, a row group at a time. hyparquet-writer serialises the footer
// and the pages' headers. The pages are made here, from whole typed arrays.
import type { ColumnChunk, FileMetaData, RowGroup, SchemaElement } from "hyparquet";
import { Workspace } from "#kernels/runtime";
import { totalLength } from "../stores/store.js";
import { compress, PARQUET_CODECS, type ParquetCodec } from "./parquet-format/compress.js";
import { CHECKSUM_ENTRY, sealFooter } from "./parquet-format/footer-checksum.js";
import {
  type ColumnPart,
  type EncodedChunk,
  encodeChunk,
  type PageTools,
} from "./parquet-format/write-pages.js";

export interface ParquetContent {
  /** The schema of each column. The columns are flat, and are all written as optional. */
  readonly columns: readonly SchemaElement[];
  /** Each becomes a row group, and has at least one row. */
  readonly groups: AsyncIterable<{ readonly rows: number; readonly parts: readonly ColumnPart[] }>;
  /** The key-value metadata, which is asked for after the last group. */
  metadata(rows: number): ReadonlyMap<string, string>;
  readonly codec: ParquetCodec;
  readonly threads: number;
}

const MAGIC = Uint8Array.from("PAR1", (letter) => letter.charCodeAt(0));
/** Spares the compressor fresh memory for each page. */
const RETAINED_BYTES = 4e6;

function describeChunk(
  { name, type = "INT32" }: SchemaElement,
  { parts, dictionaryBytes, uncompressedBytes, nulls, range }: EncodedChunk,
  { offset, rows, codec }: { offset: number; rows: number; codec: ParquetCodec },
): ColumnChunk {
  // The format wants a bound of zero to cover both of its signs.
  const isFloat = type === "FLOAT" || type === "DOUBLE";
  const bounds = range && {
    min_value: isFloat && range[0] === 0 ? -0 : range[0],
    max_value: range[1] === 0 ? 0 : range[1],
  };
  return {
    file_offset: 0n,
    meta_data: {
      type,
      encodings: dictionaryBytes > 0 ? ["PLAIN", "RLE", "RLE_DICTIONARY"] : ["PLAIN", "RLE"],
      path_in_schema: [name],
      codec: PARQUET_CODECS[codec],
      num_values: BigInt(rows),
      total_uncompressed_size: BigInt(uncompressedBytes),
      total_compressed_size: BigInt(totalLength(parts)),
      data_page_offset: BigInt(offset + dictionaryBytes),
      dictionary_page_offset: dictionaryBytes > 0 ? BigInt(offset) : undefined,
      statistics: { null_count: BigInt(nulls), ...bounds },
    },
  };
}

/**
 * Other threads compress one group while this one prepares the next. A part that is the same object
 * as in an earlier group is encoded once.
 */
async function* encodedGroups({ columns, groups }: ParquetContent, tools: PageTools) {
  const known = new WeakMap<ColumnPart, Promise<EncodedChunk>>();
  let pending: Promise<{ rows: number; chunks: EncodedChunk[] }> | undefined;
  for await (const { rows, parts } of groups) {
    const started = parts.map((part, index) => {
      const chunk = known.get(part) ?? encodeChunk(part, columns[index].type === "BOOLEAN", tools);
      known.set(part, chunk);
      return chunk;
    });
    const earlier = pending;
    pending = Promise.all(started).then((chunks) => ({ rows, chunks }));
    // A failure is thrown below, when this group is awaited.
    pending.catch(() => {});
    if (earlier) yield await earlier;
  }
  if (pending) yield await pending;
}

/** The file from start to end. */
export async function* parquetBytes(
  content: ParquetContent,
): AsyncGenerator<readonly Uint8Array[]> {
  const { columns, codec, threads } = content;
  const [{ ByteWriter }, { writeMetadata }, { serializeTCompactProtocol }] = await Promise.all([
    import("hyparquet-writer/src/bytewriter.js"),
    import("hyparquet-writer/src/metadata.js"),
    import("hyparquet-writer/src/thrift.js"),
  ]);
  const workspace = new Workspace({ threads, retain: RETAINED_BYTES });
  const tools: PageTools = {
    compress: (parts) => compress(codec, parts, workspace),
    serialise(struct) {
      const writer = new ByteWriter(64);
      serializeTCompactProtocol(writer, struct);
      return writer.getBytes();
    },
    pagesByCodes: new WeakMap(),
  };

  const groups: RowGroup[] = [];
  let [offset, total] = [MAGIC.length, 0];
  try {
    yield [MAGIC];
    for await (const { rows, chunks } of encodedGroups(content, tools)) {
      const described = chunks.map((chunk, index) => {
        const own = describeChunk(columns[index], chunk, { offset, rows, codec });
        offset += totalLength(chunk.parts);
        return own;
      });
      const size = chunks.reduce((sum, chunk) => sum + chunk.uncompressedBytes, 0);
      groups.push({ columns: described, total_byte_size: BigInt(size), num_rows: BigInt(rows) });
      total += rows;
      yield chunks.flatMap((chunk) => chunk.parts);
    }
  } finally {
    workspace.close();
  }

  const footer = new ByteWriter();
  const metadata: FileMetaData = {
    version: 2,
    schema: [
      { name: "schema", num_children: columns.length },
      ...columns.map((element) => ({ ...element, repetition_type: "OPTIONAL" as const })),
    ],
    num_rows: BigInt(total),
    row_groups: groups,
    key_value_metadata: [
      ...Array.from(content.metadata(total), ([key, value]) => ({ key, value })),
      CHECKSUM_ENTRY,
    ],
    created_by: "lazarr",
    metadata_length: 0,
  };
  // hyparquet-writer takes its types from an earlier hyparquet, which knows fewer encodings.
  writeMetadata(footer, metadata as Parameters<typeof writeMetadata>[1]);
  // `writeMetadata` has put the footer's length after the footer, in four bytes.
  sealFooter(footer.getBytes().subarray(0, -4));
  yield [footer.getBytes(), MAGIC];
}
