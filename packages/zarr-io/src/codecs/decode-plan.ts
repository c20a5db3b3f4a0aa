// From an array's list of codecs to the native steps that undo them.
import { Buffer } from "node:buffer";
import { contiguousStrides, quote, type Shape, sizeOf } from "#kernels";
import type { DecoderDescription, ShardDescription } from "#native";
import { corrupt, unsupported } from "../errors.js";
import { gridOf } from "../grid.js";
import { checkLimit, LIMITS } from "../limits.js";
import type { ArrayMetadata } from "../metadata/array-metadata.js";
import { plainName, SHARDING } from "../metadata/codec-names.js";
import { isText } from "../metadata/data-type.js";
import {
  badField,
  choiceField,
  chunkShapeField,
  type Extension,
  extensionsField,
  listField,
} from "../metadata/fields.js";
import type { JsonObject } from "../metadata/json.js";
import type { ZarrFormat } from "../options.js";
import { addBitFields } from "./bit-fields.js";
import { BYTE_CODECS } from "./byte-codecs.js";
import { ChainBuilder } from "./chain-builder.js";
import { addFallback } from "./fallback/codec.js";
import { type Fallbacks, findFallbacks, unknownCodec } from "./fallback/registry.js";
import { unshardingStep } from "./fallback/shard.js";
import { FILTERS } from "./filters.js";
import { bytesIn, reorderingStep, type ScriptStep } from "./script-steps.js";
import { ABSENT_ENTRY } from "./shard-entries.js";
import { type Elements, fillThrough, isValueCodec, VALUE_CODECS } from "./value-codecs.js";

export interface ChunkPlan {
  readonly decoder: DecoderDescription;
  /** Set if the stored bytes must go through this before `decoder` takes them. */
  readonly prepare: ScriptStep | undefined;
  /** The names of the codecs that come from zarrita's registry. */
  readonly fallbacks: readonly string[];
  /** Whether each stored chunk is a gzip stream, with at most a checksum after it. */
  readonly isGzip: boolean;
  readonly exactSize: boolean;
  /** The most bytes that decoding holds beside the encoded chunk and the decoded one. */
  readonly temporaries: number;
  /** The codec that turned the elements into bytes. */
  readonly serialiser: Extension;
}

export interface DecodePlan extends ChunkPlan {
  /** Set if the array is sharded, and its chunks are read from the shards by byte ranges. */
  readonly shard?: ShardDescription;
  /** As `prepare`, for a shard's index. */
  readonly prepareIndex?: ScriptStep;
}

const RULES = new Map(Object.entries({ ...FILTERS, ...VALUE_CODECS, ...BYTE_CODECS }));
const SERIALISERS = ["bytes", SHARDING, "vlen-utf8", "vlen-bytes", "json2"];

/** What is shared by all the codec lists nested in an array's. `depth` counts the shards that enclose a list. */
interface Setting {
  readonly depth: number;
  readonly fallbacks: Fallbacks | undefined;
}

function transposed(axes: readonly number[], order: unknown): number[] {
  if (order === "C") return axes.slice();
  if (order === "F") return axes.toReversed();
  const isPermutation =
    Array.isArray(order) && order.length === axes.length && axes.every((at) => order.includes(at));
  if (!isPermutation) throw badField("a transpose's order", "a permutation of the axes", order);
  return order.map((axis) => axes[axis]);
}

function serialise(chain: ChainBuilder, { name, configuration }: Extension): void {
  if ((chain.type.name === "string") === (name === "bytes")) {
    throw unsupported(`the codec ${quote(name)} is not supported on ${chain.type.name} data`);
  }
  const endian = choiceField(configuration.endian ?? "little", "endian", ["little", "big"]);
  const width = chain.type.name === "utf32" ? 4 : isText(chain.type) ? 1 : chain.type.size;
  chain.bigEndian = endian === "big";
  if (chain.bigEndian && width > 1) chain.add({ kind: "swapBytes", width });
}

/** A transpose costs nothing where the decoder's strides can undo it. Returns `axes` in their new order. */
function addTranspose(chain: ChainBuilder, axes: number[], given: unknown): number[] {
  chain.requireElements("transpose");
  const { shape } = chain;
  const order = transposed([...shape.keys()], given);
  chain.shape = order.map((axis) => shape[axis]);
  if (chain.hasScriptSteps && sizeOf(shape) * chain.type.size === chain.size) {
    chain.addScriptStep(reorderingStep(shape, stridesOf(shape, order), chain.type.size));
    return axes;
  }
  if (chain.filtered === "in order") {
    throw unsupported("transpose is not supported after delta or packbits");
  }
  return order.map((axis) => axes[axis]);
}

/** The strides of a chunk of `shape` whose axes are stored in the order `axes`. */
function stridesOf(shape: Shape, axes: readonly number[]): number[] {
  const steps = contiguousStrides(axes.map((axis) => shape[axis]));
  return shape.map((_, axis) => steps[axes.indexOf(axis)]);
}

