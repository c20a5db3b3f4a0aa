// Keeps two writers from changing the same chunks at once.
//
// A writer puts a claim file into each array that it wants, and then lists the others. Of two that
// overlap, each has written before it listed, so at least one sees the other. A claim that is held
// wins, and otherwise the lesser id. This needs only a store whose listings are up to date, and no
// conditional writes. A store object gets no files, so only writers on this thread see its claims.

import { randomBytes } from "node:crypto";
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Box } from "#kernels";
import { inLanes, STORE_LANES } from "../../concurrency.js";
import { at, conflict } from "../../errors.js";
import { hashOf } from "../../metadata/json.js";
import { ReopenedStores } from "../../reopened-stores.js";
import { removeIfEmpty } from "../../stores/directory.js";
import { childOf, joinPath, labelOf } from "../../stores/paths.js";
import type { Place, WritableStore } from "../../stores/store.js";
import type { Extent } from "./claim-file.js";
import {
  CLAIMS,
  claimName,
  extentOf,
  listClaims,
  overlap,
  readClaim,
  stagingOf,
  writeClaim,
} from "./claim-file.js";
import { isAlive, LEASE_MS, RENEWAL_MS, thisOwner } from "./liveness.js";

export interface Wanted {
  readonly place: Place<WritableStore>;
  /** In elements. By default the whole array. */
  readonly box?: Box;
  /** Whether to wait for a writer that has it, rather than fail. */
  readonly waits?: boolean;
}

interface Part extends Wanted {
  /** Tells the array from all others that this thread writes. */
  readonly location: string;
  /** What its claim files give as their `location`. */
  readonly home: string;
  readonly extent: Extent;
}

const LONGEST_WAIT_MS = 60_000;
const LONGEST_PAUSE_MS = 500;

/** What this thread has claimed, or is about to, by the id of each claim. */
const claimedHere = new Map<string, readonly Part[]>();

/** A renewal that waited behind the uploads of chunks could come too late, so claims have their own limit on requests. */
const forClaims = new ReopenedStores(({ concurrency }) => concurrency ?? STORE_LANES);

const takesFiles = ({ place: { store } }: Part) =>
  store.recipe !== undefined && store.listing !== undefined && store.editing !== undefined;

/** Deletes all that is under a path, and on disk its folders too. */
export async function removeTree({ store, path }: Place): Promise<void> {
  await inLanes((await store.listing?.keys(path)) ?? [], STORE_LANES, async (key) =>
    store.editing?.delete(joinPath(path, key)),
  );
  await store.editing?.prune?.(path);
}

/** On disk: the folders at and above a claim's own that are not there yet, from the inside out. */
function missingFolders({ place: { store, path } }: Part): string[] {
  if (store.folder === undefined) return [];
  const missing = [join(store.folder, path, CLAIMS)];
  for (let folder = dirname(missing[0]); !existsSync(folder); folder = dirname(folder))
    missing.push(folder);
  return missing;
}

export class Claim {
  readonly id = randomBytes(16).toString("hex");
  readonly #parts: readonly Part[];
  readonly #filed: readonly Part[];
  readonly #lost = new AbortController();
  #isHeld = false;
  #renewedAt = 0;
  #timer: NodeJS.Timeout | undefined;
  /** The last change to the files. Each waits for the one before it. */
  #filing: Promise<void> = Promise.resolve();
  #folders: string[] = [];

  private constructor(parts: readonly Part[]) {
    this.#parts = parts;
    this.#filed = parts.filter(takesFiles);
  }

  /** Claims all of `wanted`, or throws CONFLICT and claims nothing. */
  static async take(wanted: readonly Wanted[], signal?: AbortSignal): Promise<Claim> {
    const parts = await Promise.all(
      wanted.map(async (own) => {
        const { store, path } = own.place;
        const location = hashOf(await at(labelOf(own.place), () => store.locationOf(path)));
        // Several endpoints may lead to one bucket, so the endpoint is no sign of a copy.
        const home = store.remote ? hashOf(labelOf(own.place)) : location;
        const place = forClaims.ifInBucket(own.place);
        return { ...own, place, location, home, extent: extentOf(own.box) };
      }),
    );
    const claim = new Claim(parts);
    const began = performance.now();
    for (let pause = 10; ; pause = Math.min(2 * pause, LONGEST_PAUSE_MS)) {
      signal?.throwIfAborted();
      const taken = await claim.#try(signal);
      const refused = taken.find(
        ({ waits }) => !waits || performance.now() - began > LONGEST_WAIT_MS,
      );
      if (taken.length === 0) return claim;
      if (refused) throw conflict(`${labelOf(refused.place)}: another writer is at work on it`);
      await sleep(pause * (0.5 + Math.random()));
    }
  }

