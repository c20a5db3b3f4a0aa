// How to encode chunks for an array that is there already, whoever wrote it.

import { constantView, contiguousStrides, quote, sameShape } from "#kernels";
import type { CompressorDescription } from "#native";
import { SHUFFLES } from "../../codecs/compression.js";
import { planDecoding } from "../../codecs/decode-plan.js";
import type { ChunkFormat } from "../../descriptions.js";
import { unsupported } from "../../errors.js";
import { parseArrayMetadata } from "../../metadata/array-metadata.js";
import { plainName, SHARDING } from "../../metadata/codec-names.js";
import { dtypeOf, isText } from "../../metadata/data-type.js";
import type { ZarrNode } from "../../metadata/documents.js";
import type { Extension } from "../../metadata/fields.js";
import { extensionsField } from "../../metadata/fields.js";
import type { JsonObject } from "../../metadata/json.js";

const clamped = (value: unknown, usual: number, least: number, most: number) =>
  Number.isInteger(value) ? Math.min(Math.max(value as number, least), most) : usual;

/** A blosc frame names its own compressor and shuffle, so any reader takes lz4 in place of one that we lack. */
function bloscLike(
  { cname, clevel, shuffle }: JsonObject,
  typeSize: number,
): CompressorDescription {
  return {
    name: "blosc",
    compressor: cname === "zstd" || cname === "lz4hc" ? cname : "lz4",
    level: clamped(clevel, 5, 0, 9),
    shuffle: SHUFFLES.find((name, number) => shuffle === name || shuffle === number) ?? "shuffle",
    typeSize,
    blockSize: 0,
  };
}

function compressionOf(
  { name, configuration }: Extension,
  typeSize: number,
): CompressorDescription | undefined {
  const { level, checksum } = configuration;
  if (name === "blosc") return bloscLike(configuration, typeSize);
  // To zlib, a level of -1 means 6.
  if (name === "gzip" || name === "zlib")
    return { name, level: level === -1 ? 6 : clamped(level, 5, 0, 9) };
  return name === "zstd"
    ? { name, level: clamped(level, 0, -131_072, 22), checksum: checksum === true }
    : undefined;
}

const cannotWrite = (what: string) =>
  unsupported(
    `lazarr reads ${what}, but cannot write it. Copy the array into another encoding first`,
  );

/**
 * Parses a codec list that lazarr can write: an optional transpose, a serialiser, an optional compressor and an
 * optional checksum. Throws UNSUPPORTED for any other.
 */
function encodingOf(codecs: readonly Extension[], typeSize: number) {
  const steps = codecs
    .map((codec) => ({ ...codec, name: plainName(codec.name) }))
    .filter(({ name, configuration: { endian } }) => {
      if (name === "bytes" && endian === "big" && typeSize > 1)
        throw cannotWrite("big-endian data");
      return !["bytes", "vlen-utf8", "transpose"].includes(name);
    });
  const compression = steps[0] && compressionOf(steps[0], typeSize);
  if (compression) steps.shift();
  const hasChecksum =
    steps[0]?.name === "crc32c" && (steps[0].configuration.location ?? "end") === "end";
  if (hasChecksum) steps.shift();
  if (steps.length > 0) throw cannotWrite(`the codec ${quote(steps[0].name)}`);
  return { compression, hasChecksum };
}

/**
 * The format of an existing array's stored values, without any CF packing. Text has the dtype uint8. Throws
 * UNSUPPORTED, naming the feature, if lazarr can read the array but not write it.
 */
export function storedFormat(node: ZarrNode): ChunkFormat {
  const { type, codecs, objectShape, objectEdges, fill } = parseArrayMetadata(node);
  if (objectEdges) throw cannotWrite('the chunk grid "rectilinear"');
  if (type.name === "float16") throw cannotWrite("float16");
  const isSharded = codecs.length === 1 && codecs[0].name === SHARDING;
  if (isSharded && isText(type)) throw cannotWrite("text in shards");
  const { codecs: inner, index_codecs: ofIndex = ["bytes", "crc32c"] } = isSharded
    ? codecs[0].configuration
    : { codecs };
  const { compression, hasChecksum } = encodingOf(extensionsField(inner, "codecs"), type.size || 1);
  const index = encodingOf(
    extensionsField(ofIndex, "index_codecs"),
    BigUint64Array.BYTES_PER_ELEMENT,
  );
  const dtype = isText(type) ? "uint8" : dtypeOf(type);
  const elements = { stored: type, fill: constantView(0, dtype, []).data };
  const { decoder, shard } = planDecoding(codecs, objectShape, elements);
  if (shard && !sameShape(shard.index.strides, contiguousStrides(shard.index.shape)))
    throw cannotWrite("a transposed shard index");
  return {
    dtype,
    chunks: decoder.shape,
    shards: shard?.shape,
    compression,
    foreign: {
      strides: decoder.strides,
      fill: typeof fill === "string" ? 0 : fill,
      hasChecksum,
      index: { isAtStart: shard?.indexAtStart ?? false, hasChecksum: index.hasChecksum },
    },
  };
}
