import { randomUUID } from "node:crypto";
import { hostname } from "node:os";
import type { Job, Worker } from "bullmq";
import { framesOf, runSettings } from "#graph/engine";
import { checkNumber, LazarrError, quote } from "#kernels";
import { counted, formatBytes } from "#kernels/display";
import { checkFunctionFolder } from "../plans/functions.js";
import { checkQueueName, connect, type Link } from "../queue/link.js";
import { failureText } from "../queue/messages.js";
import { LEASE_LIFE, Registry } from "../queue/registry.js";
import { tryFor } from "../queue/waiting.js";
import { JobRunner } from "./jobs.js";

export interface WorkerOptions {
  /** The URL of the Redis server. */
  readonly redis: string;
  readonly queue: string;
  readonly threads?: number;
  readonly memory?: number | string;
  /** The folder of the modules that it may run. */
  readonly functions?: string;
  /** The most seconds from this worker's death until another has its jobs. */
  readonly takeover: number;
  /** The release of this lazarr, which must equal the driver's. */
  readonly release: string;
  log(line: string): void;
}

export interface RunningWorker {
  /** Takes no more jobs, and resolves when those that it has are done, or Redis stays away. */
  stop(): Promise<void>;
}

const CONNECT_TIMEOUT = 10_000;
const LONGEST_TAKEOVER = 86_400;
const HEARTBEAT = 1000;
/** How often a job may stall before it fails. A job also stalls each time that Redis is away for long. */
const MOST_STALLS = 5;

type Log = WorkerOptions["log"];

/** Runs a job, and turns its failure into one that BullMQ carries to the driver. */
function jobServer(jobs: JobRunner, { bullmq }: Link, name: string, log: Log) {
  return async (job: Job, _token?: string, taken?: AbortSignal) => {
    try {
      return await jobs.run(job, taken);
    } catch (cause) {
      const { code, message } =
        cause instanceof LazarrError ? cause : new LazarrError("IO", String(cause));
      log(`job ${quote(job.id)} failed: ${message}`);

      const frames = code === "INVALID_ARGUMENT" ? framesOf(Object(cause).cause) : "";
      const text = failureText(new LazarrError(code, `${name}: ${message}`), frames || undefined);
      // Only a failure to read or write may pass when it is tried again.
      throw code === "IO" ? new Error(text) : new bullmq.UnrecoverableError(text);
    }
  };
}

/** A worker that does not run yet, and gives up any job whose lock it loses. */
function createWorker(
  { bullmq, redis }: Link,
  serve: ReturnType<typeof jobServer>,
  { queue, threads, takeover }: { queue: string; threads: number; takeover: number },
): Worker {
  // A dead worker's lock lasts half of the time allowed. Finding it gone takes up to two checks.
  const worker = new bullmq.Worker(queue, serve, {
    connection: redis,
    concurrency: threads,
    lockDuration: Math.ceil(500 * takeover),
    stalledInterval: Math.ceil(125 * takeover),
    maxStalledCount: MOST_STALLS,
    runRetryDelay: HEARTBEAT,
    autorun: false,
  });
  worker.on("lockRenewalFailed", (ids) => {
    for (const jobId of ids) worker.cancelJob(jobId);
  });
  return worker;
}

/** Logs an outage once, and not for each attempt to connect. The result tells if one is going on. */
function watchOutages({ redis, label }: Link, log: Log): () => boolean {
  let isAway = false;
  redis.on("reconnecting", () => {
    if (!isAway) log(`lost ${label}; reconnecting`);
    isAway = true;
  });
  redis.on("ready", () => {
    if (isAway) log(`${label} is back`);
    isAway = false;
  });
  return () => isAway;
}

/** Waits for the jobs in hand. While Redis is away none can finish, and BullMQ's close never ends. */
async function drain(worker: Worker, isAway: () => boolean): Promise<void> {
  let isClosed = false;
  const closing = worker.close().finally(() => {
    isClosed = true;
  });
  for (let away = 0; !isClosed && away < LEASE_LIFE; away = isAway() ? away + HEARTBEAT : 0) {
    await tryFor(HEARTBEAT, closing);
  }
}

/** Starts a worker, and resolves once it is serving the queue. */
export async function startWorker(options: WorkerOptions): Promise<RunningWorker> {
  const { release, log } = options;
  const takeover = checkNumber(options.takeover, "takeover", 1, LONGEST_TAKEOVER);
  const queue = checkQueueName(options.queue);
  const budget = runSettings({ memory: options.memory, threads: options.threads }, "the worker");
  const { threads } = budget;
  const functions =
    options.functions === undefined ? undefined : checkFunctionFolder(options.functions);
  const link = await connect(options.redis, CONNECT_TIMEOUT);
  const registry = new Registry(link.redis, queue);
  const [id, name] = [randomUUID(), `worker ${process.pid} on ${hostname()}`];

  const serve = jobServer(new JobRunner(registry, budget, release, functions), link, name, log);
  const worker = createWorker(link, serve, { queue, threads, takeover });
  const isAway = watchOutages(link, log);
  worker.on("error", (error) => {
    if (!isAway() && !("syscall" in error)) log(link.refusal(error).message);
  });

  try {
    await worker.waitUntilReady();
    await registry.enrolWorker(id, threads);
  } catch (error) {
    link.close();
    await tryFor(HEARTBEAT, worker.close(true));
    throw link.refusal(error);
  }
  const heartbeat = setInterval(() => {
    if (!isAway()) registry.enrolWorker(id, threads).catch((error) => worker.emit("error", error));
  }, HEARTBEAT);
  worker.run().catch((error) => worker.emit("error", error));
  const means = `${counted(threads, "thread")} and ${formatBytes(budget.memory)}`;
  log(`${name} is serving the queue ${quote(queue)} of ${link.label}, with ${means}`);

  return {
    async stop() {
      await drain(worker, isAway);
      clearInterval(heartbeat);
      await tryFor(
        HEARTBEAT,
        registry.removeWorker(id, threads).then(() => registry.tidy()),
      );
      link.close();
    },
  };
}
