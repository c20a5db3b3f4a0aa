// The classic formats: CDF-1, CDF-2 with 64-bit offsets, and CDF-5 with 64-bit data.
//
// A header lists the dimensions, attributes and variables. The variables without the record dimension
// follow, each in one piece. Then come the records, each with one step of all the other variables.

import { type DType, itemSize, quote, sizeOf } from "#kernels";
import { corrupt, unsupported } from "../../errors.js";
import { checkLimit, LIMITS } from "../../limits.js";
import { type ReadAt, type SourceFile, truncated } from "../source-file.js";
import { contiguousChunks } from "./contiguous.js";
import { Cursor, CutShort, textOf } from "./cursor.js";
import type { Attributes, Content, Netcdf, Variable } from "./model.js";
import { numberAttribute } from "./model.js";
import { readWhole } from "./whole.js";

export const CLASSIC_FORMATS: Record<number, string | undefined> = {
  1: "NetCDF classic",
  2: "NetCDF 64-bit offset",
  5: "NetCDF 64-bit data",
};

/** By their codes, from 1. Those after float64 are for CDF-5 alone. */
const TYPES = [
  ...(["int8", "char", "int16", "int32", "float32", "float64"] as const),
  ...(["uint8", "uint16", "uint32", "int64", "uint64"] as const),
];
const TAGS = { dimensions: 10, variables: 11, attributes: 12 };
const FIRST_READ_BYTES = 64 << 10;

const widthOf = (type: DType | "char") => (type === "char" ? 1 : itemSize(type));
const padded = (length: number) => Math.ceil(length / 4) * 4;

function parseHeader(cursor: Cursor) {
  const version = cursor.skip(3).uint(1);
  const countBytes = version === 5 ? 8 : 4;
  const count = () => cursor.uint(countBytes);
  const name = () => textOf(cursor.takePadded(count(), 4));
  function list<Item>(tag: number, read: () => Item): Item[] {
    const [found, length] = [cursor.uint(4), count()];
    cursor.check(found === tag || (found === 0 && length === 0));
    checkLimit(length, LIMITS.members, "entries in a list");
    return cursor.list(length, read);
  }
  function type() {
    const code = cursor.uint(4);
    cursor.check(code >= 1 && code <= (version === 5 ? TYPES.length : 6));
    return TYPES[code - 1];
  }
  const attributes = (): Attributes =>
    new Map(
      list(TAGS.attributes, () => {
        const [key, dtype] = [name(), type()];
        const bytes = cursor.takePadded(count() * widthOf(dtype), 4);
        return [
          key,
          dtype === "char" ? textOf(bytes) : numberAttribute(bytes, { dtype, isBigEndian: true }),
        ];
      }),
    );

  const records = cursor.optional(countBytes);
  const dimensions = list(TAGS.dimensions, () => ({ name: name(), length: count() }));
  cursor.check(dimensions.filter(({ length }) => length === 0).length <= 1);
  const own = attributes();
  const variables = list(TAGS.variables, () => {
    const [key, rank] = [name(), count()];
    cursor.check(rank <= 1024);
    const dims = cursor.list(rank, () => dimensions[count()]);
    cursor.check(dims.every((dim, axis) => dim !== undefined && (axis === 0 || dim.length > 0)));
    const described = { name: key, dims, attributes: attributes(), type: type() };
    const [stated, offset] = [count(), cursor.uint(version === 1 ? 4 : 8)];
    // The size of one record of the variable, or of the whole variable if it has no records.
    const bytes = sizeOf(dims.map(({ length }) => length || 1)) * widthOf(described.type);
    cursor.check(padded(stated) === padded(bytes) || bytes > 2 ** 31 - 4 || stated === 0);
    return { ...described, offset, bytes, hasRecords: dims[0]?.length === 0 };
  });
  return { version, records, attributes: own, variables, length: cursor.at };
}

/** The header does not state its own length, so ever more is read until it fits. */
async function readHeader(read: ReadAt) {
  for (let length = FIRST_READ_BYTES; ; ) {
    const bytes = await read(0, length);
    try {
      return parseHeader(new Cursor(bytes, "the header", true));
    } catch (error) {
      if (!(error instanceof CutShort) || bytes.length < length) throw error;
      length = Math.max(error.needed, Math.min(4 * length, LIMITS.metadataBytes));
    }
  }
}

type Header = Awaited<ReturnType<typeof readHeader>>;

/** Throws unless the variables follow the header and each other, and those of a record lie within it. */
function checkOffsets({ variables, length }: Header, records: number, recordBytes: number): void {
  // SciPy puts scalars after the first record, which does no harm while there is no second.
  const comesLast = ({ hasRecords }: Header["variables"][number]) =>
    Number(hasRecords && records > 1);
  const inOrder = variables.toSorted((a, b) => comesLast(a) - comesLast(b) || a.offset - b.offset);
  const firstRecord = inOrder.find(({ hasRecords }) => hasRecords)?.offset ?? 0;
  let end = length;
  for (const { name, offset, bytes, hasRecords } of inOrder) {
    if (offset < end || (hasRecords && offset + bytes > firstRecord + recordBytes))
      throw corrupt(`the header is damaged: ${quote(name)} overlaps other values`);
    end = offset + bytes;
  }
}

/** A file that was written as a stream leaves its number of records to be worked out. */
async function countRecords({ place: { store, path } }: SourceFile, start: number, step: number) {
  const size = await store.sizeOf?.(path);
  if (size === undefined) throw unsupported("the file does not say how many records it has");
  return Math.max(Math.floor((size - start) / step), 0);
}

export async function readClassic(file: SourceFile, read: ReadAt): Promise<Netcdf> {
  const header = await readHeader(read);
  const inRecords = header.variables.filter(({ hasRecords }) => hasRecords);
  // A variable that has the records to itself is not padded.
  const isAlone = inRecords.length === 1;
  const recordBytes = inRecords.reduce(
    (sum, { bytes }) => sum + (isAlone ? bytes : padded(bytes)),
    0,
  );
  const records =
    header.records ?? (recordBytes && (await countRecords(file, inRecords[0].offset, recordBytes)));
  // If the file has no records, some writers give no offsets to its record variables.
  const stored = header.variables.filter(({ hasRecords }) => !hasRecords || records > 0);
  checkOffsets({ ...header, variables: stored }, records, recordBytes);
  const end = stored.reduce(
    (most, { offset, bytes, hasRecords }) =>
      Math.max(most, offset + bytes + (hasRecords ? (records - 1) * recordBytes : 0)),
    header.length,
  );
  if (!Number.isSafeInteger(end) || (await read(end - 1, 1)).length === 0) throw truncated();

  const variables = header.variables.map(({ name, dims, attributes, type, ...own }): Variable => {
    const [shape, width] = [dims.map(({ length }) => length || records), widthOf(type)];
    const chunks = contiguousChunks(file, {
      offset: own.offset,
      shape,
      width,
      recordBytes: own.hasRecords && !isAlone ? recordBytes : undefined,
    });
    const content: Content =
      type === "char"
        ? { kind: "characters", read: () => readWhole(file, shape, width, chunks) }
        : { kind: "numbers", dtype: type, isBigEndian: true, fill: 0, chunks };
    return { name, dims: dims.map((dim) => dim.name), shape, attributes, content };
  });
  const format = CLASSIC_FORMATS[header.version] as string;
  return { format, groups: [{ path: "", attributes: header.attributes, variables }] };
}
