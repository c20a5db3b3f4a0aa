// Appends and region writes, which change a part of arrays that exist.

import type { Attrs, Box, Coordinate, Dims, Shape } from "#kernels";
import type { StoredArray } from "./arrays.js";
import type { TargetSink } from "./sinks.js";
import type { Claiming } from "./writes.js";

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
