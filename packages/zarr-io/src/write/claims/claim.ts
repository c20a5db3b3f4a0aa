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
import { type Box, within } from "#kernels";
import { inLanes, STORE_LANES } from "../../concurrency.js";
import { at, conflict } from "../../errors.js";
import { hashOf } from "../../metadata/json.js";
import { ReopenedStores } from "../../reopened-stores.js";
import { removeIfEmpty } from "../../stores/directory.js";
import { childOf, joinPath, labelOf } from "../../stores/paths.js";
import type { Place, WritableStore } from "../../stores/store.js";
import { removeTree } from "../keys.js";
import type { ClaimFile, Extent } from "./claim-file.js";
import {
  CLAIMS,
  claimName,
  extentOf,
  listClaims,
  overlap,
  readClaim,
  removeClaim,
  stagingOf,
  withdrawClaim,
  writeClaim,
} from "./claim-file.js";
import { isAlive, LEASE_MS, RENEWAL_MS, thisOwner } from "./liveness.js";

export interface Wanted {
  /** An array, unless `isGroup` is set. */
  readonly place: Place<WritableStore>;
  /** In elements. By default the whole array. */
  readonly box?: Box;
  /** Whether to wait for the writers that have it, rather than fail. None is waited for beyond `LONGEST_WAIT_MS`. */
  readonly waits?: boolean;
  /**
   * Set for a claim on a group, which covers its attributes and its choice of coordinates. It waits for as long as
   * another is renewed, since the holder of such a claim waits for no other claim.
   */
  readonly isGroup?: boolean;
}

interface Part extends Wanted {
  /** Tells the array from all others that this thread writes. */
  readonly location: string;
  /** What its claim files give as their `location`. */
  readonly home: string;
  readonly extent: Extent;
}

/** A part that another writer has, and the id of that writer's claim. */
interface Taken {
  readonly part: Part;
  readonly by: string;
}

const LONGEST_WAIT_MS = 60_000;
const LONGEST_PAUSE_MS = 500;

export const anotherWriterAtWork = () => conflict("another writer is at work on it");

/** What this thread has claimed, or is about to, by the id of each claim. */
const claimedHere = new Map<string, readonly Part[]>();

/** The id of a claim of this thread that overlaps `part`, if there is one. */
const rivalHere = (part: Part) =>
  [...claimedHere].find(([, parts]) =>
    parts.some(
      ({ location, extent }) => location === part.location && overlap(extent, part.extent),
    ),
  )?.[0];

/** A renewal that waited behind the uploads of chunks could come too late, so claims have their own limit on requests. */
const forClaims = new ReopenedStores(({ concurrency }) => concurrency ?? STORE_LANES);

const takesFiles = ({ place: { store } }: Part) =>
  store.recipe !== undefined && store.listing !== undefined && store.editing !== undefined;

/** On disk: the folders at and above a claim's own that are not there yet, from the inside out. */
function missingFolders({ place: { store, path } }: Part): string[] {
  if (store.folder === undefined) return [];
  const missing = [join(store.folder, path, CLAIMS)];
  for (
    let folder = dirname(missing[0]);
    !existsSync(folder) && !missing.includes(folder);
    folder = dirname(folder)
  )
    missing.push(folder);
  return missing;
}

async function partOf(wanted: Wanted): Promise<Part> {
  const { store, path } = wanted.place;
  const location = hashOf(await at(labelOf(wanted.place), () => store.locationOf(path)));
  // Several endpoints may lead to one bucket, so the endpoint is no sign of a copy.
  const home = store.remote ? hashOf(labelOf(wanted.place)) : location;
  const place = forClaims.ifInBucket(wanted.place);
  return { ...wanted, place, location, home, extent: extentOf(wanted.box) };
}

/** Reads a claim. If its owner is dead, this deletes it and the chunks that it staged, and gives undefined. */
async function liveClaim(
  { place, home, isGroup = false }: Part,
  { name, id }: { name: string; id: string },
  signal: AbortSignal | undefined,
): Promise<ClaimFile | undefined> {
  const read = () => readClaim(place, name);
  const claim = await read();
  const here = { location: home, isHeldHere: claimedHere.has(id), isGroup };
  if (claim === undefined || (await isAlive(claim, here, read, signal))) return claim;
  await removeTree(childOf(place, stagingOf(id)));
  await removeClaim(place, name).catch(() => {});
  return undefined;
}

