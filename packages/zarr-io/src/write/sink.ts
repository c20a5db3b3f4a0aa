import { bytesOf, type Shape } from "#kernels";
import type { ArraySink } from "../contract.js";
import { abortFirst } from "../errors.js";
import { cellsOf } from "../grid.js";
import { chunkKey, type KeyEncoding } from "../metadata/chunk-keys.js";
import type { Place, WritableStore } from "../stores/store.js";
import { type ChunkFormat, storedDType } from "./array-spec.js";
import { ChunkWriter } from "./chunk-writer.js";
import { outgrowsCache } from "./write-behind.js";

/** Where the chunks of an array go. */
export interface ChunkTarget {
  readonly label: string;
  readonly chunkPlace: Place<WritableStore>;
  readonly keys: KeyEncoding;
  /** Whether its chunks are about to be read again, and so are best left in the system's cache. */
  readonly isScratch?: boolean;
  /** Whether an earlier run finished this chunk or shard. */
  hasChunk(key: string): boolean;
}

export function sinkOf(target: ChunkTarget, shape: Shape, format: ChunkFormat): ArraySink {
  const { label, chunkPlace, keys, isScratch } = target;
  const isUncached = !isScratch && outgrowsCache(bytesOf(shape, storedDType(format)));
  const keyOf = (index: readonly number[]) => chunkKey(keys, index);
  const writer = new ChunkWriter(label, chunkPlace, keyOf, shape, format, { isUncached });
  return {
    label,
    dtype: format.dtype,
    writeShape: writer.objectShape,
    writeOverhead: writer.overhead,
    isWritten(box) {
      for (const cell of cellsOf(box, writer.objectShape)) {
        if (!target.hasChunk(writer.keyOf(cell))) return false;
      }
      return true;
    },
    write: (box, block, io) =>
      abortFirst(
        io,
        writer.write(box, block, io, (key) => target.hasChunk(key)),
      ),
  };
}
