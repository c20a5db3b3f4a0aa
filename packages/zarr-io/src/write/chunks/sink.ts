import { bytesOf, type Shape } from "#kernels";
import { systemMemory } from "#kernels/runtime";
import type { ArraySink } from "../../contract/sinks.js";
import type { ChunkFormat, ChunkTarget, ThreadSink } from "../../descriptions.js";
import { abortFirst } from "../../errors.js";
import { cellsOf } from "../../grid.js";
import { chunkKey } from "../../metadata/chunk-keys.js";
import { scriptCosts } from "../../script-cost.js";
import { recipeOf } from "../../stores/paths.js";
import { storedDType } from "../array-spec.js";
import { ChunkWriter } from "./chunk-writer.js";

/**
 * Whether an array is best kept out of the system's cache: it would only push the input out, and
 * fresh pages for it cost more than encoding does. At a fifth of the memory, Linux waits for the
 * disk anyway.
 */
const outgrowsCache = (arrayBytes: number) => arrayBytes > systemMemory() / 4;

export const hasChunk = ({ finished }: ChunkTarget, key: string) =>
  finished === "all" || finished.has(key);

function describe(target: ChunkTarget, shape: Shape, spec: ChunkFormat): ThreadSink | undefined {
  const { label, chunkPlace, keys, origin, isScratch, finished } = target;
  // `spec` may be a whole `ArraySpec`, whose other fields cannot all be cloned.
  const { dtype, chunks, shards, packing, compression, missing, foreign } = spec;
  const format = { dtype, chunks, shards, packing, compression, missing, foreign };
  const place = recipeOf(chunkPlace);
  return place && { label, place, keys, origin, isScratch, finished, shape, format };
}

export function sinkOf(target: ChunkTarget, shape: Shape, format: ChunkFormat): ArraySink {
  const { label, chunkPlace, keys, origin, isScratch } = target;
  const isUncached = !isScratch && outgrowsCache(bytesOf(shape, storedDType(format)));
  const keyOf = (index: readonly number[]) =>
    chunkKey(keys, origin ? index.map((own, axis) => own + origin[axis]) : index);
  const writer = new ChunkWriter(label, chunkPlace, keyOf, shape, format, { isUncached });
  return {
    label,
    dtype: format.dtype,
    writeShape: writer.objectShape,
    writeOverhead: writer.overhead,
    remote: chunkPlace.store.remote,
    concurrency: chunkPlace.store.concurrency,
    scriptCost: scriptCosts(chunkPlace.store, format.shards !== undefined).write,
    forThreads: () => describe(target, shape, format),
    isWritten(box) {
      for (const cell of cellsOf(box, writer.objectShape)) {
        if (!hasChunk(target, writer.keyOf(cell))) return false;
      }
      return true;
    },
    write: (box, block, io) =>
      abortFirst(
        io,
        writer.write(box, block, io, (key) => hasChunk(target, key)),
      ),
  };
}
