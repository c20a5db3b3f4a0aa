// Lets the writes to one group take turns, since they share its coordinates, its attributes and its consolidated metadata.

import { follow } from "#kernels/runtime";
import { Limiter } from "../../concurrency.js";
import { hasCode } from "../../errors.js";
import type { Place, WritableStore } from "../../stores/store.js";
import { Claim } from "../claims/claim.js";

const turns = new Map<string, { limiter: Limiter; users: number }>();

/** Runs `work` once this thread's earlier work in the queue `name` has ended. `signal` ends the wait, but not `work`. */
function queued<T>(
  name: string,
  signal: AbortSignal | undefined,
  work: () => Promise<T>,
): Promise<T> {
  const turn = turns.get(name) ?? { limiter: new Limiter(1), users: 0 };
  turns.set(name, turn);
  turn.users++;
  return new Promise((resolve, reject) => {
    const waiting = new AbortController();
    waiting.signal.addEventListener("abort", () => reject(waiting.signal.reason));
    const unfollow = follow(signal, waiting);
    turn.limiter
      .run(() => {
        unfollow();
        waiting.signal.throwIfAborted();
        return work();
      })
      .finally(() => {
        if (--turn.users === 0) turns.delete(name);
      })
      .then(resolve, reject);
  });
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
  const first = await Claim.take(
    coordinates.map((place) => ({ place, waits: true })),
    signal,
  );
  const later: (Claim | undefined)[] = [];
  const claims: GroupClaims = {
    async tryClaim(place) {
      try {
        later.push(await Claim.take([{ place }], signal));
        return true;
      } catch (error) {
        if (hasCode(error, "CONFLICT")) return false;
        throw error;
      }
    },
    async confirm() {
      for (const claim of [first, ...later]) await claim?.confirm();
    },
  };
  // This thread's writes queue for the group's claim, which is quicker than polling for it.
  await queued(queue, signal, async () => {
    later.push(await claimGroup(group, signal));
    await inTurn(group, signal, () => publish(claims)).finally(() =>
      Promise.all(later.map((claim) => claim?.release())),
    );
  }).finally(() => first.release());
}
