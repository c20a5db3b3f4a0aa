// Decides how many worker threads a run starts. JavaScript asks for every block and moves every byte
// from a network, so on many cores, or over small chunks, one thread of it holds the others back.
import { type Budget, COSTS } from "../../ir/physical/stage.js";
import { assemblePlan } from "../assemble.js";
import { type PhysicalPlan, stagesOf, type WorkerThreads } from "../physical-plan.js";
import { makingRoom } from "./adjust.js";

/** What a thread takes with the engine loaded, its garbage included, and more for each node of the plan. */
const THREAD_BYTES = 32e6;
const BYTES_PER_NODE = 8e3;
/** Rough nanoseconds for each node that a thread must plan again. */
const TIME_PER_NODE = 2e5;
/** Threads are started only if one alone would make the run this many times slower. */
const WORTHWHILE = 1.25;
/** No thread is started for less JavaScript than this, in nanoseconds. */
const LEAST_SHARE = 1e7;
/** The nanoseconds that each further thread adds to each of V8's four compiler threads, which all threads share. */
const COMPILE_TIME = 1.5e7;

/** So many function threads are not counted in the budget, so that even the least budget has them. */
const UNCOUNTED_FUNCTIONS = 2;

/** The plan with further threads that take so many bytes, if each stage can make room for them. */
function withMore(
  plan: PhysicalPlan,
  more: Partial<WorkerThreads> & { bytes: number },
  memory: number,
): PhysicalPlan | undefined {
  const phases = plan.phases.map((phase) => makingRoom(phase, memory, more.bytes));
  if (!phases.every((phase) => phase !== undefined)) return undefined;
  const bytes = plan.workerThreads.bytes + more.bytes;
  return assemblePlan(phases, {
    ...plan,
    workerThreads: { ...plan.workerThreads, ...more, bytes },
  });
}

/** The plan with so many threads for its tasks, if they fit. */
export const withThreads = (plan: PhysicalPlan, count: number, nodes: number, memory: number) =>
  withMore(plan, { count, bytes: count * (THREAD_BYTES + nodes * BYTES_PER_NODE) }, memory);

/** How many function threads, up to `threads`, so many bytes have room for. */
export const functionThreadsIn = (bytes: number, threads: number) =>
  Math.min(threads, UNCOUNTED_FUNCTIONS + Math.floor(Math.max(bytes, 0) / THREAD_BYTES));

/** The plan with as many function threads as fit. */
export function withFunctionThreads(plan: PhysicalPlan, { memory, threads }: Budget): PhysicalPlan {
  for (let functions = functionThreadsIn(memory, threads); ; functions--) {
    const bytes = Math.max(functions - UNCOUNTED_FUNCTIONS, 0) * THREAD_BYTES;
    const own = withMore(plan, { functions, bytes }, memory);
    if (own || bytes === 0) return own ?? plan;
  }
}

/** How many threads the JavaScript of a plan calls for. Less than 2 if one is enough. */
export function threadsWanted(plan: PhysicalPlan, nodes: number, threads: number): number {
  const estimates = stagesOf(plan).map(({ estimate }) => estimate);
  const script = estimates.reduce((sum, { scriptWork }) => sum + scriptWork, 0);
  const ideal = estimates.reduce((sum, { work }) => sum + work, script) / threads;
  if (script < WORTHWHILE * Math.max(ideal, COSTS.thread + nodes * TIME_PER_NODE)) return 0;
  // Each thread is to be busy for half of the time at most, since the estimates are rough.
  const needed = script / Math.max(ideal / 2, LEAST_SHARE);
  // With more than this, compiling would take longer than a thread's share of the script.
  const useful = Math.sqrt(script / COMPILE_TIME);
  return Math.min(threads, Math.ceil(Math.min(needed, useful)));
}
