// Lets the writes to one group take turns, since they share its coordinates, its attributes and its consolidated metadata.

import { hasCode } from "#kernels";
import { untilAborted } from "../../aborts.js";
import type { Place, WritableStore } from "../../stores/store.js";
import { Claim } from "../claims/claim.js";

/** For each queue that is in use: a promise that resolves when all the work now in it has ended. */
const queues = new Map<string, Promise<void>>();

/** Runs `work` once this thread's earlier work in the queue `name` has ended. `signal` ends the wait, but not `work`. */
function queued<T>(
  name: string,
  signal: AbortSignal | undefined,
  work: () => Promise<T>,
): Promise<T> {
  const earlier = queues.get(name) ?? Promise.resolve();
  const running = untilAborted(earlier, signal).then(work);
  // After an abort, `running` ends before the earlier work does.
  const ended = Promise.allSettled([earlier, running]).then(() => {
    if (queues.get(name) === ended) queues.delete(name);
  });
  queues.set(name, ended);
  return running;
}

/** Lets this thread's writes to one store read and change its metadata one at a time. */
export const inTurn = async <T>(
  { store }: Place,
  signal: AbortSignal | undefined,
  work: () => Promise<T>,
) => queued(`metadata of ${await store.locationOf("")}`, signal, work);

/** The claims that a write holds while it publishes arrays in a group. */
export interface GroupClaims {
  /** Claims one more place, or gives false if another writer has it. */
  tryClaim(place: Place<WritableStore>): Promise<boolean>;
  /** Throws CONFLICT unless all of them still stand. */
  confirm(): Promise<void>;
}

/** Gives undefined if the store refuses the claim's file, as it does to a user who may write only some of the arrays. */
const claimGroup = (place: Place<WritableStore>, signal: AbortSignal | undefined) =>
  Claim.take([{ place, isGroup: true }], signal).catch((error) => {
    if (!hasCode(error, "IO")) throw error;
    return undefined;
  });

/**
 * Runs `publish` while no other write, of any process, publishes whole arrays in `group` or changes `coordinates`.
 *
 * A write gets what it needs in this order: its arrays, the coordinates, the group, and its turn at the metadata. So the
 * holder of the group never waits for a writer that waits for the group.
 */
export async function whileGroupClaimed(
  group: Place<WritableStore>,
  coordinates: readonly Place<WritableStore>[],
  signal: AbortSignal | undefined,
  publish: (claims: GroupClaims) => Promise<void>,
): Promise<void> {
  const queue = `claim on ${await group.store.locationOf(group.path)}`;
  const onCoordinates = await Claim.take(
    coordinates.map((place) => ({ place, waits: true })),
    signal,
  );
  // The claim on the group, and those on its optional coordinates.
  const inGroup: (Claim | undefined)[] = [];
  const claims: GroupClaims = {
    async tryClaim(place) {
      try {
        inGroup.push(await Claim.take([{ place }], signal));
        return true;
      } catch (error) {
        if (hasCode(error, "CONFLICT")) return false;
        throw error;
      }
    },
    async confirm() {
      for (const claim of [onCoordinates, ...inGroup]) await claim?.confirm();
    },
  };
  // This thread's writes queue for the group's claim, which is quicker than polling for it.
  await queued(queue, signal, async () => {
    inGroup.push(await claimGroup(group, signal));
    await inTurn(group, signal, () => publish(claims)).finally(() =>
      Promise.all(inGroup.map((claim) => claim?.release())),
    );
  }).finally(() => onCoordinates.release());
}
