// What both formats say of an array, in one form.
import { type Dims, isRecord, quote, type Shape, sizeOf } from "#kernels";
import { unsupported } from "../errors.js";
import type { ObjectGrid } from "../grid.js";
import { checkLimit, LIMITS } from "../limits.js";
import { type KeyEncoding, keyEncodingOf, legacyKeyEncodingOf } from "./chunk-keys.js";
import { type DataType, parseDataType, parseNumpyType } from "./data-type.js";
import type { ZarrNode } from "./documents.js";
import {
  badField,
  choiceField,
  chunkShapeField,
  type Extension,
  extensionField,
  extensionsField,
  listField,
  objectField,
  shapeField,
  textField,
} from "./fields.js";
import { parseFillValue, type Scalar } from "./fill-value.js";
import type { JsonObject } from "./json.js";
import { rectilinearGrid } from "./rectilinear.js";

export interface ArrayMetadata extends ObjectGrid {
  readonly type: DataType;
  readonly fill: Scalar | string;
  /** In the order of encoding, and in format 3's terms. */
  readonly codecs: readonly Extension[];
  readonly keys: KeyEncoding;
  readonly legacyKeys: KeyEncoding | undefined;
  readonly dims: Dims;
}

const FORMAT_3_FIELDS = new Set([
  ...["zarr_format", "node_type", "attributes", "consolidated_metadata", "shape", "data_type"],
  ...["chunk_grid", "chunk_key_encoding", "fill_value", "codecs", "dimension_names"],
  "storage_transformers",
]);

/** Refuses a node whose meaning may depend on something that we do not know. */
export function checkUnderstood({ format, document }: ZarrNode): void {
  if (document.zarr_format !== format) {
    if (typeof document.zarr_format !== "number") {
      throw badField("zarr_format", `${format}`, document.zarr_format);
    }
    throw unsupported(`zarr_format is ${document.zarr_format} in a file of format ${format}`);
  }
  if (format === 2) return;
  for (const [name, value] of Object.entries(document)) {
    if (FORMAT_3_FIELDS.has(name) || (isRecord(value) && value.must_understand === false)) continue;
    throw unsupported(`the extension ${quote(name)} is not supported`);
  }
  const transformers = extensionsField(document.storage_transformers ?? [], "storage_transformers");
  for (const { name, optional } of transformers) {
    if (!optional) throw unsupported(`the storage transformer ${quote(name)} is not supported`);
  }
}

function gridFields({ name, configuration }: Extension, shape: Shape) {
  if (name === "rectilinear") return rectilinearGrid(configuration, shape);
  if (name !== "regular") throw unsupported(`the chunk grid ${quote(name)} is not supported`);
  return { objectShape: chunkShapeField(configuration.chunk_shape, "chunk_shape", shape) };
}

function format3Fields(document: JsonObject, shape: Shape) {
  return {
    ...gridFields(extensionField(document.chunk_grid, "chunk_grid"), shape),
    type: parseDataType(extensionField(document.data_type, "data_type")),
    codecs: extensionsField(document.codecs, "codecs"),
  };
}

function format2Fields(document: JsonObject, shape: Shape) {
  const { type, bigEndian } = parseNumpyType(document.dtype);
  const codecs: Extension[] = [];
  if (choiceField(document.order ?? "C", "order", ["C", "F"]) === "F") {
    codecs.push({ name: "transpose", configuration: { order: "F" } });
  }
  if (type.name !== "string") {
    codecs.push({ name: "bytes", configuration: { endian: bigEndian ? "big" : "little" } });
  }
  const compressors = (document.compressor ?? null) === null ? [] : [document.compressor];
  for (const codec of [...listField(document.filters ?? [], "filters"), ...compressors]) {
    const { id, ...configuration } = objectField(codec, "a filter or compressor");
    codecs.push({ name: textField(id, "the id of a filter or compressor"), configuration });
  }
  return { objectShape: chunkShapeField(document.chunks, "chunks", shape), type, codecs };
}

/** NCZarr has kept the paths of an array's dimensions in several places over the years. */
function ncZarrDims({ document, attributes }: ZarrNode): unknown[] | undefined {
  const record = attributes._nczarr_array ?? document._nczarr_array ?? document._NCZARR_ARRAY;
  const paths = isRecord(record) ? (record.dimension_references ?? record.dimrefs) : undefined;
  if (!Array.isArray(paths)) return undefined;
  return paths.map((path) => (typeof path === "string" ? path.split("/").pop() : path));
}

export function dimsOf(node: ZarrNode): Dims {
  const rank = listField(node.document.shape, "shape").length;
  const given = node.document.dimension_names ?? node.attributes._ARRAY_DIMENSIONS;
  const names = listField(given ?? ncZarrDims(node) ?? [], "the dimension names");
  // NCZarr stores a scalar with the shape (1), and names no dimension.
  if (names.length === 0) return new Array(rank).fill(null);
  if (names.length !== rank || !names.every((name) => name === null || typeof name === "string")) {
    throw badField("the dimension names", `${rank} strings`, names);
  }
  return names.map((name) => (name as string | null) || null);
}

export function parseArrayMetadata(node: ZarrNode): ArrayMetadata {
  checkUnderstood(node);
  const shape = shapeField(node.document.shape, "shape");
  checkLimit(sizeOf(shape.map((length) => length || 1)), LIMITS.elements, "elements");
  const fields = (node.format === 3 ? format3Fields : format2Fields)(node.document, shape);
  const fill = parseFillValue(node.document.fill_value, fields.type);
  const keys = keyEncodingOf(node);
  return {
    ...fields,
    shape,
    fill,
    keys,
    legacyKeys: legacyKeyEncodingOf(node),
    dims: dimsOf(node),
  };
}
