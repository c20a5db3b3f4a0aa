import { type Shape, within } from "#kernels";
import type { ArraySink } from "../contract.js";
import { cellsOf } from "../grid.js";
import type { KeyEncoding } from "../metadata/chunk-keys.js";
import type { Place, WritableStore } from "../stores/store.js";
import type { ChunkFormat } from "./array-spec.js";
import { ChunkWriter } from "./chunk-writer.js";

/** Where the chunks of an array go. */
export interface ChunkTarget {
  readonly label: string;
  readonly chunkPlace: Place<WritableStore>;
  readonly keys: KeyEncoding;
  /** Whether an earlier run finished this chunk or shard. */
  hasChunk(key: string): boolean;
}

export function sinkOf(target: ChunkTarget, shape: Shape, format: ChunkFormat): ArraySink {
  const writer = new ChunkWriter(target.chunkPlace, target.keys, shape, format);
  return {
    label: target.label,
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
      writer
        .write(box, block, io, (key) => target.hasChunk(key))
        .catch((error) => {
          io.signal?.throwIfAborted();
          throw within(target.label, error);
        }),
  };
}
