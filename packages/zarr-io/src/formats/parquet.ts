// Reads the columns of a Parquet file by ranges, from any store. hyparquet parses the footer.
import type { ColumnChunk, FileMetaData, SchemaElement } from "hyparquet";
import { LazarrError, quote } from "#kernels";
import { Workspace } from "#kernels/runtime";
import { inLanes } from "../concurrency.js";
import { at, conflict, corrupt, unsupported } from "../errors.js";
import { checkLimit, LIMITS } from "../limits.js";
import { labelOf } from "../stores/paths.js";
import type { ByteRange, Place, RequestContext } from "../stores/store.js";
import { ColumnBuilder, type ColumnValues } from "./parquet-format/column-builder.js";
import { isSoundFooter } from "./parquet-format/footer-checksum.js";
import { type Hyparquet, loadHyparquet, orCorrupt } from "./parquet-format/hyparquet.js";
import { readPages } from "./parquet-format/read-pages.js";

export type { ColumnValues };

const MAGIC = "PAR1";
/** The footer's length, and then the magic number. */
const TRAILER_BYTES = 8;
/** The first read takes this much from the file's end. That holds the whole footer of most files. */
const TAIL_BYTES = 1 << 16;
const MOST_ROWS = 2 ** 30;
const GROUPS_AT_ONCE = 4;

/** A column at the top of a file's schema. */
export interface ParquetColumn {
  readonly name: string;
  /** Its types, as the file states them. */
  readonly element: SchemaElement;
  /** False for a list, a map or a struct, which cannot be read. */
  readonly isFlat: boolean;
  /** Where its first chunk comes among those of a row group. */
  readonly position: number;
}

function columnsOf(library: Hyparquet, footer: FileMetaData): ParquetColumn[] {
  const root = library.parquetSchema(footer);
  const leaves = (tree: typeof root): number =>
    tree.children.reduce((sum, child) => sum + leaves(child), tree.element.type ? 1 : 0);
  let next = 0;
  return root.children.map((tree) => {
    const { element } = tree;
    if (typeof element.name !== "string") throw corrupt("a column has no name");
    const position = next;
    next += leaves(tree);
    const isFlat = element.type !== undefined && element.repetition_type !== "REPEATED";
    return { name: element.name, element, isFlat, position };
  });
}

/** Reads ranges of one object, and fails if it changes between them. */
function rangeReader({ store, path }: Place, context: RequestContext) {
  let first: string | undefined;
  return async (range: ByteRange) => {
    context.signal?.throwIfAborted();
    let seen: string | undefined;
    const onStamp = ({ version }: { version: string }) => {
      seen = version;
    };
    const bytes = await store.get(path, { ...context, range, onStamp });
    first ??= seen;
    if (seen !== undefined && seen !== first) throw conflict("it changed while it was being read");
    return bytes;
  };
}

type RangeReader = ReturnType<typeof rangeReader>;

/** The footer with its trailer, or undefined if there is no such file. */
async function readFooter(get: RangeReader): Promise<Uint8Array | undefined> {
  const tail = await get({ suffixLength: TAIL_BYTES });
  if (tail === undefined) return undefined;
  const magic = String.fromCharCode(...tail.subarray(-MAGIC.length));
  if (magic === "PARE") throw unsupported("encrypted Parquet files are not supported");
  if (magic !== MAGIC || tail.length < TRAILER_BYTES + MAGIC.length) {
    throw corrupt("it is not a Parquet file, or it is truncated");
  }
  const trailer = new DataView(tail.buffer, tail.byteOffset + tail.length - TRAILER_BYTES);
  const length = trailer.getUint32(0, true) + TRAILER_BYTES;
  if (length <= tail.length) return tail.subarray(-length);
  const fits = tail.length === TAIL_BYTES && length <= LIMITS.metadataBytes;
  const footer = fits ? await get({ suffixLength: length }) : undefined;
  if (footer?.length !== length) throw corrupt(`its footer cannot have ${length} bytes`);
  return footer;
}

/**
 * An open Parquet file. Every error names the file. Damage is CORRUPT_DATA wherever the format lets
 * it be seen: in its structure, in a compressed stream, or by a page's checksum if it has one.
 */
