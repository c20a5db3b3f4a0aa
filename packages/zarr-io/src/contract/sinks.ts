// Sinks, which the engine writes a box at a time.

import type { Box, DType, Shape, View } from "#kernels";
import type { ThreadScratch, ThreadSink } from "../descriptions.js";
import type { CodecOption, Encoding, ZarrFormat } from "../options.js";
import type { PlaceReference } from "../stores/reference.js";
import type { IoContext, ScriptCost, StoredArray } from "./arrays.js";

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
