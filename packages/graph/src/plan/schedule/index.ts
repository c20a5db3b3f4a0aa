// Decides when and where the tasks of a plan run in one process. It leaves every layout as it is, so
// it changes no bit of a result, and is no part of a serialised plan or of the record of a write.

import type { Node } from "../../ir/node.js";
import type { Budget } from "../../ir/physical/stage.js";
import { type PhysicalPlan, stagesOf } from "../physical-plan.js";
import { withCaching } from "./caching.js";
import { inRounds } from "./rounds.js";
import { sideBySide } from "./side-by-side.js";
import { threadsWanted, withFunctionThreads, withThreads } from "./threads.js";

export interface Machine extends Budget {
  /** The most worker threads that may run the tasks. 0 if only the calling thread can. */
  readonly mostWorkerThreads: number;
  /** Whether the plan calls functions of the user's modules, which have threads of their own. */
  readonly callsModules: boolean;
  /** Starts this many worker threads, whatever the estimates say. */
  readonly workerThreads?: number;
  /** The nodes that read through the executor's own cache, which outlasts the run. */
  readonly cached: ReadonlySet<string>;
}

function onThreads(plan: PhysicalPlan, nodes: number, machine: Machine): PhysicalPlan {
  const { memory, threads, mostWorkerThreads, workerThreads } = machine;
  // No thread is started that would have no task to run.
  const tasks = stagesOf(plan).reduce(
    (sum, { concurrency, work }) => sum + (work.kind === "pass" ? concurrency : 0),
    0,
  );
  const wanted = workerThreads ?? Math.min(threadsWanted(plan, nodes, threads), tasks);
  const least = workerThreads === undefined ? 2 : 1;
  // If the plan calls modules, each worker thread needs a function thread of its own.
  const most = Math.min(mostWorkerThreads, plan.workerThreads.functions || Infinity);
  for (let count = Math.min(wanted, most); count >= least; count--) {
    const threaded = withThreads(plan, count, nodes, memory);
    if (threaded) return threaded;
  }
  return plan;
}

/** `plan` has its stages one after another, and was made from so many nodes. */
export function schedulePlan(plan: PhysicalPlan, nodes: number, machine: Machine): PhysicalPlan {
  // A resumed write keeps the plan of its first run, which may not fit this one's memory.
  if (plan.peakMemory > machine.memory) return plan;
  const calling = machine.callsModules ? withFunctionThreads(plan, machine) : plan;
  const threaded = machine.cached.size > 0 ? calling : onThreads(calling, nodes, machine);
  // A cache belongs to one JavaScript thread.
  const mayCache = ({ id }: Node) => threaded.workerThreads.count === 0 && !machine.cached.has(id);
  const cached = withCaching(inRounds(threaded, machine, mayCache), machine.memory, mayCache);
  return sideBySide(cached, machine.memory);
}
