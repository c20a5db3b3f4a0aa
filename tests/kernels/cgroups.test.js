import { expect, test } from "vitest";
import { cgroupLimits } from "../../packages/kernels/src/runtime/cgroups.js";

const UNIFIED = "30 23 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate\n";

function limitsOf(cgroup, mountinfo, files) {
  const all = { "/proc/self/cgroup": cgroup, "/proc/self/mountinfo": mountinfo };
  for (const [name, text] of Object.entries(files)) all[`/sys/fs/cgroup/${name}`] = `${text}\n`;
  return cgroupLimits((path) => all[path] ?? "");
}

test("the tightest limit above the process counts, as under Slurm", () => {
  const limits = limitsOf("0::/slurm/job_7/step_0/task_0\n", UNIFIED, {
    "slurm/memory.max": 64e9,
    "slurm/cpu.max": "800000 100000",
    "slurm/job_7/memory.max": 4e9,
    "slurm/job_7/cpu.max": "250000 100000",
    "slurm/job_7/step_0/task_0/memory.max": "max",
    "slurm/job_7/step_0/task_0/cpu.max": "max 100000",
    "slurm/job_8/memory.max": 1e9,
  });
  expect(limits).toEqual({ memory: 4e9, cores: 2.5 });
});

test("a container with a namespace of its own has its limits at the top", () => {
  const files = { "memory.max": 2e9, "memory.high": 1e9, "cpu.max": "50000 100000" };
  expect(limitsOf("0::/\n", UNIFIED, files)).toEqual({ memory: 1e9, cores: 0.5 });
});

test("version 1 has a hierarchy for each controller, which may be mounted in part", () => {
  const cgroup = "5:cpuset:/other\n4:memory:/pods/a b/c\n3:cpu,cpuacct:/pods/a b/c\n0::/\n";
  const mountinfo = [
    "37 36 0:33 /pods/a\\040b /sys/fs/cgroup/cpu,cpuacct ro - cgroup cgroup rw,cpu,cpuacct",
    "38 36 0:34 / /sys/fs/cgroup/memory ro - cgroup cgroup rw,memory",
    "39 36 0:35 / /sys/fs/cgroup/cpuset ro - cgroup cgroup rw,cpuset",
    "40 36 0:36 / /sys/fs/cgroup/unified ro - cgroup2 cgroup2 rw",
  ].join("\n");
  const limits = limitsOf(cgroup, mountinfo, {
    "memory/pods/a b/memory.limit_in_bytes": 3e9,
    "memory/pods/a b/c/memory.limit_in_bytes": "9223372036854771712",
    "cpu,cpuacct/cpu.cfs_quota_us": -1,
    "cpu,cpuacct/cpu.cfs_period_us": 100000,
    "cpu,cpuacct/c/cpu.cfs_quota_us": 150000,
    "cpu,cpuacct/c/cpu.cfs_period_us": 50000,
  });
  expect(limits).toEqual({ memory: 3e9, cores: 3 });
});

test("there is no limit without cgroups, or from a cgroup that the process is not in", () => {
  const none = { memory: Infinity, cores: Infinity };
  expect(limitsOf("", "", {})).toEqual(none);
  const other = UNIFIED.replace(" / ", " /other ");
  expect(limitsOf("0::/own\n", other, { "memory.max": 1e9 })).toEqual(none);
});