export class ParquetFile {
  readonly label: string;
  readonly rows: number;
  readonly rowGroups: number;
  readonly columns: readonly ParquetColumn[];
  /** The file's key-value metadata. */
  readonly metadata: ReadonlyMap<string, string>;
  readonly #footer: FileMetaData;
  readonly #get: RangeReader;

  private constructor(label: string, get: RangeReader, library: Hyparquet, bytes: Uint8Array) {
    this.label = label;
    this.#get = get;
    if (!isSoundFooter(bytes.subarray(0, -TRAILER_BYTES))) {
      throw corrupt("its footer does not match its checksum");
    }
    const footer = library.parquetMetadata(bytes, { geoparquet: false });
    this.#footer = footer;
    this.rows = Number(footer.num_rows);
    this.rowGroups = footer.row_groups.length;
    const counts = footer.row_groups.map((group) => Number(group.num_rows));
    if (!counts.every((rows) => rows >= 0) || counts.reduce((a, b) => a + b, 0) !== this.rows) {
      throw corrupt(`its row groups do not add up to its ${this.rows} rows`);
    }
    this.columns = columnsOf(library, footer);
    const pairs = footer.key_value_metadata ?? [];
    this.metadata = new Map(pairs.map(({ key, value }) => [key, value ?? ""]));
  }

  /** Reads the footer. Undefined if there is no such file. `context` also serves the later reads. */
  static open(place: Place, context: RequestContext = {}): Promise<ParquetFile | undefined> {
    const label = labelOf(place);
    return at(label, async () => {
      const get = rangeReader(place, context);
      const [library, bytes] = await Promise.all([loadHyparquet(), readFooter(get)]);
      return bytes && orCorrupt("its footer", () => new ParquetFile(label, get, library, bytes));
    });
  }

  /** The compressors that the file's pages use. */
  get codecs(): string[] {
    const chunks = this.#footer.row_groups.flatMap((group) => group.columns);
    return [...new Set(chunks.flatMap((chunk) => chunk.meta_data?.codec ?? []))];
  }

  /** All the rows of a flat column, in their physical type. */
  read(name: string): Promise<ColumnValues> {
    return at(`${this.label}: the column ${quote(name)}`, async () => {
      const column = this.columns.find((candidate) => candidate.name === name);
      if (column === undefined) throw new LazarrError("NOT_FOUND", "there is no such column");
      if (!column.isFlat) throw unsupported("lists, maps and structs are not supported");
      checkLimit(this.rows, MOST_ROWS, "rows");
      const builder = new ColumnBuilder(column.element, this.rows);
      let next = 0;
      const groups = this.#footer.row_groups.map((group) => {
        const [first, rows] = [next, Number(group.num_rows)];
        next += rows;
        return { chunk: group.columns[column.position], first, rows };
      });
      const workspace = new Workspace({ threads: 2, retain: 0 });
      await inLanes(groups, GROUPS_AT_ONCE, async ({ chunk, first, rows }) => {
        if (rows === 0) return;
        const { bytes, codec } = await this.#fetch(chunk, column, rows);
        await readPages(bytes, { codec, element: column.element, first, rows }, builder, workspace);
      }).finally(() => workspace.close());
      return builder.finish();
    });
  }

  async #fetch(chunk: ColumnChunk | undefined, { name, element }: ParquetColumn, rows: number) {
    if (chunk?.file_path) throw unsupported("its values are in another file");
    if (chunk?.crypto_metadata) throw unsupported("it is encrypted");
    const stated = chunk?.meta_data;
    if (stated?.path_in_schema?.[0] !== name || stated.type !== element.type) {
      throw corrupt("a row group does not agree with the schema");
    }
    if (Number(stated.num_values) !== rows) throw corrupt("a row group has the wrong length");
    // Some writers give an offset of 0 for a dictionary that is not there.
    const offset = Number(stated.dictionary_page_offset || stated.data_page_offset);
    const length = Number(stated.total_compressed_size);
    if (!(offset >= MAGIC.length && length > 0 && length <= LIMITS.chunkBytes)) {
      throw corrupt(`a row group cannot have ${length} bytes at ${offset}`);
    }
    const bytes = await this.#get({ offset, length });
    if (bytes?.length !== length) throw corrupt("it is truncated");
    return { bytes, codec: stated.codec };
  }
}
