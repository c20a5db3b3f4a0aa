// For tests of what goes through Linux's page cache.
import { readFileSync, statfsSync } from "node:fs";
import { tmpdir } from "node:os";
import { describeIf } from "./requirements.js";

/** Others have no disk, or a cache of their own. */
const FILE_SYSTEMS = { ext4: 0xef53, xfs: 0x58465342 };

export const describeWithDisk = (name, body) =>
  describeIf(
    Object.values(FILE_SYSTEMS).includes(statfsSync(tmpdir()).type),
    "TMPDIR to be on ext4 or XFS",
    name,
    body,
  );

const countIn = (path, name) =>
  Number(new RegExp(`^${name}:? (\\d+)`, "m").exec(readFileSync(path))[1]);

/** How many bytes this process fetches from the disk while `read` runs. */
export function fetchedDuring(read) {
  const before = countIn("/proc/self/io", "read_bytes");
  read();
  return countIn("/proc/self/io", "read_bytes") - before;
}

/** How many pages of the cache all processes together write to while `write` runs. */
export async function dirtiedDuring(write) {
  const before = countIn("/proc/vmstat", "nr_dirtied");
  await write();
  return countIn("/proc/vmstat", "nr_dirtied") - before;
}
