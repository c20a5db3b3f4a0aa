// What the readers of NetCDF and of references have in common: a map from the keys of a Zarr store.

import { nameOf, parentOf } from "../stores/paths.js";
import type { Extent, RequestContext } from "../stores/store.js";

/** An object's own bytes, the place where they lie, or a function that puts them together. */
export type Entry = Uint8Array | Extent | ((context: RequestContext) => Promise<Uint8Array>);

export interface Manifest {
  /** For people, such as "NetCDF-4". */
  readonly format: string;
  /** Whether its chunks are on other machines. */
  readonly remote: boolean;
  /** The names of a group's members. */
  children(path: string): string[];
  /** Undefined where there is no such key. */
  entry(key: string): Promise<Entry | undefined>;
}

export const isExtent = (entry: Entry | undefined): entry is Extent =>
  entry !== undefined && "file" in entry;

/** `Manifest.children`, for the arrays and groups at these paths. */
export function childrenAmong(paths: Iterable<string>): Manifest["children"] {
  const groups = new Map<string, Set<string>>();
  for (const path of paths) {
    if (path === "") continue;
    groups.set(parentOf(path), (groups.get(parentOf(path)) ?? new Set<string>()).add(nameOf(path)));
  }
  return (path) => [...(groups.get(path) ?? [])];
}
