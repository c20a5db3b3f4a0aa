// The interface between Zarr and the engine: stored arrays, which read boxes into memory, and sinks, which write them.

import type { Attrs, Box, Coordinate, Dims, DType, LazarrError, Shape, View } from "#kernels";
import type { Workspace } from "#kernels/runtime";
import type { Decoding } from "./cf/packing.js";
import type { IoCounts } from "./counts.js";
import type { ThreadArray, ThreadScratch, ThreadSink } from "./descriptions.js";
import type { ObjectGrid } from "./grid.js";
import type { ZarrNode } from "./metadata/documents.js";
import type { Storage } from "./metadata/storage.js";
import type { CodecOption, Encoding, StorageOptions, WriteMode, ZarrFormat } from "./options.js";
import type { PlaceReference } from "./stores/reference.js";
import type { Place } from "./stores/store.js";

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

/** Where an array is and how it is stored, for a copy that is to be stored in the same way. */
export interface Original {
  readonly place: Place;
  readonly node: ZarrNode;
}

/** The edges of a coordinate's cells. They have its dimensions and one more. */
export interface StoredBounds {
  readonly name: string;
  readonly values: StoredArray;
  readonly original: Original;
}

/** A variable that labels an array: along a dimension, along several, or as a scalar. */
export interface StoredCoordinate {
  readonly name: string;
  /** In memory if it has at most one dimension. Arrays of one group share the same object. */
  readonly values: Coordinate | StoredArray;
  readonly bounds: StoredBounds | undefined;
  /** False for a grid mapping, or text, that no `coordinates` attribute names. */
  readonly isListed: boolean;
  /** The name or path by which the array's attributes refer to it. */
  readonly reference?: string;
  readonly original: Original;
}

export interface LabelledArray extends StoredArray {
  readonly coordinates: readonly StoredCoordinate[];
}

export interface Hierarchy {
  readonly attrs: Attrs;
  readonly arrays: Record<string, LabelledArray>;
  readonly groups: string[];
  readonly skipped: Record<string, LazarrError>;
}

export interface StoredDataset {
  readonly label: string;
  readonly attrs: Attrs;
  readonly variables: ReadonlyMap<string, LabelledArray>;
  /** The group's own coordinates, whether or not any variable uses them. */
  readonly coordinates: readonly StoredCoordinate[];
  readonly groups: readonly string[];
  readonly skipped: ReadonlyMap<string, LazarrError>;
}

/** An array of numbers or of text, opened without decoding in order to be copied. */
export interface CopySource
  extends Pick<StoredArray, "label" | "identity" | "location" | "dims" | "shape" | "attrs"> {
  readonly chunkShape: Shape;
  readonly coordinates: readonly StoredCoordinate[];
  /** Undefined for text. */
  readonly numbers: StoredArray | undefined;
  readonly original: Original;
}

/** Values that the engine computes when a write asks for them. */
export interface ComputedValues {
  readonly dims: Dims;
  readonly attrs: Attrs;
  readonly shape: Shape;
  readonly dtype: DType;
  readonly chunks: Shape;
  write(sink: ArraySink): Promise<void>;
  /** Compares the values with `stored`. If `stored` is shorter, only the leading part of the values is compared. */
  equals(stored: StoredArray): Promise<boolean>;
}

export interface CoordinateToWrite {
  readonly name: string;
  readonly values: Coordinate | ComputedValues;
  /** Whether a clash with the group's coordinate refuses the write. Otherwise this coordinate is just left out. */
  readonly isRequired: boolean;
  /** For bounds: the name of their coordinate, which comes earlier in the list. */
  readonly boundsOf?: string;
  readonly original?: Original;
}

/** What goes into the group beside the arrays of a write. */
export interface WriteLabels {
  readonly coordinates: readonly CoordinateToWrite[];
  /** Set if the group as a whole is what is being written. */
  readonly dataset?: { readonly attrs: Attrs };
  /** Keeps attributes that name absent variables, for a caller that will write those too. */
  readonly keepsReferences?: boolean;
  /** Set if an append creates the arrays. They will grow along `dim`, and `piece` identifies the values written now. */
  readonly appended?: { readonly dim: string; readonly piece: string };
}

export interface ArrayToWrite {
  /** Its name in the target group. Without one, the target is the array itself. */
  readonly name?: string;
  readonly shape: Shape;
  /** An array of strings takes its values from `original`, and nothing is to be given to its sink. */
  readonly dtype: DType | "string";
  readonly dims: Dims;
  /**
   * Names of other variables are removed from these attributes, unless the group has those variables after the write.
   */
  readonly attrs: Attrs;
  /** The stored chunks; the inner ones if there are shards. */
  readonly chunks: Shape;
  readonly shards?: Shape;
  /** Overrides the `encoding` option of the write for this array. */
  readonly encoding?: Encoding;
  /** Identifies the expression, so that only the same expression can resume the write. */
  readonly fingerprint: string;
  /** Set for a template, which has metadata but no chunks. Nothing is given to its sink. */
  readonly isTemplate?: boolean;
  /** The stored arrays that the expression reads, which must not be overwritten. */
  readonly reads: readonly Pick<StoredArray, "location">[];
  /** The array's values, for a comparison with an auxiliary coordinate of the same name. */
  readonly values?: ComputedValues;
  readonly original?: Original;
}