function planShard(configuration: JsonObject, shape: Shape, elements: Elements, outer: Setting) {
  const setting = { ...outer, depth: outer.depth + 1 };
  checkLimit(setting.depth, LIMITS.shardDepth, "levels of shards");
  const inner = chunkShapeField(configuration.chunk_shape, "a shard's chunk_shape", shape);
  if (shape.some((length, axis) => length % inner[axis] !== 0)) {
    throw badField("a shard's chunk_shape", `a divisor of ${quote(shape)}`, inner);
  }
  const counts = gridOf(shape, inner);
  checkLimit(sizeOf(counts), LIMITS.chunksPerShard, "chunks in a shard");
  const codecs = extensionsField(configuration.codecs, "a shard's codecs");
  const chunks = planChunks(codecs, inner, elements, setting);

  const index = planChunks(
    extensionsField(configuration.index_codecs ?? ["bytes", "crc32c"], "index_codecs"),
    [...counts, 2],
    { stored: { name: "uint64", size: 8 }, fill: BigUint64Array.of(ABSENT_ENTRY) },
    setting,
  );
  if (!index.exactSize && index.fallbacks.length > 0) {
    throw unsupported(
      `the codec ${quote(index.fallbacks[0])} needs computeEncodedSize to serve in a shard's index`,
    );
  }
  if (!index.exactSize) throw corrupt("a shard's index_codecs must not compress");
  const location = configuration.index_location ?? "end";
  const shard: ShardDescription = {
    shape,
    chunks: chunks.decoder,
    index: index.decoder,
    indexSize: index.decoder.encodedLimit,
    indexAtStart: choiceField(location, "index_location", ["start", "end"]) === "start",
  };
  const fallbacks = [...chunks.fallbacks, ...index.fallbacks];
  return { ...chunks, fallbacks, shard, prepareIndex: index.prepare };
}

/** Decodes a shard as one chunk, because another codec stands between it and the store. */
function addWholeShard(chain: ChainBuilder, plan: ReturnType<typeof planShard>): void {
  if (chain.filtered || isText(chain.type)) {
    throw unsupported(`${SHARDING} is not supported after a filter, or wrapped around text`);
  }
  const { shard, temporaries, prepare, prepareIndex } = plan;
  const count = sizeOf(shard.shape) / sizeOf(shard.chunks.shape);
  const size = count * shard.chunks.encodedLimit + shard.indexSize;
  if (prepare || prepareIndex)
    chain.addScriptStep(unshardingStep(shard, prepare, prepareIndex), size);
  else chain.add({ kind: "unshard", ...shard }, size);
  chain.fallbacks.push(...plan.fallbacks);
  chain.scratch += temporaries + shard.indexSize + decodedBytes(shard.chunks);
  chain.exact = false;
}

export const decodedBytes = ({ shape, fill }: DecoderDescription) =>
  sizeOf(shape) * fill.byteLength;

function startChain(codecs: readonly Extension[], shape: Shape, elements: Elements): ChainBuilder {
  const { stored, fill, conversion } = elements;
  if (isText(stored)) {
    const size = stored.size * sizeOf(shape) || LIMITS.textChunkBytes;
    checkLimit(size, LIMITS.textChunkBytes, "bytes in a chunk of text");
    return new ChainBuilder(stored, shape, size);
  }
  const chain = new ChainBuilder(stored, shape, sizeOf(shape) * fill.byteLength);
  chain.fillValue = stored.name === "bool" ? Boolean(fill[0]) : fill[0];
  checkLimit(chain.size, LIMITS.chunkBytes, "bytes in a chunk");
  // A shard's own chunks do the conversion.
  if (conversion !== undefined && !codecs.some(({ name }) => name === SHARDING)) {
    chain.add(conversion, sizeOf(shape) * stored.size);
  }
  return chain;
}

/**
 * `scale_offset` and `cast_value` before a shard give the same values as they would within it, and
 * so are moved there. Its absent chunks then hold the fill value as those codecs give it back.
 */
function withValueCodecsInShard(codecs: readonly Extension[], elements: Elements) {
  const at = codecs.findIndex(({ name }) => name === SHARDING);
  const before = codecs.slice(0, Math.max(at, 0));
  const [moved, kept] = [before.filter(isValueCodec), before.filter((own) => !isValueCodec(own))];
  if (moved.length === 0 || kept.some(({ name }) => plainName(name) !== "transpose")) {
    return { codecs, inShard: elements };
  }
  const { configuration } = codecs[at];
  const inner = [...moved, ...listField(configuration.codecs, "a shard's codecs")];
  const shard: Extension = { name: SHARDING, configuration: { ...configuration, codecs: inner } };
  return {
    codecs: [...kept, shard, ...codecs.slice(at + 1)],
    inShard: { ...elements, fill: fillThrough(moved, elements) },
  };
}

