// The messages that say where a dataset's values are, how they are encoded, and what fills the gaps.

import type { Shape } from "#kernels";
import type { Extension } from "../../../metadata/fields.js";
import type { Fields } from "./file.js";
import type { ObjectHeader } from "./object-header.js";

const INDEXES = [
  "btree1",
  "single",
  "implicit",
  "fixed array",
  "extensible array",
  "btree2",
] as const;

export interface ChunkedLayout {
  readonly kind: "chunked";
  readonly shape: Shape;
  /** The bytes of one element. */
  readonly width: number;
  readonly index: (typeof INDEXES)[number];
  /** The address of the index, or of the chunks if they need no index. Undefined if no chunk was ever written. */
  readonly address: number | undefined;
  /** For a single chunk that is filtered. */
  readonly single?: { readonly length: number; readonly skipped: number };
  /** Whether the chunks that reach past the dataset's edge are stored without the filters. */
  readonly hasRawEdges: boolean;
}

export type Layout =
  | { readonly kind: "compact"; readonly bytes: Uint8Array }
  | { readonly kind: "contiguous"; readonly address: number | undefined; readonly length?: number }
  | ChunkedLayout
  | { readonly kind: "virtual" };

/** The last of the `lengths` is that of an element. */
function chunked(fields: Fields, lengths: number[], address: number | undefined): ChunkedLayout {
  fields.check(lengths.length > 0 && lengths.every((length) => length > 0));
  const [shape, [width]] = [lengths.slice(0, -1), lengths.slice(-1)];
  return { kind: "chunked", shape, width, index: "btree1", address, hasRawEdges: false };
}

function parseOldLayout(fields: Fields): Layout {
  const [rank, kind] = [fields.uint(1), fields.uint(1)];
  fields.skip(5).check(kind <= 2);
  const address = kind === 0 ? undefined : fields.address();
  const lengths = fields.list(rank, () => fields.uint(4));
  if (kind === 0) return { kind: "compact", bytes: fields.take(fields.uint(4)) };
  return kind === 1 ? { kind: "contiguous", address } : chunked(fields, lengths, address);
}

function parseNewChunks(fields: Fields): Layout {
  const [flags, rank, width] = fields.list(3, () => fields.uint(1));
  const lengths = fields.list(rank, () => fields.uint(width));
  const code = fields.uint(1);
  fields.check(code >= 1 && code < INDEXES.length);
  const single =
    code === 1 && flags & 2 ? { length: fields.length(), skipped: fields.uint(4) } : undefined;
  // The index's own header repeats its settings.
  const address = fields.skip([0, 0, 0, 1, 5, 6][code]).address();
  const hasRawEdges = (flags & 1) !== 0;
  return { ...chunked(fields, lengths, address), index: INDEXES[code], single, hasRawEdges };
}

export function parseLayout(fields: Fields): Layout {
  const version = fields.uint(1);
  fields.check(version >= 1 && version <= 5);
  if (version < 3) return parseOldLayout(fields);
  const kind = fields.uint(1);
  fields.check(kind <= (version > 3 ? 3 : 2));
  if (kind === 0) return { kind: "compact", bytes: Uint8Array.from(fields.take(fields.uint(2))) };
  if (kind === 1) return { kind: "contiguous", address: fields.address(), length: fields.length() };
  if (kind === 3) return { kind: "virtual" };
  if (version > 3) return parseNewChunks(fields);
  const [rank, address] = [fields.uint(1), fields.address()];
  return chunked(
    fields,
    fields.list(rank, () => fields.uint(4)),
    address,
  );
}

/** The Zarr codecs that store the same bytes as these filters. */
const CODECS: Record<number, string | undefined> = {
  1: "zlib",
  2: "shuffle",
  3: "fletcher32",
  307: "bz2",
  32001: "blosc",
  32015: "zstd",
};

const OTHER_FILTERS: Record<number, string | undefined> = {
  4: "szip",
  5: "n-bit",
  6: "scale-offset",
  32000: "lzf",
  32004: "lz4",
  32008: "bitshuffle",
  32013: "zfp",
  32026: "blosc2",
};

/**
 * The dataset's filters as codecs, in the order of encoding. A filter that we cannot undo is given by its name alone.
 */
export function parseFilters(fields: Fields, width: number): (Extension | string)[] {
  const [version, count] = [fields.uint(1), fields.uint(1)];
  fields.check((version === 1 || version === 2) && count <= 32);
  const isOld = version === 1;
  return fields.skip(isOld ? 6 : 0).list(count, () => {
    const id = fields.uint(2);
    const [nameBytes, length] = [fields.uint(isOld || id >= 256 ? 2 : 0), fields.skip(2).uint(2)];
    const values = fields.skip(nameBytes).list(length, () => fields.uint(4));
    fields.skip(isOld ? 4 * (length % 2) : 0);
    const name = CODECS[id];
    if (name === undefined) return OTHER_FILTERS[id] ?? String(id);
    return { name, configuration: name === "shuffle" ? { elementsize: values[0] ?? width } : {} };
  });
}

/** The bytes of the element that unwritten parts read as, unless that is all zeros by default. */
export async function readFillValue(header: ObjectHeader): Promise<Fields | undefined> {
  const [message, old] = [await header.find("fillValue"), await header.find("oldFillValue")];
  const version = message?.uint(1) ?? 0;
  message?.check(version >= 1 && version <= 3);
  const isGiven = message && (version === 3 ? message.uint(1) & 0x20 : message.skip(2).uint(1));
  const fields = isGiven ? message : old;
  const length = fields?.optional(4);
  return length ? fields?.part(fields.take(length)) : undefined;
}