export interface WriteOptions {
  /** Where within the target to write. The target is then the store's root. */
  readonly path?: string;
  /** 3 by default. An existing group's format wins. */
  readonly format?: ZarrFormat;
  /** "zstd" by default. */
  readonly codec?: CodecOption;
  /** Packs the values into integers, by the CF conventions. */
  readonly encoding?: Encoding;
  /** What to do about an array that is there. With "create", the default, that is an error. */
  readonly mode?: WriteMode;
  /** How to reach a bucket. */
  readonly storage?: StorageOptions;
  /** On disk, flushes all that is written before the write resolves, so that it survives a power cut. */
  readonly durable?: boolean;
}

export interface ArraySink {
  readonly label: string;
  /** The dtype of the blocks that `write` takes: the array's own. The sink does any CF packing. */
  readonly dtype: DType;
  /** The shape of one stored object: a chunk or a shard. */
  readonly writeShape: Shape;
  /** The most bytes that one `write` holds beside `block`. */
  readonly writeOverhead: number;
  /** Whether writes have latency. */
  readonly remote: boolean;
  /** The user's `storage.concurrency`, if that was given and the store is remote. */
  readonly concurrency: number | undefined;
  readonly scriptCost: ScriptCost;
  /** What `ThreadStores` opens on another thread. Undefined for a user's store object. */
  forThreads(): ThreadSink | undefined;
  /** Whether an earlier run finished every stored object in the box. */
  isWritten(box: Box): boolean;
  /**
   * Encodes and stores `block` as the values of `box`, which must cover whole stored objects, clipped at the array's
   * edge.
   */
  write(box: Box, block: View, io: IoContext): Promise<void>;
}

/** How another process writes chunks of an array whose write has begun. */
export interface TargetReference {
  readonly place: PlaceReference;
  /** The fingerprint in the write's record. */
  readonly fingerprint: string;
  readonly format: ZarrFormat;
  readonly chunks: Shape;
  readonly shards?: Shape;
  readonly codec?: CodecOption;
  readonly encoding?: Encoding;
  /** The stored value that marks a missing one. */
  readonly missing?: number | bigint;
  /** If only a box is written: the index of its first chunk or shard. */
  readonly origin?: Shape;
  /** For an append or a region: the id of its claim. The array's own metadata then gives the format. */
  readonly claim?: string;
}

/** What other processes need in order to take part in the write of an array. */
export interface SharedTarget {
  /** Equal for every spelling of the place. */
  readonly location: string;
  /** Whether an earlier run may have written some of the array's chunks. */
  readonly isResumed: boolean;
  /** Throws UNSUPPORTED, with the reason, if no other process could write to it. */
  reference(): TargetReference;
  /** Deletes the half-written files of processes that were killed. */
  sweep(): Promise<void>;
}

export type TargetSink = ArraySink & { readonly shared: SharedTarget };

/** For each cell of a regular grid over an array, in C order: a digest of all that its values depend on. */
export interface CellDigests {
  /** The shape of a cell. It divides the shape of the chunks or shards. */
  readonly cellShape: Shape;
  /** Whole numbers below 2^52, or NaN for a cell whose inputs have no certain version. */
  readonly digests: Float64Array;
}

/** How values become stored ones: the reverse of the `Decoding` that a reader will apply. */
export interface StoredForm {
  readonly dtype: DType;
  readonly decoding: Decoding | undefined;
}

/** One array of a write in the mode "update". */
export interface ArrayUpdate {
  /** The cell shape of the last update's digests, or else the reason why none of the existing chunks can be kept. */
  readonly recorded: { readonly cellShape: Shape } | { readonly reason: string };
  /** The stored values that the array has now, if it opens. */
  readonly old: StoredArray | undefined;
  /** Set if the array is packed. The sinks of `partOf` then take packed values, not those of the array's own dtype. */
  readonly packed: StoredForm | undefined;
  /**
   * Takes a digest for each cell of the `recorded` cell shape, over the array's new shape. Gives 0 for each cell whose
   * stored values already have that digest, and 1 for the others.
   */
  staleCells(digests: Float64Array): Promise<Uint8Array>;
  /**
   * A sink for `box`, which covers whole chunks or shards. Positions given to the sink count from the start of `box`.
   * It skips the chunks or shards whose index `isKept` accepts.
   */
  partOf(box: Box, isKept: (index: readonly number[]) => boolean): TargetSink;
  /**
   * States the digests of the new values, and whether any chunk will be written. Call it before `PendingWrite.begin`.
   */
  settle(digests: CellDigests, writesChunks: boolean): void;
}

