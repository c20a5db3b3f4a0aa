// Removes the scratch of processes that ended before they could, as on Ctrl-C.
//
// A folder's name says which process owns it. A process id means something only within one boot of
// one machine, and one namespace of ids, so the name has a digest of those too. Folders of other
// machines and containers that share the disk are never touched.
import { createHash } from "node:crypto";
import { readdir, readFile, readlink, rm } from "node:fs/promises";
import { join } from "node:path";

/** Undefined on a system that does not tell, which is any but Linux. */
export async function processNamespace(): Promise<string | undefined> {
  try {
    const boot = await readFile("/proc/sys/kernel/random/boot_id", "utf8");
    const namespace = await readlink("/proc/self/ns/pid");
    return createHash("sha256").update(boot).update(namespace).digest("hex").slice(0, 16);
  } catch {
    return undefined;
  }
}

function hasEnded(pid: number): boolean {
  try {
    process.kill(pid, 0); // Signal 0 only asks whether the process exists.
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "ESRCH";
  }
}

/**
 * Removes each entry of `folder` that is named `prefix`, then the id of a process that has ended,
 * then a hyphen. What cannot be removed, such as another user's, is no reason for a run to fail.
 */
export async function removeAbandoned(folder: string, prefix: string): Promise<void> {
  for (const name of await readdir(folder).catch(() => [])) {
    const owner = name.startsWith(prefix) ? /^(\d+)-/.exec(name.slice(prefix.length)) : null;
    if (owner === null || !hasEnded(Number(owner[1]))) continue;
    await rm(join(folder, name), { recursive: true, force: true }).catch(() => undefined);
  }
}