/** Whether a codec is Zarr's own `packbits`. numcodecs' filter has another codec to make the bytes. */
const isBitFields = ({ name }: Extension, codecs: readonly Extension[]) =>
  plainName(name) === "packbits" &&
  !name.startsWith("numcodecs.") &&
  !codecs.some((own) => SERIALISERS.includes(plainName(own.name)));

function planChunks(
  given: readonly Extension[],
  shape: Shape,
  elements: Elements,
  setting: Setting,
): ChunkPlan {
  checkLimit(given.length, LIMITS.codecs, "codecs");
  const { codecs, inShard } = withValueCodecsInShard(given, elements);
  const chain = startChain(codecs, shape, elements);
  let axes = shape.map((_, axis) => axis);
  let serialiser: Extension | undefined;
  for (const codec of codecs) {
    const { configuration } = codec;
    const name = plainName(codec.name);
    const rule = RULES.get(name);
    if (SERIALISERS.includes(name) || isBitFields(codec, codecs)) {
      chain.requireElements(name);
      serialiser = { name, configuration };
      if (name === "packbits") addBitFields(chain, configuration);
      else if (name !== SHARDING) serialise(chain, serialiser);
      else addWholeShard(chain, planShard(configuration, chain.shape, inShard, setting));
      chain.serialised = true;
    } else if (name === "transpose") {
      axes = addTranspose(chain, axes, configuration.order);
    } else if (rule !== undefined) {
      rule(chain, configuration, name);
    } else if (setting.fallbacks?.classes.has(codec.name)) {
      if (addFallback(chain, codec, codecs, setting.fallbacks)) serialiser = codec;
    } else if (!codec.optional) {
      throw unknownCodec(codec.name, setting.fallbacks);
    }
    if (name !== SHARDING) {
      checkLimit(chain.size, 2 * LIMITS.chunkBytes, "bytes in an encoded chunk");
    }
  }
  if (serialiser === undefined) throw corrupt('the codecs lack one such as "bytes"');

  const { description, prepare, fallbacks, isGzip, exact, temporaries } = chain;
  const decoder = { ...description, shape, strides: stridesOf(shape, axes), fill: elements.fill };
  return { decoder, prepare, fallbacks, isGzip, exactSize: exact, temporaries, serialiser };
}

/** The names of the codecs that no native step undoes, with those within shards. */
function lackingCodecs(codecs: readonly Extension[], depth = 0): string[] {
  return codecs.flatMap(({ name, configuration }) => {
    const plain = plainName(name);
    if (plain === SHARDING && depth < LIMITS.shardDepth) {
      const lists = [configuration.codecs, configuration.index_codecs].filter(Array.isArray);
      return lackingCodecs(extensionsField(lists.flat(), "a shard's codecs"), depth + 1);
    }
    return RULES.has(plain) || SERIALISERS.includes(plain) || plain === "transpose" ? [] : [name];
  });
}

/** What `planDecoding` needs for the codecs that we lack. Undefined if there are none. */
export const fallbacksFor = (codecs: readonly Extension[], format: ZarrFormat) =>
  findFallbacks([...new Set(lackingCodecs(codecs))], format);

/** Throws `UNSUPPORTED` for a codec that neither we nor `fallbacks` can undo. */
export function planDecoding(
  given: readonly Extension[],
  shape: Shape,
  elements: Elements,
  fallbacks?: Fallbacks,
): DecodePlan {
  const setting = { depth: 0, fallbacks };
  const { codecs, inShard } = withValueCodecsInShard(given, elements);
  // A read by ranges has one fill value for absent shards and for absent chunks within them.
  const hasOneFill = Buffer.compare(bytesIn(inShard.fill), bytesIn(elements.fill)) === 0;
  return codecs.length === 1 && codecs[0].name === SHARDING && hasOneFill
    ? planShard(codecs[0].configuration, shape, elements, setting)
    : planChunks(given, shape, elements, setting);
}

/** Throws unless each shard of a rectilinear grid holds whole chunks. The largest has been planned. */
export function checkShardEdges({ codecs, objectEdges = [] }: ArrayMetadata): void {
  let axes = [...objectEdges.keys()];
  for (const { name, configuration } of axes.length > 0 ? codecs : []) {
    if (plainName(name) === "transpose") axes = transposed(axes, configuration.order);
    if (plainName(name) !== SHARDING) continue;
    const inner = configuration.chunk_shape as Shape;
    if (axes.every((axis, at) => !objectEdges[axis]?.some((edge) => edge % inner[at]))) return;
    throw badField("a shard's chunk_shape", "a divisor of every length in chunk_shapes", inner);
  }
}

/**
 * Leaves out the codecs that a chunk has skipped. `skipped` has a bit for each codec after the first, as in `Extent`.
 */
export const withoutSkipped = (codecs: readonly Extension[], skipped: number) =>
  codecs.filter((_, at) => at === 0 || !((skipped >>> (at - 1)) & 1));
