// Moves chunks that were gathered beside an array into their places, or deletes them.

import { inLanes, STORE_LANES } from "../../concurrency.js";
import { at } from "../../errors.js";
import { ReopenedStores } from "../../reopened-stores.js";
import { joinPath } from "../../stores/paths.js";
import type { Place, WritableStore } from "../../stores/store.js";

export const keysAt = async ({ store, path }: Place) => (await store.listing?.keys(path)) ?? [];

export const deleteKeys = ({ store, path }: Place, keys: readonly string[]) =>
  inLanes(keys, STORE_LANES, (key) => at(key, () => store.editing?.delete(joinPath(path, key))));

/** Deletes all that is under a path, and on disk its folders too. */
export async function removeTree(place: Place): Promise<void> {
  await deleteKeys(place, await keysAt(place));
  await place.store.editing?.prune?.(place.path);
}

/** A copy within a bucket carries no bytes through this process, so many can be under way. */
const COPY_LANES = 256;
const forCopies = new ReopenedStores(({ concurrency }) => concurrency ?? COPY_LANES);

/** In a bucket the chunks are copied, so that deleting the `staging` ones can wait until readers are served. */
export function moveIn(
  staging: Place,
  place: Place<WritableStore>,
  keys: readonly string[],
): Promise<void> {
  const { path } = place;
  const { editing } = forCopies.ifInBucket(place).store;
  return inLanes(keys, editing?.copy ? COPY_LANES : STORE_LANES, (key) => {
    const [from, to] = [joinPath(staging.path, key), joinPath(path, key)];
    return at(`chunk ${key}`, () =>
      editing?.copy ? editing.copy(from, to) : editing?.move(from, to),
    );
  });
}
