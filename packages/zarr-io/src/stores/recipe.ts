// How another thread of this process opens the same store. Unlike a `PlaceReference`, a recipe may
// hold credentials, so it must never be stored, logged or sent to another process.
import type { S3Bucket } from "./s3-bucket.js";
import type { StorageSettings } from "./settings.js";

/** Stores whose recipes have the same `client` share one limit on their requests. */
export type StoreRecipe =
  | { readonly kind: "folder"; readonly folder: string; readonly label: string }
  | HttpRecipe
  | {
      readonly kind: "s3";
      readonly client: string;
      readonly bucket: S3Bucket;
      readonly root: string;
    }
  | {
      readonly kind: "zip";
      readonly id: string;
      readonly file: PlaceRecipe;
      readonly size: number;
    };

export interface HttpRecipe {
  readonly kind: "http";
  readonly client: string;
  /** The URL of the store's root, without a login or a query. */
  readonly root: string;
  /** With its question mark, or empty. */
  readonly query: string;
  readonly settings: StorageSettings;
}

export interface PlaceRecipe {
  readonly store: StoreRecipe;
  readonly path: string;
}
