// How an array is to be stored, and the metadata that says so.

import {
  type Attrs,
  bytesOf,
  type Dims,
  type DType,
  formatShape,
  invalid,
  isFloat,
  itemSize,
  mergeAttrs,
  type Shape,
  sizeOf,
} from "#kernels";
import { floatAsBase64, visibleAttributes } from "../cf/decoding.js";
import { checkEncoding } from "../cf/packing.js";
import { packedRange } from "../cf/valid-range.js";
import { checkCodec, format2Compressor, format3Codec } from "../codecs/compression.js";
import type { Original } from "../contract/labels.js";
import type { ArrayToWrite, WriteOptions } from "../contract/writes.js";
import type { ChunkFormat } from "../descriptions.js";
import { gridOf } from "../grid.js";
import { checkLimit, LIMITS } from "../limits.js";
import { parseArrayMetadata } from "../metadata/array-metadata.js";
import { SHARDING } from "../metadata/codec-names.js";
import { numpyName } from "../metadata/data-type.js";
import { withAttributes, type ZarrNode } from "../metadata/documents.js";
import type { Extension } from "../metadata/fields.js";
import { asElement, type Scalar, toScalar } from "../metadata/fill-value.js";
import { type JsonObject, Numeral, spelt } from "../metadata/json.js";
import { storageOf } from "../metadata/storage.js";
import type { ZarrFormat } from "../options.js";

export interface ArraySpec extends ChunkFormat {
  readonly format: ZarrFormat;
  readonly shape: Shape;
  readonly dims: Dims;
  readonly attrs: Attrs;
  /** Whether the elements are strings, whatever `dtype` says. */
  readonly isText: boolean;
  /** An array of the same format, whose type, fill value and attributes this one takes. */
  readonly original?: Original;
}

/** The type of the original, which may be one that no dtype stands for. */
export const storedTypeOf = ({ original }: Pick<ArraySpec, "original">) =>
  original && parseArrayMetadata(original.node).type;

export const storedDType = ({ dtype, packing }: ChunkFormat) => packing?.dtype ?? dtype;

export const fillOf = (format: ChunkFormat): Scalar =>
  format.foreign?.fill ?? format.missing ?? (isFloat(storedDType(format)) ? NaN : 0);

function checkShards(shards: Shape, chunks: Shape, format: ZarrFormat, dtype: DType): void {
  if (format === 2) throw invalid("shards need format 3, but this write is in format 2");
  if (shards.some((length, axis) => length < 1 || length % chunks[axis] !== 0)) {
    const shapes = `${formatShape(shards)} do not hold whole chunks of ${formatShape(chunks)}`;
    throw invalid(`shards of ${shapes}`);
  }
  checkLimit(sizeOf(gridOf(shards, chunks)), LIMITS.chunksPerShard, "chunks in a shard");
  checkLimit(bytesOf(shards, dtype), LIMITS.chunkBytes, "bytes in a shard");
}

export function specOf(
  array: Pick<
    ArrayToWrite,
    "shape" | "dtype" | "dims" | "attrs" | "chunks" | "shards" | "original"
  >,
  format: ZarrFormat,
  { codec = "zstd", encoding }: WriteOptions,
): ArraySpec {
  const { shape, dims, attrs, shards } = array;
  const original = array.original?.node.format === format ? array.original : undefined;
  const isText = array.dtype === "string";
  const isHalf = storedTypeOf({ original })?.name === "float16";
  const dtype = array.dtype === "string" ? "uint8" : isHalf ? "uint16" : array.dtype;
  const packing = encoding === undefined ? undefined : checkEncoding(encoding, dtype, attrs);
  const stored = packing?.dtype ?? dtype;
  const chunks = array.chunks.map((length) => Math.max(length, 1));
  checkLimit(bytesOf(chunks, stored), LIMITS.chunkBytes, "bytes in a chunk");
  if (shards !== undefined) checkShards(shards, chunks, format, stored);

  const marker = packing === undefined ? toScalar(attrs._FillValue) : packing.fill;
  const isUnmarked = marker === undefined || stored === "bool" || isText || isHalf;
  const missing = isUnmarked ? undefined : asElement(marker, stored);
  const compression = checkCodec(codec, itemSize(stored));
  const chunkFormat = { dtype, chunks, shards, packing, compression, missing };
  return { ...chunkFormat, format, shape, dims, attrs, isText, original };
}

function fillValueField(value: Scalar, dtype: DType): unknown {
  if (dtype === "bool") return false;
  if (!isFloat(dtype)) return value;
  return Number.isFinite(value) ? Numeral.float(Number(value)) : String(value);
}

function attributesOf(spec: ArraySpec): JsonObject {
  const { format, attrs, packing, missing, dims } = spec;
  const attributes: JsonObject = { ...attrs, _ARRAY_DIMENSIONS: undefined };
  const factors = { scale_factor: packing?.scale, add_offset: packing?.offset };
  for (const [name, packed] of Object.entries(factors)) {
    const value = packed ?? attrs[name];
    // xarray decodes to the type of these, so they must not look like integers.
    if (typeof value === "number") attributes[name] = Numeral.float(value);
  }
  const named = dims.length === 0 || dims.some((dim) => dim !== null);
  if (format === 2 && named) {
    attributes._ARRAY_DIMENSIONS = dims.map((dim, axis) => dim ?? `dim_${axis}`);
  }
  // In format 2 with dimension names, fill_value is the mask. Elsewhere this attribute is.
  const encoded = format === 3 && isFloat(storedDType(spec)) && missing !== undefined;
  const marker = encoded ? floatAsBase64(Number(missing)) : missing;
  // With _Unsigned, a marker may lie outside the stored dtype.
  const given = "_Unsigned" in attrs && missing === undefined ? attrs._FillValue : undefined;
  attributes._FillValue = (format === 2 && named ? undefined : marker) ?? given;
  return attributes;
}

