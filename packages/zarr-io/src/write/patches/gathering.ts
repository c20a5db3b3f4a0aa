// Where the chunks of a patch are written, and how they get from there into their array.

import { LazarrError } from "#kernels";
import { inLanes } from "../../concurrency.js";
import { hashOf } from "../../metadata/json.js";
import { childOf, joinPath } from "../../stores/paths.js";
import type { Place, WritableStore } from "../../stores/store.js";
import { moveIn } from "../arrays/staging.js";
import { stagingOf } from "../claims/claim-file.js";
import { removeTree } from "../keys.js";
import { areaIn } from "../scratch/scratch.js";

/** How many chunks or shards are uploaded at once. Each is held whole in memory. */
const UPLOAD_LANES = 2;

export interface Gathering {
  readonly chunkPlace: Place<WritableStore>;
  moveIn(keys: readonly string[]): Promise<void>;
  discard(): Promise<void>;
}

/** Gathers chunks in a folder of the writer's own beside the old chunks, so that a run that fails changes nothing. */
function beside(place: Place<WritableStore>, claim: string): Gathering {
  const chunkPlace = childOf(place, stagingOf(claim));
  return {
    chunkPlace,
    moveIn: (keys) => moveIn(chunkPlace, place, keys),
    discard: () => removeTree(chunkPlace),
  };
}

/** Gathers chunks in the system's temporary folder, for a store that has no room beside its chunks. */
function onDisk({ store, path }: Place<WritableStore>, claim: string): Gathering {
  const chunkPlace = areaIn(undefined, hashOf([claim, path]));
  const upload = async (key: string) => {
    const bytes = await chunkPlace.store.get(joinPath(chunkPlace.path, key), {});
    if (bytes === undefined)
      throw new LazarrError("IO", `the temporary folder has lost chunk ${key}`);
    await store.set(joinPath(path, key), [bytes]);
  };
  return {
    chunkPlace,
    moveIn: (keys) => inLanes(keys, UPLOAD_LANES, upload),
    discard: () => removeTree(chunkPlace),
  };
}

/** In a transaction the chunks go straight to their places, unless the run still reads the old ones. */
export function gatheringFor(
  place: Place<WritableStore>,
  claim: string,
  isRead: boolean,
): Gathering {
  if (!place.store.isTransactional) return beside(place, claim);
  if (isRead) return onDisk(place, claim);
  return { chunkPlace: place, moveIn: async () => {}, discard: async () => {} };
}
