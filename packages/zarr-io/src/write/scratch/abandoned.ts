// Removes the scratch of processes that ended before they could remove it themselves, as on Ctrl-C.
//
// A folder's name says which process owns it, and in which namespace of process ids. Folders of other machines and
// containers that share the disk are never touched.

import { readdir } from "node:fs/promises";
import { join } from "node:path";
import { hasEnded } from "../processes.js";
import { removeFolder } from "./remove-folder.js";

/**
 * Removes each entry of `folder` that is named `prefix`, then the id of a process that has ended,
 * then a hyphen. What cannot be removed, such as another user's, is no reason for a run to fail.
 */
export async function removeAbandoned(folder: string, prefix: string): Promise<void> {
  for (const name of await readdir(folder).catch(() => [])) {
    const owner = name.startsWith(prefix) ? /^(\d+)-/.exec(name.slice(prefix.length)) : null;
    if (owner === null || !hasEnded(Number(owner[1]))) continue;
    await removeFolder(join(folder, name)).catch(() => undefined);
  }
}
