import { LazarrError, MAX_RANK } from "#kernels";

/** Limits on stored metadata, far above real use. They stop damaged metadata from costing much time or memory. */
export const LIMITS = {
  metadataBytes: 128e6,
  jsonDepth: 128,
  dimensions: MAX_RANK,
  codecs: 32,
  shardDepth: 4,
  chunkBytes: 2e9,
  chunksPerShard: 2 ** 22,
  irregularChunks: 2 ** 20,
  mappedScalars: 2 ** 16,
  elements: Number.MAX_SAFE_INTEGER,
  coordinateLength: 2 ** 26,
  coordinateChunks: 2 ** 20,
  textChunkBytes: 256e6,
  referenceBytes: 500e6,
  references: 2 ** 23,
  /** These are for a NetCDF file. */
  groupDepth: 64,
  members: 2 ** 17,
  attributes: 2 ** 17,
  treeDepth: 32,
  storedChunks: 2 ** 22,
} as const;

/** Throws UNSUPPORTED if `count` exceeds `limit`. `what` is a plural, such as "dimensions". */
export function checkLimit(count: number, limit: number, what: string): void {
  if (count > limit) {
    throw new LazarrError("UNSUPPORTED", `it has ${count} ${what}, and the limit is ${limit}`);
  }
}
