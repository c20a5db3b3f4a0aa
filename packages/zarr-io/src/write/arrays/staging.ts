// Moves chunks that were gathered beside an array into their places.

import { inLanes, STORE_LANES } from "../../concurrency.js";
import { at } from "../../errors.js";
import { ReopenedStores } from "../../reopened-stores.js";
import { joinPath } from "../../stores/paths.js";
import type { Place, WritableStore } from "../../stores/store.js";

/** A copy within a bucket carries no bytes through this process, so many can be under way. */
const COPY_LANES = 256;
const forCopies = new ReopenedStores(({ concurrency }) => concurrency ?? COPY_LANES);

/**
 * Moves the chunks `keys` from `staging` to `place`. In a bucket they are only copied, so that deleting the staged ones
 * can wait until readers can open the array again.
 */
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
