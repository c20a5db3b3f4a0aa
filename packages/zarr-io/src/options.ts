// What users pass to `open`, `openGroup` and `toZarr`. These types are public.
import type { DType } from "#kernels";

type MaybePromise<T> = T | Promise<T>;

/** A zarrita store, such as a `Map`, a `FetchStore` or that of an Icechunk session. Its keys start with a slash. */
export interface ZarrStore {
  /** The bytes under a key, or undefined if there are none. */
  get(
    key: `/${string}`,
    options?: { signal?: AbortSignal },
  ): MaybePromise<Uint8Array | null | undefined>;
  /** A part of those bytes. It saves reading whole shards. */
  getRange?(
    key: `/${string}`,
    range: { offset: number; length: number } | { suffixLength: number },
    options?: { signal?: AbortSignal },
  ): MaybePromise<Uint8Array | null | undefined>;
  /** Needed to write. */
  set?(key: `/${string}`, value: Uint8Array): unknown;
  /** Needed to overwrite, with `keys`. */
  delete?(key: `/${string}`): unknown;
  /** Lists every key. Needed to open a group that has no consolidated metadata. */
  keys?(): Iterable<string> | AsyncIterable<string>;
}

/** What `fromZarrita` uses of zarrita's `Array`. */
export interface ZarritaArray {
  /** The store that it was opened from. */
  readonly store: ZarrStore;
  /** Where it is in that store. */
  readonly path: string;
  /** The length of each axis. */
  readonly shape: readonly number[];
  /** The shape of the chunks that `getChunk` gives. */
  readonly chunks: readonly number[];
  /** zarrita's name for the type of its elements. */
  readonly dtype: string;
  /** Its attributes. */
  readonly attrs: Record<string, unknown>;
  /** The name of each axis, if it has them. */
  readonly dimensionNames?: readonly (string | null)[];
  /** The value of the elements of absent chunks. */
  readonly fillValue?: unknown;
  /** The decoded chunk at these indices. */
  getChunk(index: number[], options?: { signal?: AbortSignal }): Promise<unknown>;
}

/** A path, a `file:`, `http(s):`, `s3:`, `gs:` or `az:` URL, either of them into a `.zip`, a NetCDF file or references, or a store. */
export type Source = string | URL | ZarrStore;

export type ZarrFormat = 2 | 3;

/** How to reach an HTTP server or a bucket. */
export interface StorageOptions {
  /** Sent with every request. */
  headers?: Record<string, string>;
  /** Requests in flight at once; 32 by default. */
  concurrency?: number;
  /** Milliseconds of silence after which a request is given up; 30,000 by default. */
  timeout?: number;
  /** Further attempts after a reset, a time-out, 429 or 5xx; 5 by default. */
  retries?: number;
  /** Takes 403 for "no such key", which is how a bucket without list rights answers. */
  forbiddenIsAbsent?: boolean;
  /** The URL of an S3-compatible service, an Azure account or an emulator. */
  endpoint?: string;
  /** By default `AWS_REGION`, else us-east-1. */
  region?: string;
  /** By default `AWS_ACCESS_KEY_ID`. Without any, requests are anonymous. */
  accessKeyId?: string;
  /** By default `AWS_SECRET_ACCESS_KEY`. */
  secretAccessKey?: string;
  /** By default `AWS_SESSION_TOKEN`. */
  sessionToken?: string;
  /** Signs nothing, even where the environment has credentials. */
  anonymous?: boolean;
  /**
   * For S3: a function that gives keys, as the AWS SDK's providers do, and is asked again before
   * they expire. "default" stands for the SDK's whole chain, an instance's role included.
   */
  credentials?:
    | "default"
    | (() => MaybePromise<{
        accessKeyId: string;
        secretAccessKey: string;
        sessionToken?: string;
        expiration?: Date;
      }>);
  /** For S3: a profile in the AWS configuration files. */
  profile?: string;
  /** For Google and Azure: a function that gives a bearer token, and is asked again before that expires. */
  token?: () => MaybePromise<
    | string
    | { token?: string | null; expiration?: Date; expiresOnTimestamp?: number }
    | null
    | undefined
  >;
  /** For S3: whether the bucket's name goes in the path or in the host name. */
  addressing?: "path" | "virtual";
  /** For S3 and Google: agrees to pay for the requests, as some buckets demand. */
  requesterPays?: boolean;
  /** Sent only with writes and copies, as for encryption or a storage class. They must hold no secret. */
  putHeaders?: Record<string, string>;
  /** Lets references from a remote store name local files, and sends these credentials wherever they point. */
  trustReferences?: boolean;
}

/** How to open an array, a group or a dataset. */
export interface OpenOptions {
  /** The array or group within the source. */
  path?: string;
  /** Whether to apply the CF mask and scale; true by default. */
  decode?: boolean;
  /** Detected by default, 3 first. */
  format?: ZarrFormat;
  /** How to reach an HTTP server or a bucket. */
  storage?: StorageOptions;
  /** Stops the opening. It has no effect on what is read afterwards. */
  signal?: AbortSignal;
}

/** A compressor, as format 3 describes it. */
export type CodecConfiguration =
  | { name: "zstd"; configuration?: { level?: number; checksum?: boolean } }
  | { name: "gzip"; configuration?: { level?: number } }
  | {
      name: "blosc";
      configuration?: {
        cname?: "lz4" | "lz4hc" | "zstd";
        clevel?: number;
        shuffle?: "noshuffle" | "shuffle" | "bitshuffle";
        typesize?: number;
        blocksize?: number;
      };
    };

/** How to compress chunks. "blosc" is lz4 with shuffle. */
export type CodecOption = "zstd" | "blosc" | "gzip" | "none" | CodecConfiguration;

/** CF packing: stores `round((x - addOffset) / scaleFactor)`, and `fillValue` for NaN. */
export interface Encoding {
  /** The stored type: an integer of up to 32 bits. */
  dtype: DType;
  /** What one stored step stands for. 1 by default. */
  scaleFactor?: number;
  /** What a stored 0 stands for. 0 by default. */
  addOffset?: number;
  /** By default the least value of a signed dtype, and the greatest of an unsigned one. */
  fillValue?: number | bigint;
  /** The CF spelling of `scaleFactor`. */
  scale_factor?: number;
  /** The CF spelling of `addOffset`. */
  add_offset?: number;
  /** The CF spelling of `fillValue`. */
  _FillValue?: number | bigint;
}

export type WriteMode = "create" | "overwrite" | "resume" | "update";
