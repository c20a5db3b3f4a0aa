// Writes arrays of text, a chunk at a time.

import { Buffer } from "node:buffer";
import type { Box } from "#kernels";
import {
  contiguousView,
  invalid,
  positionsIn,
  quote,
  type Shape,
  sizeOf,
  wholeBox,
} from "#kernels";
import type { Original } from "../../contract/labels.js";
import type { Patch } from "../../contract/patches.js";
import type { ChunkFormat, ChunkTarget } from "../../descriptions.js";
import { at } from "../../errors.js";
import { type Cell, cellsOf } from "../../grid.js";
import { parseArrayMetadata } from "../../metadata/array-metadata.js";
import { chunkKey } from "../../metadata/chunk-keys.js";
import type { TextType } from "../../metadata/data-type.js";
import { itemOfText, readItems } from "../../read/text.js";
import { asSideWork } from "../../side-work.js";
import { labelOf } from "../../stores/paths.js";
import type { ArraySpec } from "../array-spec.js";
import { ChunkWriter } from "./chunk-writer.js";
import { hasChunk } from "./sink.js";
import { storedFormat } from "./stored-format.js";

/** Each item's bytes, as one character a byte, which takes far less memory than a `Buffer` each. */
type Items = readonly string[];

/** Items of `size` bytes in turn. With a size of 0: a count, then each item's length and bytes. */
function serialise(items: Items, size: number): Buffer {
  const lengths = items.reduce((sum, item) => sum + 4 + item.length, 4);
  const bytes = Buffer.alloc(size > 0 ? size * items.length : lengths);
  let offset = size > 0 ? 0 : bytes.writeUInt32LE(items.length);
  for (const item of items) {
    if (size === 0) offset = bytes.writeUInt32LE(item.length, offset);
    bytes.write(item, offset, "latin1");
    offset += size || item.length;
  }
  return bytes;
}

/** The items of a whole chunk, which may reach past the array, from those of the part within it. */
function padded(items: Items, own: Shape, chunk: Shape): Items {
  if (items.length === sizeOf(chunk)) return items;
  let next = 0;
  return Array.from(positionsIn(wholeBox(chunk)), (position) =>
    position.every((index, axis) => index < own[axis]) ? items[next++] : "",
  );
}

async function writeItems(
  target: ChunkTarget,
  { shape, chunks, compression, foreign }: ChunkFormat & Pick<ArraySpec, "shape">,
  size: number,
  itemsIn: (cell: Cell) => Items | Promise<Items>,
  box = wholeBox(shape),
): Promise<void> {
  for (const cell of cellsOf(box, chunks)) {
    const key = chunkKey(target.keys, cell.index);
    if (hasChunk(target, key)) continue;
    const bytes = serialise(padded(await itemsIn(cell), cell.shape, chunks), size);
    const block = contiguousView(bytes, "uint8", [bytes.length]);
    const format = {
      dtype: block.dtype,
      chunks: block.shape,
      compression,
      foreign: foreign && { ...foreign, strides: [1] },
    };
    const options = { isUncached: false };
    const writer = new ChunkWriter(
      target.label,
      target.chunkPlace,
      () => key,
      block.shape,
      format,
      options,
    );
    await asSideWork((io) => writer.write(wholeBox(block.shape), block, io, () => false));
  }
}

/** Writes a list of labels, or a single one, as UTF-8. */
export const writeTexts = (target: ChunkTarget, spec: ArraySpec, texts: readonly string[]) =>
  writeItems(target, spec, 0, ({ start: [first = 0], shape: [count = 1] }) =>
    texts.slice(first, first + count).map((text) => Buffer.from(text).toString("latin1")),
  );

/**
 * Returns a function that stores the chunks in `box` of a list of texts, with `texts` in place of the old values. A
 * text that is too long throws at once. The other values of those chunks are read only when the function is called.
 */
export function textsWriter(
  { place, node }: Original,
  box: Box,
  texts: NonNullable<Patch["texts"]>,
) {
  const metadata = parseArrayMetadata(node);
  const type = metadata.type as TextType;
  const format = { ...storedFormat(node), shape: metadata.shape };
  const itemOf = (text: string) => {
    const item = itemOfText(text, type);
    if (type.size > 0 && item.length > type.size)
      throw invalid(`${quote(text)} is longer than its type of text can hold`);
    return item.toString("latin1");
  };
  const own = texts.values.map(itemOf);
  return async (target: ChunkTarget) => {
    const old = await asSideWork((io) =>
      readItems(place, node, wholeBox(metadata.shape), "text", io),
    );
    const itemsIn = ({ start: [first = 0], shape: [count = 1] }: Cell) =>
      Array.from(
        { length: count },
        (_, at) => own[first + at - texts.start] ?? itemOf(old[first + at]),
      );
    await writeItems(target, format, type.size, itemsIn, box);
  };
}

/** Copies an array of text. It stays of its own type if `spec` keeps that, and else becomes UTF-8. */
export function copyTexts(target: ChunkTarget, spec: ArraySpec, { place, node }: Original) {
  const metadata = parseArrayMetadata(node);
  const type = metadata.type as TextType;
  const isAsStored = spec.original !== undefined;
  return writeItems(target, spec, isAsStored ? type.size : 0, async (cell) => {
    const items = await at(labelOf(place), () =>
      asSideWork((io) => readItems(place, node, cell, isAsStored ? "bytes" : "text", io)),
    );
    return isAsStored ? items : items.map((text) => Buffer.from(text).toString("latin1"));
  });
}
