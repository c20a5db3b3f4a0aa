// Tells whether a file has changed, without reading it.
import {
  type BigIntStats,
  closeSync,
  constants,
  fstatSync,
  lstatSync,
  openSync,
  type Stats,
  statSync,
} from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { ABSENT } from "./store.js";

/** File times come from a clock that ticks at least this often. */
export const FILE_CLOCK_MS = process.platform === "win32" ? 16 : 10;
/** How old a change must be before a further one is sure to get another time. */
const TICK_MS = 2 * FILE_CLOCK_MS;
/** The step of file systems that keep no fractions of a second. */
const COARSE_TICK_MS = 2000 + TICK_MS;
const LOOKS = 3;
const SECOND_NS = 1_000_000_000n;

/** Throws if it cannot be opened. A network file system may answer a plain `stat` from its cache. */
function freshStatus(path: string): BigIntStats {
  const descriptor = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  try {
    return fstatSync(descriptor, { bigint: true });
  } finally {
    closeSync(descriptor);
  }
}

/** Whether a directory entry, such as a dangling link, may exist at `path`. */
function mayBeTaken(path: string): boolean {
  try {
    return lstatSync(path, { throwIfNoEntry: false }) !== undefined;
  } catch {
    return true;
  }
}

function statusOf(path: string): BigIntStats | typeof ABSENT | undefined {
  try {
    return freshStatus(path);
  } catch (error) {
    // Whoever reads the file will meet any other error too, and report it.
    return (error as NodeJS.ErrnoException).code === "ENOENT" && !mayBeTaken(path)
      ? ABSENT
      : undefined;
  }
}

/** Deno drops the fraction of a second from `ctime`. If `mtime` lies in that second, it tells the rest. */
const changeTimeOf = ({ ctimeNs, mtimeNs }: BigIntStats) =>
  mtimeNs - (mtimeNs % SECOND_NS) === ctimeNs ? mtimeNs : ctimeNs;

/**
 * A text that changes whenever the file does, or undefined if none can be vouched for. Two changes
 * within one tick of the clock can leave the same times, so a fresh file is looked at again later.
 */
export async function fileVersion(path: string): Promise<string | undefined> {
  for (let look = 0; look < LOOKS; look++) {
    const now = Date.now();
    const status = statusOf(path);
    if (typeof status !== "object") return status;
    if (!status.isFile()) return undefined;
    const { dev, ino, size, mtimeNs, ctimeNs } = status;
    const changedNs = changeTimeOf(status);
    const isCoarse = changedNs % SECOND_NS === 0n;
    const wait = Number(changedNs / 1_000_000n) + (isCoarse ? COARSE_TICK_MS : TICK_MS) - now;
    if (wait <= 0) return `${dev}:${ino}:${size}:${mtimeNs}:${ctimeNs}`;
    if (isCoarse || wait > 2 * TICK_MS) return undefined;
    await sleep(wait + 1);
  }
  return undefined;
}

/** The `version` of the stamp that a read of a file gives. */
export const stampOf = ({ ino, size, mtimeMs, ctimeMs }: Stats) =>
  `${ino}:${size}:${mtimeMs}:${ctimeMs}`;

/** The stamp version that a read of the file would give now, or undefined if the read would fail. */
export function currentStamp(path: string): string | undefined {
  try {
    return stampOf(statSync(path));
  } catch {
    return undefined;
  }
}
