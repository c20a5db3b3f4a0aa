import type { Handle, TypedArray, WorkspaceHandle } from "./memory.js";

export type DecoderHandle = Handle<"decoder">;
export type EncoderHandle = Handle<"encoder">;

export type Decompressor = "zstd" | "blosc" | "lz4" | "zlib" | "gzip" | "bz2";
export type ChecksumName = "crc32" | "crc32c" | "adler32" | "fletcher32";

/** What undoes one codec; see codecs/steps/step.hpp. Types are dtypes, or "float16". */
export type StepAction =
  | { kind: "decompress"; name: Decompressor }
  | { kind: "checksum"; name: ChecksumName; atStart: boolean }
  | { kind: "unshuffle" | "swapBytes"; width: number }
  | { kind: "normaliseBools" | "unpackBits" }
  | { kind: "undoDelta"; type: string }
  | { kind: "convert"; from: string; to: string; scale: number; offset: number }
  | { kind: "monthsToDays"; months: number }
  | { kind: "scaleOffset"; type: string; scaleAndOffset: TypedArray; encodes: boolean }
  | {
      kind: "castValue";
      from: string;
      to: string;
      rounding: string;
      outOfRange: string;
      keys: TypedArray;
      values: TypedArray;
    }
  | {
      kind: "unpackFields";
      type: string;
      count: number;
      firstBit: number;
      bits: number;
      padding: "none" | "first_byte" | "last_byte";
    }
  | ({ kind: "unshard" } & ShardDescription);

/** `capacity` is the most that the step may write: 0 for a checksum, which writes nothing. */
export type DecodeStep = StepAction & { capacity: number };

export interface ChainDescription {
  readonly steps: readonly DecodeStep[];
  /** No sound chunk is stored in more bytes than this. */
  readonly encodedLimit: number;
}

/** How a decoded chunk lies in memory. */
export interface ChunkLayout {
  readonly shape: readonly number[];
  readonly strides: readonly number[];
  /** One element, for what is absent or past the array's edge. */
  readonly fill: TypedArray;
}

export interface DecoderDescription extends ChainDescription, ChunkLayout {}

export interface ShardDescription {
  readonly shape: readonly number[];
  readonly chunks: DecoderDescription;
  readonly index: DecoderDescription;
  readonly indexSize: number;
  readonly indexAtStart: boolean;
}

export type CompressorDescription =
  | { name: "zstd"; level: number; checksum: boolean }
  | { name: "gzip" | "zlib"; level: number }
  | {
      name: "blosc";
      level: number;
      compressor: "lz4" | "lz4hc" | "zstd";
      shuffle: "noshuffle" | "shuffle" | "bitshuffle";
      typeSize: number;
      blockSize: number;
    };

export interface EncoderDescription extends ChunkLayout {
  readonly packing?: { from: string; to: string; scale: number; offset: number; fill?: number };
  readonly compressor?: CompressorDescription;
  readonly encodedLimit: number;
}

/**
 * A job on some chunks of a block, which resolves to the number of encoded bytes. `layout` holds
 * the block's strides, then for each key: the offset in the block; the offset in the stored object
 * (-1 for an absent chunk) and the length there (-1 for all); the start and shape within the chunk.
 */
type ChunkJob<Codec, Place, Rest extends unknown[] = []> = (
  workspace: WorkspaceHandle,
  codec: Codec,
  keys: readonly string[],
  layout: Float64Array,
  block: TypedArray,
  place: Place,
  ...rest: Rest
) => Promise<number>;

/** The functions of binding/codecs.cpp. */
export interface CodecFunctions {
  createDecoder(description: DecoderDescription): DecoderHandle;
  createEncoder(description: EncoderDescription): EncoderHandle;
  /** What the compressor's tables take from the workspace while one chunk is encoded. */
  encoderTableBytes(encoder: EncoderHandle): number;
  /** Reads the files that the keys name in a directory. */
  decodeFiles: ChunkJob<DecoderHandle, string>;
  /** Reads every chunk from its place in one file, which must be there. */
  decodeExtents: ChunkJob<DecoderHandle, string>;
  /** Takes the stored object of each chunk. */
  decodeBytes: ChunkJob<DecoderHandle, readonly (Uint8Array | undefined)[]>;
  /** For chunks whose decoded size is not known. Resolves to that size. */
  decodeUnsized(
    workspace: WorkspaceHandle,
    chain: ChainDescription,
    input: Uint8Array,
    output: Uint8Array,
  ): Promise<number>;
  /** Runs a chain on the calling thread, so it is for a few elements only. Returns the bytes written. */
  runSteps(chain: ChainDescription, input: TypedArray, output: TypedArray): number;
  /**
   * Atomically writes the files that the keys name in a directory. It waits for those of at least
   * `uncachedFrom` bytes to reach the disk, and keeps them out of the system's cache.
   */
  encodeFiles: ChunkJob<EncoderHandle, string, [uncachedFrom?: number]>;
  /** Writes each chunk's encoded length as a float64, then the chunks one after another. */
  encodeBytes: ChunkJob<EncoderHandle, Uint8Array>;
  /**
   * Writes a version for each line of `keys`, as codecs/files.hpp describes them. Resolves to the
   * time of the latest change among those files.
   */
  fileVersions(
    workspace: WorkspaceHandle,
    directory: string,
    keys: string,
    output: Float64Array,
  ): Promise<number>;
  crc32c(bytes: Uint8Array): number;
}
