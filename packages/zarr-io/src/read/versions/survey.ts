// Finds the versions of many chunks or shards at once.

import { hash } from "node:crypto";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Shape } from "#kernels";
import { LazarrError, sizeOf, wholeBox } from "#kernels";
import { addon } from "#native";
import { inLanes, STORE_LANES } from "../../concurrency.js";
import type { WatchOptions } from "../../contract/arrays.js";
import { cellsOf, indexOfNumber } from "../../grid.js";
import type { KeyEncoding } from "../../metadata/chunk-keys.js";
import { chunkKey } from "../../metadata/chunk-keys.js";
import { asSideWork } from "../../side-work.js";
import { FILE_CLOCK_MS } from "../../stores/file-version.js";
import { joinPath } from "../../stores/paths.js";
import type { Place } from "../../stores/store.js";
import { ABSENT } from "../../stores/store.js";

/** Where the chunks or shards of an array are. Each has a number, in the C order of `grid`. */
export interface StoredObjects {
  readonly place: Place;
  readonly keys: KeyEncoding;
  readonly grid: Shape;
  /** Whether these objects are the target of the write that surveys them. */
  readonly isTarget?: boolean;
}

const KEYS_PER_JOB = 2048;
const JOBS_AT_ONCE = 4;
/** What the services put in one page of a listing. */
const KEYS_PER_PAGE = 1000;
/** A page takes about as long as reading this many chunks, since those are read side by side. */
const READS_PER_PAGE = 100;

export const keyOfObject = ({ keys, grid }: StoredObjects, number: number) =>
  chunkKey(keys, indexOfNumber(number, grid));

/** An old array of format 2 may have "0/0" for the key "0.0" without saying so. */
const mayBeNested = ({ prefixed, separator, rank }: KeyEncoding) =>
  !prefixed && separator === "." && rank > 1;

function asNumber(version: string | undefined): number {
  if (version === undefined) return Number.NaN;
  return version === ABSENT ? 0 : Number.parseInt(hash("sha256", version).slice(0, 13), 16) || 1;
}

/** Fills `versions`, and gives the time of the latest change. */
function lookAtFiles(
  objects: StoredObjects,
  folder: string,
  numbers: Float64Array,
  versions: Float64Array,
) {
  return asSideWork(async ({ workspace }) => {
    let latest = 0;
    const jobs = cellsOf(wholeBox([numbers.length]), [KEYS_PER_JOB]);
    await inLanes(jobs, JOBS_AT_ONCE, async ({ start: [first], shape }) => {
      const keys = Array.from(numbers.subarray(first, first + shape[0]), (number) =>
        keyOfObject(objects, number),
      );
      const found = workspace.allocate("float64", shape).data as Float64Array;
      const changedAt = await addon.fileVersions(workspace.handle, folder, keys.join("\n"), found);
      latest = Math.max(latest, changedAt);
      versions.set(found, first);
      workspace.release(found);
    });
    return latest;
  });
}

async function inFolder(
  objects: StoredObjects,
  folder: string,
  numbers: Float64Array,
  mustLast: boolean,
) {
  const versions = new Float64Array(numbers.length);
  const began = Date.now();
  const age = began - (await lookAtFiles(objects, folder, numbers, versions));
  if (!mustLast || age > FILE_CLOCK_MS) return versions;
  // A file that changes again within the same tick of the clock can keep its times.
  await sleep(Math.min(FILE_CLOCK_MS - age, FILE_CLOCK_MS) + 1);
  await lookAtFiles(objects, folder, numbers, versions);
  return versions;
}

/** The versions from a listing of the bucket. Undefined if the store refuses to list, as a public bucket may. */
async function byListing(
  objects: StoredObjects,
  numbers: Float64Array,
  signal: AbortSignal | undefined,
) {
  const { store, path } = objects.place;
  const places = new Map(Array.from(numbers, (number, at) => [keyOfObject(objects, number), at]));
  const versions = new Float64Array(numbers.length);
  const take = (key: string, version: string | undefined) => {
    const at = places.get(key);
    const nested = mayBeNested(objects.keys) ? places.get(key.replaceAll("/", ".")) : undefined;
    if (at !== undefined) versions[at] = asNumber(version);
    else if (nested !== undefined && versions[nested] === 0) versions[nested] = asNumber(version);
  };
  try {
    await store.listing?.versions?.(path, take, { signal });
    return versions;
  } catch (error) {
    if (error instanceof LazarrError) return undefined;
    throw error;
  }
}

async function oneByOne(
  objects: StoredObjects,
  numbers: Float64Array,
  { effort, signal }: Pick<WatchOptions, "effort" | "signal">,
) {
  const {
    place: { store, path },
    isTarget,
  } = objects;
  const versions = new Float64Array(numbers.length);
  const ask = (key: string) =>
    (effort === "update"
      ? store.digestOf?.(joinPath(path, key), { signal, isTarget })
      : undefined) ?? store.versionOf?.(joinPath(path, key), { signal });
  await inLanes(numbers.entries(), STORE_LANES, async ([at, number]) => {
    signal?.throwIfAborted();
    const key = keyOfObject(objects, number);
    const version = await ask(key);
    const triesNested = version === ABSENT && mayBeNested(objects.keys);
    versions[at] = asNumber(triesNested ? await ask(key.replaceAll(".", "/")) : version);
  });
  return versions;
}

/** The versions of the objects that have these `numbers`, or undefined if they are not to be had with this `effort`. */
export async function survey(
  objects: StoredObjects,
  numbers: Float64Array,
  { effort, signal }: Pick<WatchOptions, "effort" | "signal">,
): Promise<Float64Array | undefined> {
  const { store, path } = objects.place;
  if (numbers.length === 0) return numbers;
  if (store.folder !== undefined)
    return inFolder(objects, join(store.folder, path), numbers, effort !== "read");
  if (store.virtual) {
    // Each remote file costs a request, which is worth making only for a write or an update.
    if (store.remote && effort === "read") return undefined;
    const keys = Array.from(numbers, (number) => joinPath(path, keyOfObject(objects, number)));
    return Float64Array.from(await store.virtual.versionsOf(keys, { signal }), asNumber);
  }
  const isBucket = store.listing?.versions !== undefined;
  const isDense =
    sizeOf(objects.grid) <= KEYS_PER_PAGE * Math.ceil(numbers.length / READS_PER_PAGE);
  const listed = isBucket && isDense ? await byListing(objects, numbers, signal) : undefined;
  const asksEach =
    effort === "update" || (effort === "write" && (isBucket || store.isTransactional));
  return (
    listed ??
    (asksEach && store.versionOf ? oneByOne(objects, numbers, { effort, signal }) : undefined)
  );
}
