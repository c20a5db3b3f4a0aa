import { checkOptions } from "#kernels";
import { systemMemory, Workspace } from "#kernels/runtime";
import { canShareScratch, type Source } from "#zarr-io";
import { is, type Node } from "../../ir/node.js";
import type { Target } from "../../ir/physical/context.js";
import { callsClosure, callsModule } from "../../ir/traits.js";
import { inOrder } from "../../ir/traverse.js";
import { parseBytes } from "../../plan/bytes.js";
import { type PhysicalPlan, stagesOf } from "../../plan/physical-plan.js";
import { schedulePlan } from "../../plan/schedule/index.js";
import { leastBytesBySource } from "../../plan/warnings.js";
import { type CacheUse, ChunkCache } from "../chunk-cache.js";
import { checkThreads, type Executor, type PlanExecutor, type TracedPlan } from "../executor.js";
import { lendingWhenStalled, SharedBudget } from "./budget.js";
import { runLocally } from "./run.js";

/** What the runs on one `local` executor share. */
export interface LocalOptions {
  /**
   * The budget of all its runs together: bytes, or a size such as "2GB". A run waits until there is
   * room for it. By default it shares the budget of the runs that give no `memory`.
   */
  memory?: number | string;
  /** The size of a cache of decoded chunks that lasts from run to run, beside `memory`. None by default. */
  cache?: number | string;
  /** The default for its runs. */
  threads?: number;
}

let processBudget: SharedBudget | undefined;

/** The budget of the runs that give no `memory`: half of what the machine or the container has. */
export function defaultBudget(): SharedBudget {
  processBudget ??= new SharedBudget(Math.floor(systemMemory() / 2));
  return processBudget;
}

const nodesIn = ({ outputs }: TracedPlan) => inOrder(outputs.map(({ node }) => node));

const sourcesOf = (nodes: readonly Node[]) =>
  nodes.flatMap((node) => (is(node, "stored") ? [node.op.array] : []));

/** Whether the plan needs the calling thread, which alone has the user's closures and store objects. */
function usesCaller(
  { outputs, intermediates }: TracedPlan,
  nodes: readonly Node[],
  scratch: Source | undefined,
): boolean {
  return (
    nodes.some(callsClosure) ||
    sourcesOf(nodes).some((source) => !source.forThreads()) ||
    outputs.some((output) => output.kind === "stream" && !output.store?.forThreads()) ||
    (intermediates.some(({ place }) => place === "scratch") && !canShareScratch(scratch))
  );
}

/**
 * The most worker threads that the stores allow. Each thread needs a request of its own, and the user
 * may have limited a store's `concurrency`.
 */
function mostThreadsFor({ outputs }: TracedPlan, nodes: readonly Node[]): number {
  const stores = [
    ...sourcesOf(nodes),
    ...outputs.flatMap((output) => (output.kind === "stream" && output.store) || []),
  ];
  return stores.reduce(
    (least, { concurrency = Infinity }) => Math.min(least, concurrency),
    Infinity,
  );
}

/** The stored arrays whose chunks fit in the cache. A larger one would only push out the others. */
function fittingIn(cache: ChunkCache | undefined, plan: PhysicalPlan): Set<string> {
  const ids = new Set<string>();
  let room = cache?.capacity ?? 0;
  for (const [node, bytes] of cache ? leastBytesBySource(stagesOf(plan)) : []) {
    // A store object cannot tell whether a chunk has changed.
    if (bytes > room || !node.op.array.forThreads()) continue;
    ids.add(node.id);
    room -= bytes;
  }
  return ids;
}

export interface LocalSettings {
  /** The budget that the executor's runs share. Without it, a run that gives `memory` waits for no other. */
  readonly budget?: SharedBudget;
  readonly threads?: number;
  readonly cache?: ChunkCache;
  /** Starts this many worker threads wherever they can be used, whatever the estimates say. */
  readonly workerThreads?: number;
}

export function localExecutorWith({
  budget,
  threads,
  cache,
  workerThreads,
}: LocalSettings): PlanExecutor {
  return {
    name: "local",
    workers: 1,
    local: { budget, threads },
    schedule(plan, { memory, threads: own, scratch }) {
      const nodes = nodesIn(plan);
      const mostWorkerThreads = usesCaller(plan, nodes, scratch) ? 0 : mostThreadsFor(plan, nodes);
      return schedulePlan(plan, nodes.length, {
        memory,
        threads: own,
        mostWorkerThreads,
        callsModules: nodes.some(callsModule),
        workerThreads,
        cached: fittingIn(cache, plan),
      });
    },
    async run(launch) {
      // `begin` may wait for another write that needs memory to store a coordinate, so it comes before this run takes any.
      await launch.begin();
      const { plan, signal, scratch, sharedBudget } = launch;
      const lasting: CacheUse[] = cache
        ? [{ cache, ids: fittingIn(cache, plan), unit: "chunks", checksVersions: true }]
        : [];
      if (!sharedBudget) return runLocally(launch, lasting);
      const demand = {
        bytes: plan.peakMemory,
        signal,
        callsBack: usesCaller(plan, nodesIn(plan), scratch),
      };
      return sharedBudget.during(demand, (lend) => {
        const lending = (target: Target): Target => ({
          write: (...block) => lend(target.write(...block)),
        });
        const targets = launch.targets.map((target) =>
          target?.waitsForCaller ? lending(target) : target,
        );
        const stall = demand.callsBack ? lendingWhenStalled(lend) : undefined;
        const advance = (blocks?: number) => {
          stall?.onProgress();
          launch.advance(blocks);
        };
        return runLocally({ ...launch, targets, advance }, lasting).finally(stall?.stop);
      });
    },
  };
}

export const localExecutor = localExecutorWith({});

/** An executor in this process whose runs share one memory budget, and a cache of decoded chunks. */
export function local(options: LocalOptions = {}): Executor {
  checkOptions(options, ["memory", "cache", "threads"], "local");
  const { memory, cache = 0, threads } = options;
  const capacity = cache === 0 ? 0 : parseBytes(cache, "cache");
  return localExecutorWith({
    budget: memory === undefined ? defaultBudget() : new SharedBudget(parseBytes(memory, "memory")),
    threads: threads === undefined ? undefined : checkThreads(threads),
    cache:
      capacity > 0
        ? new ChunkCache(new Workspace({ threads: 1, retain: capacity }), capacity, {
            evicts: true,
          })
        : undefined,
  });
}