  /** Aborts if another writer has taken this one for dead. */
  get signal(): AbortSignal {
    return this.#lost.signal;
  }

  /** Throws CONFLICT unless the claim still stands. */
  async confirm(): Promise<void> {
    await this.#inOrder(() => this.#checkFiles());
    this.signal.throwIfAborted();
  }

  /** It never fails, since a claim that stays behind expires. */
  async release(): Promise<void> {
    clearInterval(this.#timer);
    const remove = (part: Part) => this.#remove(part, claimName(this.id, part.extent));
    await this.#inOrder(() => inLanes(this.#filed, STORE_LANES, remove)).catch(() => {});
    const inner = this.#folders.toSorted((a, b) => b.length - a.length);
    for (const folder of inner) await removeIfEmpty(folder).catch(() => {});
    claimedHere.delete(this.id);
  }

  /** Gives the parts that others have, and then leaves nothing claimed. */
  async #try(signal: AbortSignal | undefined): Promise<Part[]> {
    const others = [...claimedHere.values()].flat();
    const taken = this.#parts.filter((own) =>
      others.some(
        ({ location, extent }) => location === own.location && overlap(extent, own.extent),
      ),
    );
    if (taken.length > 0) return taken;
    claimedHere.set(this.id, this.#parts);
    try {
      this.#folders = [...new Set(this.#filed.flatMap(missingFolders))];
      await this.#inOrder(() => this.#write());
      this.#timer = setInterval(() => this.#renew(), RENEWAL_MS).unref();
      await inLanes(this.#filed, STORE_LANES, async (part) => {
        if (await at(labelOf(part.place), () => this.#hasRival(part, signal))) taken.push(part);
      });
      this.#isHeld = taken.length === 0;
      await (this.#isHeld ? this.#inOrder(() => this.#write()) : this.release());
      return taken;
    } catch (error) {
      await this.release();
      throw error;
    }
  }

  async #hasRival(part: Part, signal: AbortSignal | undefined): Promise<boolean> {
    const { place, home } = part;
    for (const { name, id, extent } of await listClaims(place)) {
      if (id === this.id || !overlap(extent, part.extent)) continue;
      const read = () => readClaim(place, name);
      for (let other = await read(); other; other = await read()) {
        const here = { location: home, isHeldHere: claimedHere.has(id) };
        if (!(await isAlive(other, here, read, signal))) {
          await removeTree(childOf(place, stagingOf(id)));
          await this.#remove(part, name).catch(() => {});
          break;
        }
        if (other.isHeld || id < this.id) return true;
        // It will see this claim and give way, or else it has not seen it and will hold its own.
        await sleep(10);
        signal?.throwIfAborted();
      }
    }
    return false;
  }

  async #write(): Promise<void> {
    const [owner, began] = [await thisOwner(), Date.now()];
    await inLanes(this.#filed, STORE_LANES, ({ place, extent, home }) =>
      at(labelOf(place), () =>
        writeClaim(place, claimName(this.id, extent), {
          ...owner,
          isHeld: this.#isHeld,
          location: home,
          renewedAt: began,
        }),
      ),
    );
    this.#renewedAt = began;
  }

  /** A renewal that fails is made up for by the next, or shows when the claim is confirmed. */
  #renew(): void {
    this.#inOrder(async () => {
      if (Date.now() - this.#renewedAt < RENEWAL_MS / 2) return;
      await this.#checkFiles();
      if (!this.signal.aborted) await this.#write();
    }).catch(() => {});
  }

  async #checkFiles(): Promise<void> {
    if (Date.now() - this.#renewedAt < LEASE_MS / 2) return;
    await inLanes(this.#filed, STORE_LANES, async ({ place, extent }) => {
      if (await at(labelOf(place), () => readClaim(place, claimName(this.id, extent)))) return;
      this.#lost.abort(
        conflict(`${labelOf(place)}: this write stalled, and another writer has taken over`),
      );
    });
  }

  async #remove({ place: { store, path } }: Part, name: string): Promise<void> {
    await store.editing?.delete(joinPath(path, CLAIMS, name));
  }

  #inOrder(change: () => Promise<void>): Promise<void> {
    const changing = this.#filing.then(change);
    this.#filing = changing.catch(() => {});
    return changing;
  }
}
