// Lists and deletes the keys under a path.

import { inLanes, STORE_LANES } from "../concurrency.js";
import { at } from "../errors.js";
import { joinPath } from "../stores/paths.js";
import type { Place } from "../stores/store.js";

export const keysAt = async ({ store, path }: Place) => (await store.listing?.keys(path)) ?? [];

export const deleteKeys = ({ store, path }: Place, keys: readonly string[]) =>
  inLanes(keys, STORE_LANES, (key) => at(key, () => store.editing?.delete(joinPath(path, key))));

/** Deletes all that is under a path, and on disk its folders too. */
export async function removeTree(place: Place): Promise<void> {
  await deleteKeys(place, await keysAt(place));
  await place.store.editing?.prune?.(place.path);
}
