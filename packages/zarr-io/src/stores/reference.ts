// How another process, with credentials of its own, finds the same place.
import { unsupported } from "../errors.js";
import type { StorageOptions } from "../options.js";

import type { RequestSettings } from "./settings.js";

type Keys = "accessKeyId" | "secretAccessKey" | "sessionToken";
type Private = Keys | "headers" | "credentials" | "profile" | "token";

export type PublicStorage = Omit<StorageOptions, Private>;

/** NetCDF, or kerchunk's references in JSON or in a folder of Parquet files. */
export type ManifestKind = "netcdf" | "json" | "parquet";

/** Plain data, which never holds credentials. */
export interface PlaceReference {
  /** The store: an absolute path, or an `http:`, `https:`, `s3:`, `gs:` or `az:` URL. */
  readonly root: string;
  /** A zip file in that store, if the place is inside one. */
  readonly zip?: string;
  /** A NetCDF file, or references, in that store or zip file, if the place is inside one. */
  readonly manifest?: { readonly of: ManifestKind; readonly path: string };
  readonly path: string;
  readonly storage?: PublicStorage;
}

/**
 * The error for a store that is reached with headers, a login or a query. Those are not sent to other processes, and
 * leaving them out could change the server's answers.
 */
export const holdsSecrets = () =>
  unsupported(
    "it is reached with headers, a login or a query. Those may be secret, so no other process is given them",
  );

export function publicStorage(settings: RequestSettings): PublicStorage {
  if (Object.keys(settings.headers).length > 0) throw holdsSecrets();
  const { concurrency, timeout, retries, forbiddenIsAbsent, anonymous } = settings;
  return { concurrency, timeout, retries, forbiddenIsAbsent, anonymous };
}
