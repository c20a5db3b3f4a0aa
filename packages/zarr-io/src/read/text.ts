// Arrays of text, which serve as coordinates and can be copied.
import { Buffer } from "node:buffer";
import { type Box, contiguousStrides, positionsIn, quote, type Shape, sizeOf } from "#kernels";
import { addon } from "#native";
import { fallbacksFor, planDecoding } from "../codecs/decode-plan.js";
import { inLanes, STORE_LANES } from "../concurrency.js";
import type { IoContext } from "../contract/arrays.js";
import { at, corrupt } from "../errors.js";
import { inBatches, isIrregular, objectsOf, startWithin } from "../grid.js";
import { LIMITS } from "../limits.js";
import { parseArrayMetadata } from "../metadata/array-metadata.js";
import type { TextType } from "../metadata/data-type.js";
import type { ZarrNode } from "../metadata/documents.js";
import { listField } from "../metadata/fields.js";
import { decodeText, parseJson } from "../metadata/json.js";
import type { Place } from "../stores/store.js";
import { ChunkSource } from "./chunk-source.js";

/** Chunks of differing lengths are read this many at a time, each with room of its own. */
const IRREGULAR_LANES = 4;

/** Bytes have no stated encoding. What is not UTF-8 is read as Latin-1, which loses nothing. */
function textOfBytes(bytes: Buffer): string {
  const text = bytes.toString();
  return Buffer.from(text).equals(bytes) ? text : bytes.toString("latin1");
}

function textOfUtf32(bytes: Buffer): string {
  let text = "";
  for (let offset = 0; offset + 4 <= bytes.length; offset += 4) {
    const point = bytes.readUInt32LE(offset);
    if (point > 0x10ffff) throw corrupt("it is not UTF-32 text");
    text += String.fromCodePoint(point);
  }
  return text;
}

function textOfItem(item: Buffer, { name, size }: TextType): string {
  if (size === 0) return textOfBytes(item);
  const unit = name === "utf32" ? 4 : 1;
  const used = item.subarray(0, Math.ceil((item.findLastIndex(Boolean) + 1) / unit) * unit);
  return name === "utf32" ? textOfUtf32(used) : textOfBytes(used);
}

/** The bytes that stand for `text` in an array of this type, without their padding. */
export const itemOfText = (text: string, { name }: TextType) =>
  name === "utf32"
    ? Buffer.from(Uint32Array.from(text, (point) => point.codePointAt(0) as number).buffer)
    : Buffer.from(text);

/** A count, then the length and bytes of each item. */
function* variableLengthItems(bytes: Buffer): Generator<Buffer> {
  let offset = 0;
  const take = (length: number) => {
    if (offset + length > bytes.length) throw corrupt("it is truncated");
    offset += length;
    return bytes.subarray(offset - length, offset);
  };
  for (let count = take(4).readUInt32LE(); count > 0; count--) yield take(take(4).readUInt32LE());
}

function* itemsOf(bytes: Buffer, { size }: TextType, serialiser: string): Generator<Buffer> {
  if (serialiser === "bytes") {
    for (let end = size; end <= bytes.length; end += size) yield bytes.subarray(end - size, end);
  } else if (serialiser === "json2") {
    // numcodecs ends the list with the dtype and the shape.
    const items = listField(parseJson(decodeText(bytes)), "its content").slice(0, -2);
    for (const item of items.flat(LIMITS.dimensions)) {
      yield Buffer.from(typeof item === "object" && item !== null ? quote(item) : String(item));
    }
  } else {
    yield* variableLengthItems(bytes);
  }
}

/**
 * The items within a box of an array of text, in C order. In the form "bytes" they are as stored,
 * with one character for each byte.
 */
export async function readItems(
  place: Place,
  node: ZarrNode,
  box: Box,
  form: "text" | "bytes",
  io: IoContext,
): Promise<string[]> {
  const metadata = parseArrayMetadata(node);
  const type = metadata.type as TextType;
  const convert = (item: Buffer) =>
    form === "text" ? textOfItem(item, type) : item.toString("latin1");
  const elements = { stored: type, fill: new Uint8Array(1) };
  const fallbacks = await fallbacksFor(metadata.codecs, node.format);
  const fill = convert(itemOfText(metadata.fill as string, type));
  const items = new Array<string>(sizeOf(box.shape)).fill(fill);
  const steps = contiguousStrides(box.shape);

  /** All the stored objects within `part` have this shape. */
  async function readPart(part: Box, objectShape: Shape): Promise<void> {
    const plan = planDecoding(metadata.codecs, objectShape, elements, fallbacks);
    const { shape: chunkShape, strides } = plan.decoder;
    const chunkLength = sizeOf(chunkShape);
    const source = new ChunkSource(place, metadata, plan);
    // Only the pages that are written to take memory.
    const room = io.workspace.allocateBytes(type.size * chunkLength || LIMITS.textChunkBytes);

    for (const pieces of inBatches(source.pieces(part), STORE_LANES)) {
      const fetched = await source.located(pieces, io, () => source.fetch(pieces, io));
      for (const [index, stored] of fetched.entries()) {
        if (stored === undefined) continue;
        const { key, cell } = pieces[index];
        await at(`chunk ${key}`, async () => {
          const bytes = (await plan.prepare?.(stored, io.workspace)) ?? stored;
          const size = await addon.decodeUnsized(io.workspace.handle, plan.decoder, bytes, room);
          const decoded = Buffer.from(room.buffer, 0, size);
          const chunk = Array.from(itemsOf(decoded, type, plan.serialiser.name), convert);
          if (chunk.length !== chunkLength) {
            throw corrupt(`it holds ${chunk.length} strings, but should hold ${chunkLength}`);
          }
          for (const position of positionsIn(cell)) {
            let [from, to] = [0, 0];
            position.forEach((at, axis) => {
              from += (at - cell.start[axis] + startWithin(cell, chunkShape, axis)) * strides[axis];
              to += (at - box.start[axis]) * steps[axis];
            });
            items[to] = chunk[from];
          }
        });
      }
    }
    io.workspace.release(room);
  }

  if (isIrregular(metadata)) {
    await inLanes(objectsOf(box, metadata), IRREGULAR_LANES, (cell) =>
      readPart(cell, (cell.whole as Box).shape),
    );
  } else {
    await readPart(box, metadata.objectShape);
  }
  return items;
}
