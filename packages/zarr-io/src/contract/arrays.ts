// Stored arrays, which the engine reads a box at a time.

import type { Attrs, Box, Dims, DType, Shape, View } from "#kernels";
import type { Workspace } from "#kernels/runtime";
import type { Decoding } from "../cf/packing.js";
import type { IoCounts } from "../counts.js";
import type { ThreadArray } from "../descriptions.js";
import type { ObjectGrid } from "../grid.js";
import type { Storage } from "../metadata/storage.js";
import type { ZarrFormat } from "../options.js";
import type { PlaceReference } from "../stores/reference.js";

/** Rough nanoseconds that the JavaScript thread spends on reading or writing. */
export interface ScriptCost {
  /** For each chunk. Each inner chunk of a shard counts as one. */
  readonly perChunk: number;
  /** For each decoded byte. */
  readonly perByte: number;
}

export interface IoContext {
  readonly workspace: Workspace;
  readonly signal?: AbortSignal;
  readonly counts: IoCounts;
}

/** How another process opens the same array. */
export interface ArrayReference {
  readonly place: PlaceReference;
  readonly format: ZarrFormat;
  readonly decode: boolean;
}

export interface WatchOptions {
  /**
   * How much work may go into learning the versions of chunks. "read" looks at files on disk and lists a bucket.
   * "write" also asks a bucket about each chunk, and "update" asks any server about each chunk.
   */
  readonly effort: "read" | "write" | "update";
  /** Whether to look at the metadata before the run as well as after it. */
  readonly checksFirst: boolean;
  readonly signal?: AbortSignal;
}

/** The state of some chunks or shards of an array when a run began, so that a later change can be detected. */
export interface ArrayWatch {
  /**
   * For each watched object, a whole number below 2^52 that changes whenever the object does. It is 0 if the object is
   * absent, and NaN if its version is in doubt. The whole list is undefined if the store gives no versions.
   */
  readonly versions: Float64Array | undefined;
  /** Where `versions` are missing or in doubt, this identifies lazarr's last write of the array, if it made one. */
  readonly lastWrite: string | undefined;
  /** Throws CONFLICT if a watched object has changed since the watch began, or the array since it was opened. */
  check(): Promise<void>;
}

export interface StoredArray extends ObjectGrid {
  readonly dims: Dims;
  /** The attributes may hold bigints and NaN, which `JSON.stringify` cannot write. */
  readonly attrs: Attrs;
  /** For messages and plans. Never holds credentials. */
  readonly label: string;
  /** Equal for two opens of the same unchanged array, in any process. */
  readonly identity: string;
  /**
   * Tells apart arrays of one `identity` that are fetched with different URL queries or headers. Use it only within a
   * process: a query or a header may hold a token, and a write must be able to resume with a new token.
   */
  readonly variant: string;
  /** Equal for every spelling of the place where the array is kept. */
  readonly location: string;
  /** Like `identity`, but it stays the same while the array only grows, shrinks or has chunks changed. */
  coding(): string;
  /** The dtype of the values that `read` delivers. */
  readonly dtype: DType;
  /**
   * The unit of decoding, which in a sharded array is the inner chunk. If chunks differ in shape, it is the largest.
   */
  readonly chunkShape: Shape;
  /** Set if the chunks differ in shape. An axis along which they do not has no edges. */
  readonly chunkEdges: ObjectGrid["objectEdges"];
  readonly storage: Storage;
  readonly decoding: Decoding | undefined;
  /** Whether reads have latency. */
  readonly remote: boolean;
  /** The user's `storage.concurrency`, if that was given and the store is remote. */
  readonly concurrency: number | undefined;
  readonly scriptCost: ScriptCost;
  /** What `ThreadStores` opens on another thread. Undefined for a user's store object or codec. */
  forThreads(): ThreadArray | undefined;
  /**
   * For a box within one chunk: a text that changes whenever the chunk or shard that holds it is
   * changed, created or deleted. Undefined if the store cannot vouch for that. Ask before reading,
   * so that a change in between makes the version stale rather than the values.
   */
  versionOf(box: Box, io: IoContext): Promise<string | undefined>;
  /**
   * Starts to watch the chunks or shards in `objects`, which are numbered in the C order of their grid. Pass undefined
   * if they are too many to list.
   */
  watch(objects: Float64Array | undefined, options: WatchOptions): Promise<ArrayWatch>;
  /** How another process opens this array. Throws UNSUPPORTED, with the reason, if no other process could. */
  reference(): ArrayReference;
  /** The most bytes that a `read` of this many chunks holds, apart from `into`. */
  readOverhead(chunks: number): number;
  /** The largest `parallelism` that a `read` of this many chunks can make use of. */
  readPortions(chunks: number): number;
  /**
   * Reads `box` into `into`, which must be workspace memory. When the promise settles, none of the read's native jobs
   * is still running. `parallelism` multiplies both the number of chunks that are read at once and `readOverhead`.
   */
  read(box: Box, into: View, io: IoContext, parallelism?: number): Promise<void>;
}
