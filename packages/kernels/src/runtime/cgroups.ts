// Reads the limits that Linux control groups put on this process.
//
// A process is bound by its own cgroup and by each one above it. Node looks only at the memory of
// its own, whereas Slurm limits a parent; and Node 20 ignores the CPU quotas that containers have.
import { readFileSync } from "node:fs";
import { posix } from "node:path";

export interface CgroupLimits {
  /** In bytes, or Infinity. */
  readonly memory: number;
  /** Seconds of processor time for each second, which may be a fraction, or Infinity. */
  readonly cores: number;
}

type Controller = "memory" | "cpu";

/** Gives a file's text, or "" if it cannot be read. */
type ReadText = (path: string) => string;

function textOf(path: string): string {
  try {
    return readFileSync(path, "utf8");
  } catch {
    return ""; // The system has no cgroups, or this one lacks the controller.
  }
}

/** The mount table writes a space in a path as \040. */
const unescaped = (path: string) =>
  path.replace(/\\([0-7]{3})/g, (_, octal) => String.fromCharCode(Number.parseInt(octal, 8)));

/** The mounted hierarchies that may have the controller. `top` is the cgroup at `folder`. */
function mountsOf(controller: Controller, read: ReadText) {
  return read("/proc/self/mountinfo")
    .split("\n")
    .flatMap((line) => {
      const [place, fileSystem = ""] = line.split(" - ");
      const [type, , options = ""] = fileSystem.split(" ");
      const isUnified = type === "cgroup2";
      if (!isUnified && !(type === "cgroup" && options.split(",").includes(controller))) return [];
      const [top, folder] = place.split(" ").slice(3, 5).map(unescaped);
      return [{ isUnified, top, folder }];
    });
}

/** The folders of the process's cgroup and of those above it, as far as they are mounted. */
function foldersOf(controller: Controller, read: ReadText): string[] {
  const memberships = [...read("/proc/self/cgroup").matchAll(/^\d+:([^:\n]*):(.+)$/gm)];
  return mountsOf(controller, read).flatMap(({ isUnified, top, folder }) => {
    const own = memberships.find(([, controllers]) =>
      controllers.split(",").includes(isUnified ? "" : controller),
    );
    if (own === undefined) return [];
    const steps = posix.relative(top, own[2]).split("/").filter(Boolean);
    if (steps.includes("..")) return [];
    return [folder, ...steps.map((_, depth) => posix.join(folder, ...steps.slice(0, depth + 1)))];
  });
}

/** The lack of a limit is written as "max" or -1, and neither of them is above 0. */
const leastOf = (limits: readonly number[]) => Math.min(...limits.filter((limit) => limit > 0));

/** The tightest limits of both versions of cgroups, which one system can have side by side. */
export function cgroupLimits(read: ReadText = textOf): CgroupLimits {
  const numbersIn = (folder: string, name: string) =>
    read(posix.join(folder, name)).split(" ").map(Number);
  const memory = foldersOf("memory", read).flatMap((folder) =>
    ["memory.max", "memory.high", "memory.limit_in_bytes"].flatMap((name) =>
      numbersIn(folder, name),
    ),
  );
  const cores = foldersOf("cpu", read).flatMap((folder) =>
    [["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]].map((names) => {
      const [quota, period] = names.flatMap((name) => numbersIn(folder, name));
      return quota / period;
    }),
  );
  return { memory: leastOf(memory), cores: leastOf(cores) };
}
