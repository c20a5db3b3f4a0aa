// Publishes the arrays of a write once all of their chunks are stored.

import { inLanes, STORE_LANES } from "../concurrency.js";
import type { ZarrNode } from "../metadata/documents.js";
import { nameOf } from "../stores/paths.js";
import type { ArrayWrite } from "./arrays/array-write.js";
import { flushTree } from "./durability.js";
import type { PendingUpdate } from "./updates/array-update.js";

export const forEach = (
  writes: readonly ArrayWrite[],
  step: (write: ArrayWrite) => Promise<void>,
) => inLanes(writes, STORE_LANES, step);

export interface Commit {
  readonly coordinates: readonly ArrayWrite[];
  readonly arrays: readonly ArrayWrite[];
  /** For the arrays in turn, in the mode "update". */
  readonly updates: readonly PendingUpdate[];
  /** Whether a variable that an attribute names is in the group. */
  readonly isPresent: (name: string) => boolean;
  /** Brings consolidated metadata up to date, with these placeholders in place of the arrays of their names. */
  refresh(hidden?: ReadonlyMap<string, ZarrNode>): Promise<void>;
  /** Changes the group's own attributes. */
  describeGroup?(): Promise<void>;
  readonly isDurable: boolean;
}

/** Commits the writes. A replaced array does not open from `hide` to `publish`, so no other work goes in between. */
export async function commitAll(commit: Commit): Promise<void> {
  const { coordinates, arrays, updates, isPresent, refresh, isDurable } = commit;
  const writes = [...coordinates, ...arrays];
  const replacing = (some: readonly ArrayWrite[]) => some.filter((write) => write.isStaged);
  const replaced = replacing(writes);
  await inLanes(updates, STORE_LANES, (update) => update.checkUnchanged());
  // The old array must not give way to chunks that a power cut could still take.
  if (isDurable) await forEach(writes, (write) => flushTree(write.chunkPlace));
  await forEach(replaced, (write) => write.seal());

  if (replaced.length > 0)
    await refresh(new Map(replaced.map((write) => [nameOf(write.place.path), write.placeholder])));
  // Coordinates are hidden last and published first, so that no array is ever seen without them.
  for (const some of [arrays, coordinates]) await forEach(replacing(some), (write) => write.hide());
  await commit.describeGroup?.();
  await forEach(replaced, (write) => write.replace());
  for (const some of [coordinates, arrays])
    await forEach(some, (write) => write.publish(isPresent));
  await refresh();

  await forEach(writes, async (write) => {
    await write.finish(await updates[arrays.indexOf(write)]?.nextLedger());
    if (isDurable) await flushTree(write.place);
  });
}
