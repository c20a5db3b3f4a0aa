import { createHash, randomBytes } from "node:crypto";
import {
  type Launch,
  type Outcome,
  outlineOf,
  type PlanExecutor,
  stagesOf,
  type TracedPlan,
} from "#graph/engine";
import { checkInteger, checkNumber, checkOptions, type View, wholeBox } from "#kernels";
import { Workspace } from "#kernels/runtime";
import { type IoContext, prepareScratch, type Scratch } from "#zarr-io";
import { broadcast } from "../plans/broadcast.js";
import { MOST_WORKERS } from "../plans/document.js";
import { forWorkers, serialisePlan } from "../plans/serialise.js";
import { type Connection, checkConnection, checkQueueName, connect } from "../queue/link.js";
import { Registry } from "../queue/registry.js";
import { unlessAborted } from "../queue/waiting.js";
import { SharedIntermediates } from "../tasks/shared-intermediates.js";
import { QueuedRun } from "./queued-run.js";

/** Where the workers are, and how many to plan for. */
export interface BullmqOptions {
  /** A `redis:` or `rediss:` URL, ioredis's options, or an ioredis client whose options are copied. */
  connection: string | URL | object;
  /** The name that the workers were given. */
  queue: string;
  /**
   * How many workers to cut the stages for; 1 by default, which gives the plan of a local run. Like
   * `threads`, it may change the last bits. Any number of workers can run any plan.
   */
  workers?: number;
  /** Milliseconds without Redis, or without any worker, after which a run fails; 30,000 by default. */
  timeout?: number;
}

interface Cluster {
  readonly connection: Connection;
  readonly queue: string;
  readonly timeout: number;
  readonly release: string;
}

const LONGEST_TIMER = 2 ** 31 - 1;

const randomName = () => randomBytes(16).toString("hex");

/** A name that is the same for every run to the same targets, so that one run can clear up after another. */
function ownerOf(targets: Launch["targets"]): string {
  const locations = targets.flatMap((target) => target?.shared?.location ?? []).sort();
  if (locations.length === 0) return randomName();
  return createHash("sha256").update(JSON.stringify(locations)).digest("hex").slice(0, 32);
}

async function fetchResults(plan: TracedPlan, scratch: Scratch | undefined, io: IoContext) {
  const wanted = new Set(plan.results.values());
  const intermediates = await SharedIntermediates.open(plan.intermediates, wanted, scratch);
  const views = new Map<number, View>();
  for (const index of wanted) {
    views.set(
      index,
      await intermediates.held(index, wholeBox(plan.intermediates[index].shape), io),
    );
  }
  for (const { data } of views.values()) io.workspace.disown(data);
  return new Map([...plan.results].map(([output, index]) => [output, views.get(index) as View]));
}

async function runOn(cluster: Cluster, launch: Launch): Promise<Outcome> {
  const { connection, queue, timeout, release } = cluster;
  const { plan, targets, threads, metrics } = launch;
  const name = { owner: ownerOf(targets), run: randomName() };
  const { broadcasts, textWith } = forWorkers(() => serialisePlan(plan, targets));
  const usesScratch =
    launch.scratch !== undefined || plan.intermediates.length > 0 || broadcasts.length > 0;
  const scratch = usesScratch
    ? forWorkers(() => prepareScratch(launch.scratch, name.owner, launch.storage))
    : undefined;
  const posting = { release, outline: outlineOf(plan), plan: textWith(scratch?.reference) };

  const link = await connect(connection, timeout, launch.signal);
  const run = new QueuedRun(link, queue, timeout, name, launch);
  const workspace = new Workspace({ threads, retain: 0 });
  try {
    try {
      await run.start(posting);
      await scratch?.create();
      for (const [number, values] of broadcasts.entries()) {
        await broadcast(scratch as Scratch, number, values, run.signal);
      }
      run.signal.throwIfAborted();
      await launch.begin();
      for (const stage of stagesOf(plan)) {
        await metrics.during(stage, (report) => run.runStage(stage, report));
        // A repeat of one of the stage's tasks may still read these intermediates. It then fails, and is ignored.
        for (const index of stage.frees) await scratch?.removeArray(`${index}`);
      }
    } finally {
      await run.close();
    }
    if (run.hasLostJobs) for (const target of targets) await target?.shared?.sweep();
    const results = await fetchResults(plan, scratch, {
      workspace,
      counts: metrics.outside,
      signal: launch.signal,
    });
    await scratch?.remove();
    return { results, peakMemory: Math.max(run.peakMemory, workspace.memoryUse.peak) };
  } catch (error) {
    // A failure to remove the scratch must not hide the first error.
    await scratch?.remove().catch(() => {});
    throw error;
  } finally {
    workspace.close();
  }
}

async function endRunTo(
  { connection, queue, timeout }: Cluster,
  targets: Launch["targets"],
  signal: AbortSignal | undefined,
): Promise<boolean> {
  const link = await connect(connection, timeout, signal);
  try {
    const deadline = AbortSignal.any([AbortSignal.timeout(timeout), ...(signal ? [signal] : [])]);
    return await unlessAborted(
      new Registry(link.redis, queue).supersede(ownerOf(targets)),
      deadline,
    );
  } catch (error) {
    signal?.throwIfAborted();
    throw link.refusal(error);
  } finally {
    link.close();
  }
}

/** `release` is lazarr's own, which the workers must have too. */
export function bullmqExecutor(options: BullmqOptions, release: string): PlanExecutor {
  checkOptions(options, ["connection", "queue", "workers", "timeout"], "bullmq");
  const { connection, workers = 1, timeout = 30_000 } = options;
  checkConnection(connection);
  checkNumber(checkInteger(workers, "workers"), "workers", 1, MOST_WORKERS);
  checkNumber(timeout, "timeout", 1);
  const queue = checkQueueName(options.queue);
  const cluster = { connection, queue, timeout: Math.min(timeout, LONGEST_TIMER), release };
  return {
    name: "bullmq",
    workers,
    run: (launch) => runOn(cluster, launch),
    endRunTo: (targets, signal) => endRunTo(cluster, targets, signal),
  };
}
