// Cuts a variable that is stored in one piece, or in one for each record, into chunks.

import { contiguousStrides, type Shape, sizeOf } from "#kernels";
import type { RequestContext } from "../../stores/store.js";
import type { SourceFile } from "../source-file.js";
import type { Chunking } from "./model.js";

const CHUNK_BYTES = 4 << 20;
/** Records up to this size are read together, with the other variables' values between them. */
const SMALL_RECORD_BYTES = 16 << 10;

export interface Contiguous {
  readonly offset: number;
  readonly shape: Shape;
  /** The bytes of one element. */
  readonly width: number;
  /** The bytes from one position on the first axis to the next, if other values lie between them. */
  readonly recordBytes?: number;
}

/** A chunk length of at most `most`. If possible it divides `length`, which leaves no short chunk at the end. */
function lengthOfChunks(length: number, most: number): number {
  const count = Math.ceil(length / Math.max(Math.floor(most), 1)) || 1;
  for (let parts = count; parts < 2 * count; parts++)
    if (length % parts === 0) return length / parts || 1;
  return Math.ceil(length / count);
}

/** A chunk shape for which each chunk is one contiguous range of the values in C order. */
function stretchShape(shape: Shape, width: number): Shape {
  const steps = contiguousStrides(shape);
  return shape.map((length, axis) => lengthOfChunks(length, CHUNK_BYTES / width / steps[axis]));
}

export function contiguousChunks(file: SourceFile, layout: Contiguous): Chunking {
  const { offset, shape, width, recordBytes } = layout;
  const steps = contiguousStrides(shape).map((step, axis) =>
    axis === 0 ? (recordBytes ?? step * width) : step * width,
  );
  const records = recordBytes && recordBytes <= SMALL_RECORD_BYTES ? CHUNK_BYTES / recordBytes : 1;
  const chunks = recordBytes
    ? [lengthOfChunks(shape[0], records), ...stretchShape(shape.slice(1), width)]
    : stretchShape(shape, width);
  const chunkBytes = sizeOf(chunks) * width;
  return {
    shape: chunks,
    codecs: [],
    async at(index) {
      const start = index.reduce(
        (sum, own, axis) => sum + own * chunks[axis] * steps[axis],
        offset,
      );
      const held = chunks.map((length, axis) =>
        Math.min(length, shape[axis] - index[axis] * length),
      );
      const parts = recordBytes ? held[0] : 1;
      const length = (sizeOf(held) * width) / parts;
      if (length === chunkBytes) return { file: file.place, offset: start, length };
      return async (context: RequestContext) => {
        const step = recordBytes ?? 0;
        const span = await file.exactly(start, (parts - 1) * step + length, context);
        const chunk = new Uint8Array(chunkBytes);
        for (let part = 0; part < parts; part++)
          chunk.set(span.subarray(part * step, part * step + length), part * length);
        return chunk;
      };
    },
  };
}
