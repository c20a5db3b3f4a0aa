// How another thread of this process opens the same store. Unlike a `PlaceReference`, a recipe may
// hold credentials, so it must never be stored, logged or sent to another process.
import type { ManifestKind } from "./reference.js";
import type { SecretRecipe } from "./secrets.js";
import type { RequestSettings, StorageSettings } from "./settings.js";

/** Stores whose recipes have the same `client` share one limit on their requests. */
export type StoreRecipe =
  | { readonly kind: "folder"; readonly folder: string; readonly label: string }
  | HttpRecipe
  | BucketRecipe
  | ManifestRecipe
  | {
      readonly kind: "zip";
      readonly id: string;
      readonly file: PlaceRecipe;
      readonly size: number;
    };

/** What reading from a server has shown so far. */
export interface Findings {
  /** Some keys that the server has let us read. */
  readonly readable: readonly string[];
  readonly lacksSuffixRanges: boolean;
}

export interface HttpRecipe {
  readonly kind: "http";
  readonly client: string;
  /** The URL of the store's root, without a login or a query. */
  readonly root: string;
  /** With its question mark, or empty. */
  readonly query: string;
  readonly settings: RequestSettings;
  readonly findings?: Findings;
}

/** A file that is shown as a store. Each thread reads its description again. */
export interface ManifestRecipe {
  readonly kind: "manifest";
  readonly id: string;
  readonly of: ManifestKind;
  readonly file: PlaceRecipe;
  /** The file's version when it was opened, if its store gives one. */
  readonly version: string | undefined;
  readonly format: string;
  readonly remote: boolean;
  /** How to reach the files that references name. It holds no functions. */
  readonly settings: StorageSettings;
}

export type BucketScheme = "s3" | "gs" | "az";

/** A bucket or an Azure container. It no longer depends on the environment. */
export interface Bucket
  extends Pick<StorageSettings, "addressing" | "requesterPays" | "putHeaders"> {
  readonly scheme: BucketScheme;
  readonly name: string;
  /** Undefined for the standard endpoint of Amazon or Google. */
  readonly endpoint: string | undefined;
  /** Of an S3 bucket. */
  readonly region?: string;
  /** Whether S3 takes no upload without a checksum. */
  readonly needsChecksums?: boolean;
  /** The project that Google bills for a bucket whose requester pays. */
  readonly project?: string;
  readonly settings: RequestSettings;
}

export interface BucketRecipe {
  readonly kind: "bucket";
  readonly client: string;
  readonly bucket: Bucket;
  readonly root: string;
  readonly credentials: SecretRecipe | undefined;
  /** Without `credentials`: those to try if a request is refused, and whether they are in use. */
  readonly fallback: SecretRecipe | undefined;
  readonly usesFallback: boolean;
  readonly findings: Findings;
}

export interface PlaceRecipe {
  readonly store: StoreRecipe;
  readonly path: string;
}