const LITTLE_ENDIAN = { name: "bytes", configuration: { endian: "little" } };

function format3Document(spec: ArraySpec, attributes: JsonObject): JsonObject {
  const { shape, chunks, shards, compression, dims, isText: text } = spec;
  const serialiser = text ? { name: "vlen-utf8", configuration: {} } : LITTLE_ENDIAN;
  const codecs = compression ? [serialiser, format3Codec(compression)] : [serialiser];
  const sharding = {
    chunk_shape: chunks,
    codecs,
    index_codecs: [LITTLE_ENDIAN, { name: "crc32c" }],
    index_location: "end",
  };
  return {
    zarr_format: 3,
    node_type: "array",
    shape,
    data_type: text ? "string" : storedDType(spec),
    chunk_grid: { name: "regular", configuration: { chunk_shape: shards ?? chunks } },
    chunk_key_encoding: { name: "default", configuration: { separator: "/" } },
    fill_value: text ? "" : fillValueField(fillOf(spec), storedDType(spec)),
    codecs: shards ? [{ name: SHARDING, configuration: sharding }] : codecs,
    dimension_names: dims.some((dim) => dim !== null) ? dims : undefined,
    attributes,
  };
}

function format2Document(spec: ArraySpec): JsonObject {
  const { isText: text } = spec;
  const dtype = storedDType(spec);
  // xarray would take a fill_value of 0 for a mask.
  const hasFill = !text && (spec.missing !== undefined || isFloat(dtype));
  return {
    zarr_format: 2,
    shape: spec.shape,
    chunks: spec.chunks,
    dtype: text ? "|O" : numpyName(dtype),
    fill_value: hasFill ? fillValueField(fillOf(spec), dtype) : null,
    order: "C",
    filters: text ? [{ id: "vlen-utf8" }] : null,
    compressor: spec.compression ? format2Compressor(spec.compression) : null,
    dimension_separator: ".",
  };
}

/** The metadata that the fingerprint of a write covers. It must stay the same in every release. */
export function arrayNode(spec: ArraySpec): ZarrNode {
  const { format } = spec;
  const attributes = attributesOf(spec);
  const document = format === 3 ? format3Document(spec, attributes) : format2Document(spec);
  return { format, kind: "array", document, attributes };
}

/** In a sharded array, the serialiser is the first of the codecs within the shard. */
function withSerialiser(
  [first, ...rest]: readonly Extension[],
  serialiser: Extension,
): Extension[] {
  if (first.name !== SHARDING) return [serialiser, ...rest];
  const codecs = withSerialiser(first.configuration.codecs as Extension[], serialiser);
  return [{ ...first, configuration: { ...first.configuration, codecs } }, ...rest];
}

/** `node` with the type, the fill value and the attributes of `original`, as they are spelt there. */
function likeOriginal(node: ZarrNode, { node: original, place }: Original): ZarrNode {
  const { data_type, dtype, fill_value = null, dimension_names } = spelt(original.document);
  const metadata = parseArrayMetadata(original);
  const attributes = spelt(visibleAttributes(original));
  const holdsBytes = storageOf(original.format, metadata).codecs.includes("vlen-bytes");
  const vlen = holdsBytes ? "vlen-bytes" : "vlen-utf8";
  const isVariable = metadata.type.name === "string";
  if (node.format === 3) {
    const serialiser = isVariable ? { name: vlen, configuration: {} } : LITTLE_ENDIAN;
    const own = withSerialiser(node.document.codecs as Extension[], serialiser);
    const document = { ...node.document, data_type, fill_value, dimension_names, codecs: own };
    // A NetCDF file's marker is a plain number, and xarray spells a float's in base64 in format 3.
    const { _FillValue } = node.attributes;
    const marker = place.store.virtual && _FillValue !== undefined ? { _FillValue } : {};
    return withAttributes({ ...node, document }, { ...attributes, ...marker });
  }
  const { _ARRAY_DIMENSIONS: given } = original.attributes;
  const named =
    given ?? (metadata.dims.some(Boolean) ? node.attributes._ARRAY_DIMENSIONS : undefined);
  const document = {
    ...node.document,
    dtype: String(dtype).replace(/^>/, "<"),
    // Beside _ARRAY_DIMENSIONS the fill value is a mask, so it is not kept where those are new.
    fill_value: named === given ? fill_value : node.document.fill_value,
    filters: isVariable ? [{ id: vlen }] : null,
  };
  return { ...node, document, attributes: { ...attributes, _ARRAY_DIMENSIONS: named } };
}

/** The metadata that is stored, before the names of absent variables are taken out of it. */
export function publishedNode(spec: ArraySpec): ZarrNode {
  const { attrs, packing, original } = spec;
  if (original) return likeOriginal(arrayNode(spec), original);
  const stated = packing ? mergeAttrs(attrs, packedRange(attrs, packing)) : attrs;
  return arrayNode({ ...spec, attrs: spelt(stated) });
}

export function groupNode(format: ZarrFormat, attrs: Attrs): ZarrNode {
  const attributes = spelt(attrs);
  const document =
    format === 3 ? { zarr_format: 3, node_type: "group", attributes } : { zarr_format: 2 };
  return { format, kind: "group", document, attributes };
}
