import { availableParallelism, totalmem } from "node:os";
import { type CgroupLimits, cgroupLimits } from "./cgroups.js";

let known: CgroupLimits | undefined;

function limits(): CgroupLimits {
  known ??= cgroupLimits();
  return known;
}

/** The bytes of memory that the machine has, or that the container or batch job allows. */
export const systemMemory = () =>
  Math.min(totalmem(), process.constrainedMemory() || Infinity, limits().memory);

/** The cores that the process may run on, or as many as its CPU quota can keep busy. */
export const systemCores = () => Math.min(availableParallelism(), Math.ceil(limits().cores));
