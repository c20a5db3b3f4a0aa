// From an array's list of codecs to the native steps that undo them.
import { contiguousStrides, quote, type Shape, sizeOf, type TypedArray } from "#kernels";
import type { DecoderDescription, ShardDescription, StepAction } from "#native";
import { corrupt, unsupported } from "../errors.js";
import { gridOf } from "../grid.js";
import { checkLimit, LIMITS } from "../limits.js";
import { type DataType, isText } from "../metadata/data-type.js";
import {
  badField,
  choiceField,
  chunkShapeField,
  type Extension,
  extensionsField,
} from "../metadata/fields.js";
import type { JsonObject } from "../metadata/json.js";
import { BYTE_CODECS } from "./byte-codecs.js";
import { ChainBuilder } from "./chain-builder.js";
import { FILTERS } from "./filters.js";

/** The elements that a reader wants, and how they come from the stored ones. */
export interface Elements {
  readonly stored: DataType;
  /** One wanted element. */
  readonly fill: TypedArray;
  readonly conversion?: StepAction;
}

export interface ChunkPlan {
  readonly decoder: DecoderDescription;
  readonly exactSize: boolean;
  /** The most bytes that decoding holds beside the encoded chunk and the decoded one. */
  readonly temporaries: number;
  /** The codec that turned the elements into bytes. */
  readonly serialiser: Extension;
}

export interface DecodePlan extends ChunkPlan {
  /** Where chunks are read from shards by ranges. */
  readonly shard?: ShardDescription;
}

const RULES = new Map(Object.entries({ ...FILTERS, ...BYTE_CODECS }));
const TEXT_SERIALISERS = ["vlen-utf8", "vlen-bytes", "json2"];
const SHARDING = "sharding_indexed";
export const ABSENT_ENTRY = 2n ** 64n - 1n;

/** Other writers have used these names for the same codecs. */
export const plainName = (name: string) =>
  name
    .replace(/^(numcodecs\.|https:\/\/codec\.zarrs\.dev\/\w+\/)/, "")
    .replace(/^endian$/, "bytes");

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
  if (endian === "big" && width > 1) chain.add({ kind: "swapBytes", width });
}

function planShard(configuration: JsonObject, shape: Shape, elements: Elements, depth: number) {
  checkLimit(depth + 1, LIMITS.shardDepth, "levels of shards");
  const inner = chunkShapeField(configuration.chunk_shape, "a shard's chunk_shape", shape);
  if (shape.some((length, axis) => length % inner[axis] !== 0)) {
    throw badField("a shard's chunk_shape", `a divisor of ${quote(shape)}`, inner);
  }
  const counts = gridOf(shape, inner);
  checkLimit(sizeOf(counts), LIMITS.chunksPerShard, "chunks in a shard");
  const codecs = extensionsField(configuration.codecs, "a shard's codecs");
  const chunks = planChunks(codecs, inner, elements, depth + 1);

  const index = planChunks(
    extensionsField(configuration.index_codecs ?? ["bytes", "crc32c"], "index_codecs"),
    [...counts, 2],
    { stored: { name: "uint64", size: 8 }, fill: BigUint64Array.of(ABSENT_ENTRY) },
    depth + 1,
  );
  if (!index.exactSize) throw corrupt("a shard's index_codecs must not compress");
  const location = configuration.index_location ?? "end";
  const shard: ShardDescription = {
    shape,
    chunks: chunks.decoder,
    index: index.decoder,
    indexSize: index.decoder.encodedLimit,
    indexAtStart: choiceField(location, "index_location", ["start", "end"]) === "start",
  };
  return { ...chunks, shard };
}

/** Decodes a shard as one chunk, because another codec stands between it and the store. */
function addWholeShard(chain: ChainBuilder, plan: ReturnType<typeof planShard>): void {
  if (chain.filtered || isText(chain.type)) {
    throw unsupported(`${SHARDING} is not supported after a filter, or wrapped around text`);
  }
  const { shard, temporaries } = plan;
  const count = sizeOf(shard.shape) / sizeOf(shard.chunks.shape);
  chain.add({ kind: "unshard", ...shard }, count * shard.chunks.encodedLimit + shard.indexSize);
  chain.scratch += temporaries + shard.indexSize + decodedBytes(shard.chunks);
  chain.exact = false;
}

export const decodedBytes = ({ shape, fill }: DecoderDescription) =>
  sizeOf(shape) * fill.byteLength;

function startChain(codecs: readonly Extension[], shape: Shape, elements: Elements): ChainBuilder {
  const { stored, fill, conversion } = elements;
  checkLimit(codecs.length, LIMITS.codecs, "codecs");
  if (isText(stored)) {
    const size = stored.size * sizeOf(shape) || LIMITS.textChunkBytes;
    checkLimit(size, LIMITS.textChunkBytes, "bytes in a chunk of text");
    return new ChainBuilder(stored, size);
  }
  const chain = new ChainBuilder(stored, sizeOf(shape) * fill.byteLength);
  checkLimit(chain.size, LIMITS.chunkBytes, "bytes in a chunk");
  // A shard's own chunks do the conversion.
  if (conversion !== undefined && !codecs.some(({ name }) => name === SHARDING)) {
    chain.add(conversion, sizeOf(shape) * stored.size);
  }
  return chain;
}

function planChunks(
  codecs: readonly Extension[],
  shape: Shape,
  elements: Elements,
  depth: number,
): ChunkPlan {
  const chain = startChain(codecs, shape, elements);
  let axes = shape.map((_, axis) => axis);
  let serialiser: Extension | undefined;
  for (const { name: spelling, configuration, optional } of codecs) {
    const name = plainName(spelling);
    const rule = RULES.get(name);
    if (rule !== undefined) {
      rule(chain, configuration, name);
      checkLimit(chain.size, 2 * LIMITS.chunkBytes, "bytes in an encoded chunk");
    } else if (name === "transpose") {
      chain.requireElements(name);
      if (chain.filtered === "in order") {
        throw unsupported("transpose is not supported after delta or packbits");
      }
      axes = transposed(axes, configuration.order);
    } else if (name === "bytes" || name === SHARDING || TEXT_SERIALISERS.includes(name)) {
      chain.requireElements(name);
      serialiser = { name, configuration };
      const stored = axes.map((axis) => shape[axis]);
      if (name === SHARDING)
        addWholeShard(chain, planShard(configuration, stored, elements, depth));
      else serialise(chain, serialiser);
      chain.serialised = true;
    } else if (!optional) {
      throw unsupported(`the codec ${quote(spelling)} is not supported`);
    }
  }
  if (serialiser === undefined) throw corrupt('the codecs lack one such as "bytes"');

  const steps = contiguousStrides(axes.map((axis) => shape[axis]));
  const strides = shape.map((_, axis) => steps[axes.indexOf(axis)]);
  const decoder = { ...chain.description, shape, strides, fill: elements.fill };
  return { decoder, exactSize: chain.exact, temporaries: chain.temporaries, serialiser };
}

/** Throws `UNSUPPORTED` for a codec that we cannot undo. */
export function planDecoding(codecs: readonly Extension[], shape: Shape, elements: Elements) {
  const plan: DecodePlan =
    codecs.length === 1 && codecs[0].name === SHARDING
      ? planShard(codecs[0].configuration, shape, elements, 0)
      : planChunks(codecs, shape, elements, 0);
  return plan;
}

/** `skipped` has a bit for each codec after the first, as an `Extent` gives them. */
export const withoutSkipped = (codecs: readonly Extension[], skipped: number) =>
  codecs.filter((_, at) => at === 0 || !((skipped >>> (at - 1)) & 1));
