// The file by which a writer tells others that it is at work on an array, or on a box of one.

import type { Box } from "#kernels";
import { hasCode } from "#kernels";
import { conflict } from "../../errors.js";
import { readDocument } from "../../metadata/documents.js";
import { integerField, numberField, textField } from "../../metadata/fields.js";
import { childOf, joinPath } from "../../stores/paths.js";
import type { Place, WritableStore } from "../../stores/store.js";

/** The folder of claim files. It lies in the array's own folder, so that every spelling of the target finds it. */
export const CLAIMS = ".lazarr-claims";
const VERSION = 1;
/** A claim's file name gives its box along at most this many axes. It claims the whole of any further axes. */
const NAMED_AXES = 6;

/** The first index and the end along each leading axis. Empty for the whole array. */
export type Extent = readonly (readonly [number, number])[];

export const extentOf = (box: Box | undefined): Extent =>
  box?.start.slice(0, NAMED_AXES).map((start, axis) => [start, start + box.shape[axis]]) ?? [];

export const overlap = (a: Extent, b: Extent) =>
  a.every(([low, high], axis) => b[axis] === undefined || (low < b[axis][1] && b[axis][0] < high));

/**
 * A claim's file name. It includes the extent, so writers of other boxes see from a listing that they need not read it.
 */
export const claimName = (id: string, extent: Extent) =>
  [id, ...extent.map((ends) => ends.join("-"))].join("_");

function parseClaimName(name: string): { id: string; extent: Extent } | undefined {
  if (!/^[0-9a-f]{32}(_\d+-\d+)*$/.test(name)) return undefined;
  const [id, ...ranges] = name.split("_");
  return { id, extent: ranges.map((range) => range.split("-").map(Number) as [number, number]) };
}

/** The folder, within the array's, in which the holder of a claim on a box gathers its chunks. */
export const stagingOf = (id: string) => `.lazarr-staging-${id}`;

export interface Owner {
  /** Random, for each thread that has loaded lazarr. */
  readonly thread: string;
  /** As `processNamespace` gives it. */
  readonly namespace?: string;
  readonly pid: number;
  readonly started?: string;
}

export interface ClaimFile extends Owner {
  /** False while its owner is still looking for other writers. */
  readonly isHeld: boolean;
  /** A hash of the array's location, which neither a copy of the folder nor another mount of it shares. */
  readonly location: string;
  /** Milliseconds since 1970, on the owner's clock. */
  readonly renewedAt: number;
}

/** Stores a claim file. Unlike `writeDocument`, it keeps the file's random name out of its errors. */
export function writeClaim({ store, path }: Place<WritableStore>, name: string, claim: ClaimFile) {
  const text = `${JSON.stringify({ version: VERSION, ...claim })}\n`;
  return store.set(joinPath(path, CLAIMS, name), [new TextEncoder().encode(text)]);
}

export const removeClaim = async ({ store, path }: Place, name: string) =>
  store.editing?.delete(joinPath(path, CLAIMS, name));

/** A claim that every writer takes for dead. It also stands for a file that a power cut has left empty. */
const EXPIRED: ClaimFile = { thread: "", pid: 1, isHeld: true, location: "", renewedAt: 0 };

/** Deletes the caller's own claim. If the store refuses that, it makes the claim expire instead. */
export const withdrawClaim = (place: Place<WritableStore>, name: string) =>
  removeClaim(place, name).catch(() => writeClaim(place, name, EXPIRED));

export async function readClaim(place: Place, name: string): Promise<ClaimFile | undefined> {
  try {
    const file = await readDocument(childOf(place, CLAIMS), name);
    if (file === undefined) return undefined;
    if (integerField(file.version, "the version", 1) !== VERSION)
      throw conflict("a newer version of lazarr is writing it");
    const text = (value: unknown) => (typeof value === "string" ? value : undefined);
    return {
      thread: textField(file.thread, "thread"),
      namespace: text(file.namespace),
      pid: integerField(file.pid, "pid", 1),
      started: text(file.started),
      isHeld: file.isHeld === true,
      location: textField(file.location, "location"),
      renewedAt: numberField(file.renewedAt, "renewedAt"),
    };
  } catch (error) {
    if (hasCode(error, "CORRUPT_DATA")) return EXPIRED;
    throw error;
  }
}

/** The claims on an array, live or not. */
export async function listClaims({ store, path }: Place) {
  const names = (await store.listing?.children(joinPath(path, CLAIMS))) ?? [];
  return names.flatMap((name) => {
    const parsed = parseClaimName(name);
    return parsed ? { name, ...parsed } : [];
  });
}
