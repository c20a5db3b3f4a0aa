// Puts a codec from zarrita's registry into a chain. Nothing that it returns is trusted.
import { types } from "node:util";
import { contiguousStrides, LazarrError, quote, sizeOf } from "#kernels";
import { corrupt, unsupported } from "../../errors.js";
import { isText, type NumberType, numberType } from "../../metadata/data-type.js";
import { type Extension, integerField, shapeField } from "../../metadata/fields.js";
import type { ChainBuilder } from "../chain-builder.js";
import { arrayClassOf, bytesOfChunk } from "./chunks.js";
import type { Fallbacks } from "./registry.js";
import {
  type ChunkMeta,
  type CodecClass,
  messageOf,
  type Zarrita,
  type ZarritaCodec,
} from "./zarrita.js";

/** A codec that does not state its encoded size may multiply a chunk's by this, and add a header. */
const MOST_GROWTH = { bytes: 2, elements: 4 };
const MOST_HEADER_BYTES = 16 << 10;

/** A codec that has been set up for the chunks that `meta` describes. */
interface Configured {
  readonly name: string;
  readonly codec: ZarritaCodec;
  readonly meta: ChunkMeta;
}

const titleOf = (name: string) => `the codec ${quote(name)}`;

/** Runs a part of a codec's set-up, which throws if it does not take the array. */
function settingUp<T>(name: string, work: () => T): T {
  try {
    return work();
  } catch (cause) {
    const message = `${titleOf(name)} in zarrita's registry refuses this array`;
    throw new LazarrError("UNSUPPORTED", `${message}: ${messageOf(cause)}`, { cause });
  }
}

async function decodeWith({ name, codec }: Configured, input: unknown): Promise<unknown> {
  try {
    return await codec.decode(input);
  } catch (cause) {
    const message = `${titleOf(name)} cannot decode it: ${messageOf(cause)}`;
    throw new LazarrError("CORRUPT_DATA", message, { cause });
  }
}

/** A codec may keep its input, change it, or take the whole of its buffer, so it is given a copy. */
const copyOf = (bytes: Uint8Array) => new Uint8Array(bytes);

/** The most bytes that the codec makes of the chunk, and whether it always makes that many. */
function encodedSizeOf(chain: ChainBuilder, { name, codec }: Configured, growth: number) {
  const stated = chain.exact
    ? settingUp(name, () => codec.computeEncodedSize?.(chain.size))
    : undefined;
  return stated === undefined
    ? { size: growth * chain.size + MOST_HEADER_BYTES, exact: false }
    : { size: integerField(stated, `the encoded size of ${titleOf(name)}`, 1), exact: true };
}

function addBytesToBytes(chain: ChainBuilder, own: Configured): void {
  chain.requireBytes(own.name);
  const { size, exact } = chain;
  const encoded = encodedSizeOf(chain, own, MOST_GROWTH.bytes);
  chain.addScriptStep(async (input) => {
    const output = await decodeWith(own, copyOf(input));
    if (!types.isUint8Array(output)) throw corrupt(`${titleOf(own.name)} gives no Uint8Array`);
    if (output.length === size || (!exact && output.length < size)) return output;
    const expected = exact ? size : `at most ${size}`;
    throw corrupt(`${titleOf(own.name)} gives ${output.length} bytes, but should give ${expected}`);
  }, encoded.size);
  chain.exact = encoded.exact;
}

function addArrayToBytes(chain: ChainBuilder, own: Configured, type: NumberType): void {
  const decoded = { type, shape: own.meta.shape };
  const encoded = encodedSizeOf(chain, own, MOST_GROWTH.elements);
  chain.addScriptStep(
    async (input, workspace) =>
      bytesOfChunk(await decodeWith(own, copyOf(input)), decoded, titleOf(own.name), workspace),
    encoded.size,
  );
  chain.exact = encoded.exact;
  chain.serialised = true;
}

function addArrayToArray(chain: ChainBuilder, own: Configured, type: NumberType, from: Zarrita) {
  const { name, codec, meta } = own;
  const encoded = settingUp(name, () => codec.getEncodedMeta?.(meta)) ?? meta;
  const shape = shapeField(encoded.shape, `the encoded shape of ${titleOf(name)}`);
  const encodedType = numberType(encoded.dataType);
  if (encodedType === undefined) {
    throw unsupported(`${titleOf(name)} stores ${quote(encoded.dataType)}, which is not supported`);
  }
  const Elements = arrayClassOf(encodedType, from);
  const size = sizeOf(shape) * encodedType.size;
  chain.addScriptStep(async (input, workspace) => {
    if (input.length !== size) {
      throw corrupt(`it decodes to ${input.length} bytes, but should to ${size}`);
    }
    const data = new Elements(copyOf(input).buffer);
    const chunk = await decodeWith(own, { data, shape, stride: contiguousStrides(shape) });
    return bytesOfChunk(chunk, { type, shape: meta.shape }, titleOf(name), workspace);
  }, size);
  chain.type = encodedType;
  chain.shape = shape;
  chain.fillValue = encoded.fillValue;
  chain.filtered = "in order";
}

/** Codecs from zarrita's registry take and give elements in the machine's byte order. */
function swapIfBigEndian(chain: ChainBuilder): void {
  const width = chain.type.size;
  if (chain.bigEndian && width > 1) chain.add({ kind: "swapBytes", width });
}

/**
 * Adds a codec from zarrita's registry to `chain`, and returns whether it turns the elements into bytes. `codecs` is
 * the whole list that the codec is in.
 */
export function addFallback(
  chain: ChainBuilder,
  { name, configuration }: Extension,
  codecs: readonly Extension[],
  { zarrita, format, classes }: Fallbacks,
): boolean {
  const { type, size, fillValue } = chain;
  // One of numcodecs' filters may have left another number of elements.
  const isReshaped = chain.exact && !isText(type) && sizeOf(chain.shape) * type.size !== size;
  const shape = isReshaped ? [Math.ceil(size / type.size)] : chain.shape;
  const meta = { dataType: type.name, shape, codecs, fillValue };
  const codecClass = classes.get(name) as CodecClass;
  const codec = settingUp(name, () => codecClass.fromConfig(structuredClone(configuration), meta));
  const own = { name, codec, meta };
  chain.fallbacks.push(name);
  if (codec.kind !== "array_to_array" && codec.kind !== "array_to_bytes") {
    addBytesToBytes(chain, own);
    return false;
  }

  if (isText(type)) throw unsupported(`${titleOf(name)} is not supported on text`);
  // In format 2 the elements count as bytes from the start, and any filter may follow.
  if (format === 3 || !chain.exact) chain.requireElements(name);
  swapIfBigEndian(chain);
  if (codec.kind === "array_to_bytes") {
    addArrayToBytes(chain, own, type);
    return true;
  }
  addArrayToArray(chain, own, type, zarrita as Zarrita);
  swapIfBigEndian(chain);
  return false;
}