/** The right to change some arrays, from `claim` until `release`. */
export interface Claiming {
  /**
   * Claims the arrays. Throws CONFLICT if another writer is at work on them, though with `waits` it waits for that
   * writer first. Resolves to undefined if another writer has changed the target since it was inspected. Otherwise it
   * resolves to a signal that aborts if the claim is lost.
   */
  claim(signal: AbortSignal | undefined, waits?: boolean): Promise<AbortSignal | undefined>;
  /** Must be called however the write ends. It never fails. */
  release(): Promise<void>;
}

/** The versions of the chunks that an expression reads, as they go on record with its write. */
export interface SourceVersions {
  readonly digest: string;
  /** The versions one by one, unless there are too many. */
  readonly list?: string;
}

export interface PresentSources extends SourceVersions {
  /** Whether the chunks that an earlier run finished are still right, although `earlier` has a different digest. */
  spares(earlier: SourceVersions): boolean;
}

/** A write that has been checked, and has changed nothing yet. */
export interface PendingWrite extends Claiming {
  readonly sinks: readonly TargetSink[];
  /** For the mode "update": one update for each of `sinks`. Use a sink itself only to write its whole array. */
  updates(): Promise<ArrayUpdate[]>;
  /** The `plan` that the unfinished run gave to `begin`, if this write resumes one. */
  readonly resumedPlan: unknown;
  /**
   * Begins the write. `plan` is JSON, which is kept for a run that resumes this one. `sources` has an entry for each
   * array. A resume is refused with CONFLICT if an input of a finished chunk has changed.
   */
  begin(plan: unknown, sources?: readonly (PresentSources | undefined)[]): Promise<void>;
  /** Publishes the arrays. Readers can open the new arrays only after this. */
  commit(): Promise<void>;
}

/** An array that an append or a region write finds at its target. */
export interface ExistingArray {
  readonly label: string;
  readonly dims: Dims;
  readonly shape: Shape;
  /** Whether it is a coordinate or bounds, rather than data. */
  readonly isLabel: boolean;
  /** For bounds: the units and the calendar of their coordinate. */
  readonly inheritedAttrs: Attrs;
  /** The auxiliary coordinates and bounds that its attributes name. */
  readonly labelNames: readonly string[];
  /** Deletes the chunks that killed writers have staged in the array's folder. */
  sweep(signal: AbortSignal | undefined): Promise<void>;
  /** Whether it has no chunk yet, as in a template. */
  isUnwritten(): Promise<boolean>;
  /** Identifies the values that were appended last: the `piece` of that append's patch. */
  lastPiece(): Promise<string | undefined>;
  /** The array opened with CF decoding, and without it. Undefined for an array of text. */
  numbers(): Promise<{ readonly decoded: StoredArray; readonly stored: StoredArray } | undefined>;
  /** The decoded values of an array that has at most one dimension. */
  labels(): Promise<Coordinate>;
  readonly objectShape: Shape;
}

/** New values for a box of an existing array. */
export interface Patch {
  readonly name: string;
  /** The box covers whole chunks or shards, clipped at the edge of `shape`. */
  readonly box: Box;
  /** The array's shape after the patch. */
  readonly shape: Shape;
  /** Whether the new values of some patch come from this array. */
  readonly isRead: boolean;
  /** The new values of an array of text, and the index of the first. Such a patch gets no sink. */
  readonly texts?: { readonly start: number; readonly values: readonly string[] };
  /** Set for an append: its axis, the array's length before it, and a text that identifies the new values. */
  readonly appended?: { readonly axis: number; readonly from: number; readonly piece: string };
}

/** Patches that have been checked, and have changed nothing yet. */
export interface PendingPatches extends Claiming {
  /**
   * The sink for a patch of numbers. Call it only after `claim`. It takes the values as they are stored, at positions
   * that count from the start of the patch's box.
   */
  sinkFor(patch: Patch): TargetSink;
  /** Moves the patches into their arrays. Readers see no change before this. */
  commit(): Promise<void>;
}

/** What is at the target of an append or a region write. */
export interface ExistingTarget {
  readonly label: string;
  /** The group's finished arrays, by name. An array that is in no group has the name "". */
  readonly arrays: ReadonlyMap<string, ExistingArray>;
  /** The name of the target itself, if it is an array. */
  readonly ownName: string;
  readonly isInGroup: boolean;
  /** Whether an append began to create the array of this name, and did not finish. */
  isHalfCreated(name: string): Promise<boolean>;
  prepare(patches: readonly Patch[]): PendingPatches;
}

/** A private area for a run's intermediates. */
export interface Scratch {
  /** The scratch array of this name. It needs no creating, and exists as soon as some process writes to it. */
  array(
    name: string,
    shape: Shape,
    dtype: DType,
    chunkShape: Shape,
  ): Promise<{ sink: ArraySink; source: StoredArray }>;
  removeArray(name: string): Promise<void>;
  remove(): Promise<void>;
  /** What `ThreadStores` opens on another thread. Undefined for a user's store object. */
  forThreads(): ThreadScratch | undefined;
}

/** Scratch that other processes use too. */
export interface SharedScratch extends Scratch {
  readonly label: string;
  readonly reference: PlaceReference;
  /** Whether this process can see the area that was created, judging by the marker file in it. */
  exists(): Promise<boolean>;
}
