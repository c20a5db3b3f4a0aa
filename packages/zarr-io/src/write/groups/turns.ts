// Lets the writes to one group take turns, since they share its coordinates, its attributes and its consolidated metadata.

import { follow } from "#kernels/runtime";
import { Limiter } from "../../concurrency.js";
import { hasCode } from "../../errors.js";
import type { Place, WritableStore } from "../../stores/store.js";
import { Claim } from "../claims/claim.js";

const turns = new Map<string, { limiter: Limiter; users: number }>();

/**
 * Runs `work` once this thread's earlier work on the metadata of the same store has ended. `signal` ends the wait for
 * that, but not `work`.
 */
export async function inTurn<T>(
  { store }: Place,
  signal: AbortSignal | undefined,
  work: () => Promise<T>,
): Promise<T> {
  const root = await store.locationOf("");
  const turn = turns.get(root) ?? { limiter: new Limiter(1), users: 0 };
  turns.set(root, turn);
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
        if (--turn.users === 0) turns.delete(root);
      })
      .then(resolve, reject);
  });
}

/** The claims that a write holds while it publishes arrays in a group. */
export interface GroupClaims {
  /** Claims one more place, or gives false if another writer has it. */
  tryClaim(place: Place<WritableStore>): Promise<boolean>;
  /** Throws CONFLICT unless all of them still stand. */
  confirm(): Promise<void>;
}

/**
 * Runs `publish` while no other write, of any process, publishes whole arrays in `group` or changes `coordinates`. It
 * waits for as long as those writers live, since its own chunks are all stored by now.
 */
export async function whileGroupClaimed(
  group: Place<WritableStore>,
  coordinates: readonly Place<WritableStore>[],
  signal: AbortSignal | undefined,
  publish: (claims: GroupClaims) => Promise<void>,
): Promise<void> {
  const waitFor = (places: readonly Place<WritableStore>[]) =>
    Claim.take(
      places.map((place) => ({ place, waits: "without limit" })),
      signal,
    );
  // These come before the turn, since a write on this thread may have one of them, and needs a turn in order to end.
  const first = await waitFor(coordinates);
  const later: Claim[] = [];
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
      for (const claim of [first, ...later]) await claim.confirm();
    },
  };
  await inTurn(group, signal, async () => {
    later.push(await waitFor([group]));
    await publish(claims).finally(() => Promise.all(later.map((claim) => claim.release())));
  }).finally(() => first.release());
}
