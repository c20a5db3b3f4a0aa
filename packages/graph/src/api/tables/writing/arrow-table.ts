// Makes an Arrow table of a batch, around the batch's own typed arrays.
import { Buffer } from "node:buffer";
import type * as Flechette from "@uwdata/flechette";
import { arrayType, type TypedArray } from "#kernels";
import { type ColumnPart, formatJson, packFlags } from "#zarr-io";
import { ARROW_TICKS, type ColumnType, taken } from "../column.js";
import type { Column } from "./columns.js";

type Library = typeof Flechette;

/** 64-bit integers are read as bigints, which are exact, and timestamps as `Date`s. */
const EXTRACTION = { useBigInt: true, useDate: true };

function arrowType(library: Library, type: ColumnType): Flechette.DataType {
  if (type.kind === "text") return library.utf8();
  if (type.kind === "number") return library[type.dtype]();
  const unit = ARROW_TICKS.indexOf(type.tick as "ms") as 1;
  return library[type.kind](unit);
}

/** The attributes as texts, for other programs. A time's units are no longer those of its array. */
function fieldMetadata({ type, description: { attrs, dtype } }: Column): Map<string, string> {
  const isConverted = type.kind !== "number" && dtype !== undefined;
  const entries = Object.entries(attrs).filter(([key]) => !(isConverted && key === "units"));
  return new Map(
    entries.map(([key, value]) => [
      key,
      typeof value === "string" ? value : formatJson(value).replace(/\n */g, ""),
    ]),
  );
}

function textBuffers({ values, codes = new Int32Array(), present }: ColumnPart) {
  const texts = (values as readonly string[]).map((text) => Buffer.from(text));
  const offsets = new Int32Array(codes.length + 1);
  for (let row = 0; row < codes.length; row++) {
    offsets[row + 1] = offsets[row] + (present?.[row] === 0 ? 0 : texts[codes[row]].length);
  }
  const bytes = new Uint8Array(offsets[codes.length]);
  for (let row = 0; row < codes.length; row++) {
    if (present?.[row] !== 0) bytes.set(texts[codes[row]], offsets[row]);
  }
  return { values: bytes, offsets };
}

function buffersOf(type: ColumnType, part: ColumnPart) {
  if (type.kind === "text") return textBuffers(part);
  const own = part.values as TypedArray;
  const values = part.codes ? taken(own, part.codes) : own;
  const isBool = type.kind === "number" && type.dtype === "bool";
  return { values: isBool ? packFlags(values as Uint8Array) : values };
}

const emptyPart = (type: ColumnType): ColumnPart => ({
  values: type.kind === "text" ? [] : new (arrayType("dtype" in type ? type.dtype : "int64"))(0),
});

/** Builds an Arrow table from one part for each column. Without `parts`, the table has no rows. */
export function arrowTable(
  library: Library,
  columns: readonly Column[],
  parts: readonly ColumnPart[] | undefined,
  metadata: ReadonlyMap<string, string>,
): Flechette.Table {
  const fields = columns.map((column) =>
    library.field(
      column.description.name,
      arrowType(library, column.type),
      true,
      fieldMetadata(column),
    ),
  );
  const children = fields.map(({ type }, index) => {
    const part = parts?.[index] ?? emptyPart(columns[index].type);
    const { present, codes, values } = part;
    const { length } = codes ?? values;
    let nullCount = 0;
    for (let row = 0; present && row < length; row++) nullCount += 1 - present[row];
    const validity = present ? packFlags(present) : new Uint8Array(0);
    const buffers = buffersOf(columns[index].type, part);
    const Batch = library.batchType(type, EXTRACTION);
    return new library.Column([new Batch({ length, nullCount, type, validity, ...buffers })], type);
  });
  const schema = {
    version: library.Version.V5,
    endianness: library.Endianness.Little,
    fields,
    metadata: new Map(metadata),
  };
  return new library.Table(schema, children);
}
