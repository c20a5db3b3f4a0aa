// Decides whether the owner of a claim is still at work, so that a killed writer blocks nobody.

import { randomBytes } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { hasEnded, processNamespace, statusOfProcess } from "../processes.js";
import type { ClaimFile, Owner } from "./claim-file.js";

/** An owner writes its claim again this often. */
export const RENEWAL_MS = 2000;
/** The owner of a claim that stays the same for this long, on another machine, is taken for dead. */
export const LEASE_MS = 10_000;
/** No owner that is at work stays silent for this long, and no two clocks are this far apart. */
const LONGEST_SILENCE_MS = 10 * 60_000;
const POLL_MS = 250;

let owner: Promise<Owner> | undefined;

export function thisOwner(): Promise<Owner> {
  const { pid } = process;
  owner ??= Promise.all([processNamespace(), statusOfProcess(pid)]).then(([namespace, status]) => ({
    thread: randomBytes(16).toString("hex"),
    namespace,
    pid,
    started: status?.started,
  }));
  return owner;
}

const silenceOf = ({ renewedAt }: ClaimFile) => Date.now() - renewedAt;

async function isRunningHere(claim: ClaimFile, longestSilence: number): Promise<boolean> {
  const status = await statusOfProcess(claim.pid);
  if (hasEnded(claim.pid) || status?.hasExited || (status && status.started !== claim.started))
    return false;
  // A process that goes on may have failed to delete its claim, or have lost the thread that held it.
  return status?.isSuspended === true || silenceOf(claim) <= longestSilence;
}

/**
 * Whether the owner of a claim is at work on the array at `location`. `isHeldHere` says whether this
 * thread has a claim of that id. A claim on a group holds up all of its writers, so with `isGroup` even a
 * running process loses it after the lease.
 *
 * On this machine the system tells at once whether the owner lives. A live owner that knows the array
 * by another location may reach it through another mount, or be writing the original of a copy. Its
 * claim, like one from another machine, is watched by `reread` until it is renewed or the lease runs out.
 */
export async function isAlive(
  claim: ClaimFile,
  { location, isHeldHere, isGroup }: { location: string; isHeldHere: boolean; isGroup: boolean },
  reread: () => Promise<ClaimFile | undefined>,
  signal: AbortSignal | undefined,
): Promise<boolean> {
  const own = await thisOwner();
  const isOwn = claim.thread === own.thread;
  if (isOwn || (own.namespace !== undefined && claim.namespace === own.namespace)) {
    const longestSilence = isGroup ? LEASE_MS : LONGEST_SILENCE_MS;
    const lives = isOwn ? isHeldHere : await isRunningHere(claim, longestSilence);
    if (!lives || claim.location === location) return lives;
  }
  if (silenceOf(claim) > LONGEST_SILENCE_MS) return false;
  for (const began = performance.now(); performance.now() - began < LEASE_MS; ) {
    await sleep(POLL_MS);
    signal?.throwIfAborted();
    if ((await reread())?.renewedAt !== claim.renewedAt) return true;
  }
  return false;
}
