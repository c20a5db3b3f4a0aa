// Writes of whole arrays: what the engine asks for, and the steps by which it is carried out.

import type { Attrs, Box, Coordinate, Dims, DType, Shape } from "#kernels";
import type { Decoding } from "../cf/packing.js";
import type { CodecOption, Encoding, StorageOptions, WriteMode, ZarrFormat } from "../options.js";
import type { StoredArray } from "./arrays.js";
import type { Original } from "./labels.js";
import type { ArraySink, TargetSink } from "./sinks.js";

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
  /** Ends a wait for another writer, or for the lease of a dead one. */
  signal?: AbortSignal;
}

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
