// The plain data from which an open array, a sink and scratch are made. contract/ names these types because
// `forThreads` hands them to other threads, and read/ and write/ build on them.
import type { DType, Shape } from "#kernels";
import type { CompressorDescription } from "#native";
import type { Packing } from "./cf/packing.js";
import type { KeyEncoding } from "./metadata/chunk-keys.js";
import type { Scalar } from "./metadata/fill-value.js";
import type { ZarrFormat } from "./options.js";
import type { PlaceRecipe } from "./stores/recipe.js";
import type { Place, WritableStore } from "./stores/store.js";

/** How an array's values are taken, and what opening it has found out from the store. */
export interface Opening {
  readonly decode: boolean;
  /** Whether float16 is delivered as its bits. */
  readonly asBits: boolean;
  readonly keys: KeyEncoding;
  readonly location: string;
  readonly identity: string;
  readonly variant: string;
  /** When its metadata file was last written, on disk. */
  readonly modified: number | undefined;
}

/** An open array as plain data, for another thread of this process. It may hold credentials. */
export interface ThreadArray {
  readonly place: PlaceRecipe;
  readonly format: ZarrFormat;
  /** `document` and `attributes` are JSON text, since a clone would forget which whole numbers were spelt as floats. */
  readonly document: string;
  readonly attributes: string;
  readonly opening: Opening;
}

/** What the writer of chunks needs to know. */
export interface ChunkFormat {
  /** The dtype of the blocks that the writer is given. */
  readonly dtype: DType;
  readonly chunks: Shape;
  readonly shards?: Shape;
  readonly packing?: Packing;
  readonly compression?: CompressorDescription;
  /** The stored value that marks a missing one. */
  readonly missing?: Scalar;
  /** Set for an existing array, whose writer may have used features that lazarr's own arrays never have. */
  readonly foreign?: ForeignFormat;
}

export interface ForeignFormat {
  /** The strides of a chunk's elements, which need not be in C order. */
  readonly strides: Shape;
  /** The fill value, which pads the chunks at the array's edge. */
  readonly fill: Scalar;
  /** Whether each encoded chunk ends in its CRC-32C. */
  readonly hasChecksum: boolean;
  readonly index: { readonly isAtStart: boolean; readonly hasChecksum: boolean };
}

/** Where the chunks of an array go. */
export interface ChunkTarget {
  readonly label: string;
  readonly chunkPlace: Place<WritableStore>;
  readonly keys: KeyEncoding;
  /** For a sink that takes only a box of the array: the index of that box's first chunk or shard. */
  readonly origin?: Shape;
  /** Whether its chunks are about to be read again, and so are best left in the system's cache. */
  readonly isScratch?: boolean;
  /** The keys of the chunks or shards that an earlier run finished. */
  readonly finished: ReadonlySet<string> | "all";
}

/** A sink as plain data, for another thread of this process. It may hold credentials. */
export interface ThreadSink extends Omit<ChunkTarget, "chunkPlace"> {
  readonly place: PlaceRecipe;
  readonly shape: Shape;
  readonly format: ChunkFormat;
}

/** Scratch as plain data, for another thread of this process. It may hold credentials. */
export interface ThreadScratch {
  readonly area: PlaceRecipe;
}
