// Tells whether another process of this machine is still there.
//
// A process id means something only within one boot of one machine, and one namespace of ids.

import { createHash } from "node:crypto";
import { readFile, readlink } from "node:fs/promises";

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

export function hasEnded(pid: number): boolean {
  try {
    process.kill(pid, 0); // Signal 0 only asks whether the process exists.
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "ESRCH";
  }
}

export interface ProcessStatus {
  /** The process's start time, which tells it from a later process that has the same id. */
  readonly started: string;
  /** Whether it has exited, though its parent has not asked for its status yet. */
  readonly hasExited: boolean;
  readonly isSuspended: boolean;
}

/** Undefined if there is no such process, or the system hides it. */
export async function statusOfProcess(pid: number): Promise<ProcessStatus | undefined> {
  // This is its first thread's file. Under qemu, a process's own `stat` is made up, and differs from what others read.
  const text = await readFile(`/proc/${pid}/task/${pid}/stat`, "utf8").catch(() => undefined);
  if (text === undefined) return undefined;
  // The fields follow the command's name, which is in brackets and may hold anything.
  const fields = text.slice(text.lastIndexOf(")") + 2).split(" ");
  return {
    started: fields[19],
    hasExited: /[ZX]/.test(fields[0]),
    isSuspended: /t/i.test(fields[0]),
  };
}