/** Deletes the claims of dead writers on an array, and the chunks that they staged. */
export async function sweepClaims(
  array: Place<WritableStore>,
  signal: AbortSignal | undefined,
): Promise<void> {
  const part = await partOf({ place: array });
  const { place } = part;
  const claims = takesFiles(part) ? await listClaims(place) : [];
  for (const listed of claims) await liveClaim(part, listed, signal);
  await place.store.editing?.prune?.(joinPath(place.path, CLAIMS));
}

/** Whether a live writer has a claim on any part of an array. The claims of dead ones may be deleted on the way. */
export async function isClaimed(
  array: Place<WritableStore>,
  signal: AbortSignal | undefined,
): Promise<boolean> {
  const part = await partOf({ place: array });
  if (rivalHere(part)) return true;
  for (const listed of takesFiles(part) ? await listClaims(part.place) : []) {
    if (await liveClaim(part, listed, signal)) return true;
  }
  return false;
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
    const parts = await Promise.all(wanted.map(partOf));
    const claim = new Claim(parts);
    let [rivals, since] = ["", 0];
    for (let pause = 10; ; pause = Math.min(2 * pause, LONGEST_PAUSE_MS)) {
      signal?.throwIfAborted();
      const taken = await claim.#try(signal);
      if (taken.length === 0) return claim;
      // A long queue of writers is no fault, so the time counts from when the present ones came.
      const present = taken
        .map(({ by }) => by)
        .sort()
        .join();
      if (present !== rivals) [rivals, since] = [present, performance.now()];
      const isLate = performance.now() - since > LONGEST_WAIT_MS;
      const refused = taken.find(({ part }) => !part.isGroup && (!part.waits || isLate));
      if (refused) throw within(labelOf(refused.part.place), anotherWriterAtWork());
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
    const remove = ({ place, extent }: Part) => withdrawClaim(place, claimName(this.id, extent));
    await this.#inOrder(() => inLanes(this.#filed, STORE_LANES, remove)).catch(() => {});
    const inner = this.#folders.toSorted((a, b) => b.length - a.length);
    for (const folder of inner) await removeIfEmpty(folder).catch(() => {});
    claimedHere.delete(this.id);
  }

  /** Gives the parts that others have, and then leaves nothing claimed. */
  async #try(signal: AbortSignal | undefined): Promise<Taken[]> {
    const taken = this.#parts.flatMap((part) => {
      const by = rivalHere(part);
      return by === undefined ? [] : { part, by };
    });
    if (taken.length > 0) return taken;
    claimedHere.set(this.id, this.#parts);
    try {
      this.#folders = [...new Set(this.#filed.flatMap(missingFolders))];
      await this.#inOrder(() => this.#write());
      this.#timer = setInterval(() => this.#renew(), RENEWAL_MS).unref();
      await inLanes(this.#filed, STORE_LANES, async (part) => {
        const by = await at(labelOf(part.place), () => this.#rivalOn(part, signal));
        if (by !== undefined) taken.push({ part, by });
      });
      this.#isHeld = taken.length === 0;
      await (this.#isHeld ? this.#inOrder(() => this.#write()) : this.release());
      return taken;
    } catch (error) {
      await this.release();
      throw error;
    }
  }

  /** The id of a claim file that keeps this claim from `part`, if there is one. */
  async #rivalOn(part: Part, signal: AbortSignal | undefined): Promise<string | undefined> {
    for (const listed of await listClaims(part.place)) {
      if (listed.id === this.id || !overlap(listed.extent, part.extent)) continue;
      const look = () => liveClaim(part, listed, signal);
      for (let other = await look(); other; other = await look()) {
        if (other.isHeld || listed.id < this.id) return listed.id;
        // It will see this claim and give way, or else it has not seen it and will hold its own.
        await sleep(10);
        signal?.throwIfAborted();
      }
    }
    return undefined;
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

  #inOrder(change: () => Promise<void>): Promise<void> {
    const changing = this.#filing.then(change);
    this.#filing = changing.catch(() => {});
    return changing;
  }
}
