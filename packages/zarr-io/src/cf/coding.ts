import { parseArrayMetadata } from "../metadata/array-metadata.js";
import type { ZarrNode } from "../metadata/documents.js";
import { extensionsField } from "../metadata/fields.js";
import { hashOf } from "../metadata/json.js";
import { PACKING_ATTRIBUTES } from "./packing.js";

/** The attributes that decide which values the stored numbers stand for. */
const MEANING_ATTRIBUTES = [...PACKING_ATTRIBUTES, "units", "calendar", "dtype"];

/**
 * A hash that is equal for arrays in which the same stored bytes give the same values at the same positions. It covers
 * neither the shape, nor the lengths in a rectilinear grid, nor the attributes that only describe the array.
 */
export function codingOf(node: ZarrNode): string {
  const { shape, legacyKeys, objectEdges, ...metadata } = parseArrayMetadata(node);
  // zarr-python spells out a codec's defaults when it writes the metadata again, as to append.
  const codecs = metadata.codecs.flatMap(function names({ name, configuration }): unknown[] {
    const {
      codecs: inner,
      chunk_shape,
      index_location = "end",
      order,
      endian = "little",
      ...rest
    } = configuration;
    const isSelfDescribing = /zstd|gzip|zlib|blosc|lz4|bz2|sharding/.test(name);
    const own = [
      name,
      chunk_shape,
      index_location,
      order,
      endian,
      isSelfDescribing ? [] : Object.entries(rest).sort(),
    ];
    return [own, ...extensionsField(inner ?? [], "codecs").flatMap(names)];
  });
  // A rectilinear grid gains chunks of other lengths as its array grows.
  const grid = objectEdges && { objectShape: "rectilinear" };
  const meaning = MEANING_ATTRIBUTES.map((name) => node.attributes[name]);
  return hashOf([node.format, { ...metadata, ...grid, codecs }, meaning]);
}
