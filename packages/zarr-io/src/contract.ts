// What the engine sees of Zarr: arrays that fill boxes, and sinks that take them.

import type { Attrs, Box, Coordinate, Dims, DType, LazarrError, Shape, View } from "#kernels";
import type { Workspace } from "#kernels/runtime";
import type { Decoding } from "./cf/packing.js";
import type { IoCounts } from "./counts.js";
import type { ThreadArray, ThreadScratch, ThreadSink } from "./descriptions.js";
import type { ZarrNode } from "./metadata/documents.js";
import type { Storage } from "./metadata/storage.js";
import type { CodecOption, Encoding, StorageOptions, WriteMode, ZarrFormat } from "./options.js";
import type { PlaceReference } from "./stores/reference.js";
import type { Place } from "./stores/store.js";

/** Rough nanoseconds that the JavaScript thread spends on reading or writing. */
export interface ScriptCost {
  /** Each inner chunk of a shard is one. */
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

export interface StoredArray {
  readonly dims: Dims;
  /** They may hold bigints and NaN, which `JSON.stringify` cannot. */
  readonly attrs: Attrs;
  /** For messages and plans. Never holds credentials. */
  readonly label: string;
  /** Equal for two opens of the same unchanged array, in any process. */
  readonly identity: string;
  /**
   * Tells apart arrays of one identity that are asked for with another query or other headers. It is
   * for use within a process, since those may hold a token, and a write must resume with a new one.
   */
  readonly variant: string;
  /** Equal for every spelling of the place where the array is kept. */
  readonly location: string;
  readonly shape: Shape;
  /** As `read` delivers it. */
  readonly dtype: DType;
  /** The unit of decoding: the inner chunk of a shard. */
  readonly chunkShape: Shape;
  readonly storage: Storage;
  readonly decoding: Decoding | undefined;
  /** Whether reads have latency. */
  readonly remote: boolean;
  /** The user's `storage.concurrency`, if that was given and the store is remote. */
  readonly concurrency: number | undefined;
  readonly scriptCost: ScriptCost;
  /** What `ThreadStores` opens on another thread. Undefined for a user's store object. */
  forThreads(): ThreadArray | undefined;
  /**
   * For a box within one chunk: a text that changes whenever the chunk or shard that holds it is
   * changed, created or deleted. Undefined if the store cannot vouch for that. Ask before reading,
   * so that a change in between makes the version stale rather than the values.
   */
  versionOf(box: Box, io: IoContext): Promise<string | undefined>;
  /** Throws UNSUPPORTED, with the reason, if no other process could open it. */
  reference(): ArrayReference;
  /** The most bytes that a `read` of so many chunks holds beside `into`. */
  readOverhead(chunks: number): number;
  /** The largest `parallelism` that a `read` of so many chunks has work for. */
  readPortions(chunks: number): number;
  /**
   * Fills `into`, which is workspace memory. When this settles, none of its jobs still runs. It reads
   * `parallelism` times as many chunks at once as it would alone, with as many times the overhead.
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
  /** The group's own, whether or not a variable has them. */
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
  /** `stored` has the same shape. */
  equals(stored: StoredArray): Promise<boolean>;
}

export interface CoordinateToWrite {
  readonly name: string;
  readonly values: Coordinate | ComputedValues;
  /** Whether a clash with the group's refuses the write, rather than leaving this out. */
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
}

export interface ArrayToWrite {
  /** Its name in the target group. Without one, the target is the array itself. */
  readonly name?: string;
  readonly shape: Shape;
  /** An array of strings takes its values from `original`, and nothing is to be given to its sink. */
  readonly dtype: DType | "string";
  readonly dims: Dims;
  /** A variable that they name is taken out of them, unless the group has it in the end. */
  readonly attrs: Attrs;
  /** The stored chunks; the inner ones if there are shards. */
  readonly chunks: Shape;
  readonly shards?: Shape;
  /** In place of that of the write. */
  readonly encoding?: Encoding;
  /** Names the expression, so that only the same one can resume. */
  readonly fingerprint: string;
  /** What the expression reads, which must not be overwritten. */
  readonly reads: readonly Pick<StoredArray, "location">[];
  /** For a comparison with an auxiliary coordinate whose name it takes. */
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
  /** How to reach S3. */
  readonly storage?: StorageOptions;
}

export interface ArraySink {
  readonly label: string;
  /** The dtype of the blocks that `write` takes: the array's own. The sink does any CF packing. */
  readonly dtype: DType;
  /** One stored object: a chunk or a shard. */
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
  /** `box` covers whole stored objects, clipped at the array's edge. */
  write(box: Box, block: View, io: IoContext): Promise<void>;
}

/** How another process writes chunks of an array whose write has begun. */
export interface TargetReference {
  readonly place: PlaceReference;
  /** That of the write's record. */
  readonly fingerprint: string;
  readonly format: ZarrFormat;
  readonly chunks: Shape;
  readonly shards?: Shape;
  readonly codec?: CodecOption;
  readonly encoding?: Encoding;
  /** The stored value that marks a missing one. */
  readonly missing?: number | bigint;
}

/** The side of a write that concerns other processes. */
export interface SharedTarget {
  /** Equal for every spelling of the place. */
  readonly location: string;
  /** Whether an earlier run may have written some of it. */
  readonly isResumed: boolean;
  /** Throws UNSUPPORTED, with the reason, if no other process could write to it. */
  reference(): TargetReference;
  /** Deletes the half-written files of processes that were killed. */
  sweep(): Promise<void>;
}

/** A write that has been checked, and has changed nothing yet. */
export interface PendingWrite {
  readonly sinks: readonly (ArraySink & { readonly shared: SharedTarget })[];
  /** What the unfinished run that is being resumed gave to `begin`. */
  readonly resumedPlan: unknown;
  /** `plan` is JSON, which is kept for a run that resumes this one. */
  begin(plan: unknown): Promise<void>;
  /** Only after this do the arrays open. */
  commit(): Promise<void>;
}

/** A private area for a run's intermediates. */
export interface Scratch {
  /** The array of this name, which is there as soon as some process writes to it. */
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
  /** Whether this process sees it, as it was created. */
  exists(): Promise<boolean>;
}
