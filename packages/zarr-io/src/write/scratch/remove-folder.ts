import { lstat, opendir, rm, unlink } from "node:fs/promises";
import { join } from "node:path";
import { STORE_LANES } from "../../concurrency.js";

/** Deletes the files in and under `folder`, a few at a time. Links are deleted, and not followed. */
async function removeFiles(folder: string): Promise<void> {
  if (!(await lstat(folder)).isDirectory()) return;
  const deleting: Promise<unknown>[] = [];
  try {
    for await (const entry of await opendir(folder)) {
      const path = join(folder, entry.name);
      if (entry.isDirectory()) await removeFiles(path);
      else deleting.push(unlink(path).catch(() => undefined));
      if (deleting.length === STORE_LANES) await deleting.shift();
    }
  } finally {
    await Promise.all(deleting);
  }
}

/**
 * Deletes a folder and all that is in it, if it is there. Node's `rm` starts on all of a folder's files at once, with
 * about 2 kB of memory for each. So it gets only what a first pass has left, and reports any failure.
 */
export async function removeFolder(folder: string): Promise<void> {
  await removeFiles(folder).catch(() => undefined);
  await rm(folder, { recursive: true, force: true, maxRetries: 3 });
}
