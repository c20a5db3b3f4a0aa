// Keeps a few of a stage's jobs in the queue until all are done. Retries, and the recovery of a dead
// worker's jobs, are BullMQ's; this only puts back what Redis itself has lost.
import type { Queue, QueueEvents } from "bullmq";
import type { Launch, Stage, StageReport } from "#graph/engine";
import { LazarrError, quote } from "#kernels";
import { type IoCounts, noCounts } from "#zarr-io";
import { PLAN_VERSION } from "../plans/document.js";
import type { Link } from "../queue/link.js";
import { type JobData, type RunName, readFailure, readReport } from "../queue/messages.js";
import { Batches } from "./batches.js";

/** Each thread has one job running and one waiting, so that a worker never waits for the driver. */
const JOBS_PER_THREAD = 2;
const COUNTS = [...(Object.keys(noCounts()) as (keyof IoCounts)[]), "cpuSeconds"] as const;

const JOB_OPTIONS = {
  attempts: 3,
  backoff: { type: "exponential", delay: 1000 },
  removeOnComplete: true,
  removeOnFail: true,
};

interface Job {
  readonly data: JobData;
  /** The furthest that any attempt has come, so that progress never goes back or counts twice. */
  readonly seen: Record<"blocks" | (typeof COUNTS)[number], number>;
}

interface StageUnderWay {
  readonly name: string;
  readonly position: number;
  readonly report: StageReport;
  readonly batches: Batches;
  finish(): void;
}

export class Dispatcher {
  /** The most memory that any worker has reported. */
  peakMemory = 0;
  readonly #link: Link;
  readonly #queue: Queue;
  readonly #events: QueueEvents;
  readonly #name: RunName;
  readonly #launch: Launch;
  readonly #fail: (error: unknown) => void;
  readonly #unfinished = new Map<string, Job>();
  /** Jobs that stalled or were added again. An attempt at such a job may still run after the job is reported done. */
  readonly #repeated = new Set<string>();
  /** Jobs that Redis did not have at the last check. */
  #absent = new Set<string>();
  #stage: StageUnderWay | undefined;
  #threads = 1;

  constructor(
    link: Link,
    queue: string,
    name: RunName,
    launch: Launch,
    fail: (error: unknown) => void,
  ) {
    const { bullmq, redis: connection } = link;
    this.#link = link;
    this.#name = name;
    this.#launch = launch;
    this.#fail = fail;
    this.#queue = new bullmq.Queue(queue, { connection, skipMetasUpdate: true });
    // From the start of the log: "from now on" could begin after the first job has ended.
    this.#events = new bullmq.QueueEvents(queue, { connection, lastEventId: "0", autorun: false });
    // These are failures to connect, which the watch deals with.
    this.#queue.on("error", () => {});
    this.#events.on("error", () => {});
    this.#events
      .on("stalled", ({ jobId }) => this.#about(jobId, () => this.#repeated.add(jobId)))
      .on("progress", ({ jobId, data }) => this.#about(jobId, (job) => this.#note(job, data)))
      .on("completed", ({ jobId, returnvalue }) =>
        this.#about(jobId, (job) => this.#complete(jobId, job, returnvalue)),
      )
      .on("failed", ({ jobId, failedReason }) =>
        this.#about(jobId, () => fail(this.#failure(failedReason))),
      );
    this.#events.run().catch((error) => fail(link.refusal(error)));
  }

  /** Whether a worker may have died in the middle of a job. */
  get hasLostJobs(): boolean {
    return this.#repeated.size > 0;
  }

  isPaused(): Promise<boolean> {
    return this.#queue.isPaused();
  }

  /** Queues the stage's tasks, and resolves when all are done. It never rejects: failures go to `fail`. */
  runStage(stage: Stage, report: StageReport): Promise<void> {
    const batches = new Batches(stage, this.#launch.plan.budget.threads);
    return new Promise((finish) => {
      this.#stage = { name: stage.name, position: stage.id, report, batches, finish };
      this.#topUp();
    });
  }

  /**
   * Tops up the queue, and adds again the jobs that Redis has lost. Call it regularly, with the threads
   * of all live workers.
   */
  async check(threads: number, absentAmong: (ids: string[]) => Promise<string[]>): Promise<void> {
    this.#threads = Math.max(threads, 1);
    this.#topUp();
    const absent = await absentAmong([...this.#unfinished.keys()]);
    // A job that has just ended is gone too, but then its event comes before the next check.
    const lost = absent.filter((id) => this.#absent.has(id) && this.#unfinished.has(id));
    this.#absent = new Set(absent);
    for (const id of lost) {
      this.#absent.delete(id);
      this.#repeated.add(id);
    }
    this.#add(lost);
  }

  /** Adds no more jobs, and removes the run's own. Returns whether a worker still holds any. */
  async withdraw(): Promise<boolean> {
    this.stop();
    const held = await Promise.all(
      [...this.#unfinished.keys(), ...this.#repeated].map(
        async (id) => (await this.#queue.remove(id)) === 0,
      ),
    );
    return held.includes(true);
  }

  stop(): void {
    this.#stage = undefined;
  }

  async close(): Promise<void> {
    await Promise.all([this.#events.close(), this.#queue.close()]);
  }

  #topUp(): void {
    if (this.#stage === undefined) return;
    const { position: stage, batches, finish } = this.#stage;
    const added: string[] = [];
    while (!batches.isEmpty && this.#unfinished.size < JOBS_PER_THREAD * this.#threads) {
      const batch = batches.take(this.#threads);
      const id = `${this.#name.run}-${stage}-${batch.first}`;
      const data = { version: PLAN_VERSION, ...this.#name, stage, ...batch } as const;
      const seen = { blocks: 0, cpuSeconds: 0, ...noCounts() };
      this.#unfinished.set(id, { data, seen });
      added.push(id);
    }
    this.#add(added);
    if (this.#unfinished.size === 0) finish();
  }

  #add(ids: readonly string[]): void {
    const jobs = ids.flatMap((jobId) => {
      const data = this.#unfinished.get(jobId)?.data;
      return data ? [{ name: "tasks", data, opts: { ...JOB_OPTIONS, jobId } }] : [];
    });
    if (jobs.length === 0 || this.#stage === undefined) return;
    this.#queue.addBulk(jobs).catch((error) => this.#fail(this.#link.refusal(error)));
  }

  /** Calls `react` only for an unfinished job of this run. Events also come for other runs' jobs, and for repeats. */
  #about(id: string, react: (job: Job) => void): void {
    const job = this.#unfinished.get(id);
    try {
      if (job && this.#stage) react(job);
    } catch (error) {
      this.#fail(error);
    }
  }

  #note({ seen }: Job, data: unknown): number {
    const report = readReport(data);
    const gain = (key: keyof Job["seen"]) => {
      const gained = Math.max(report[key] - seen[key], 0);
      seen[key] += gained;
      return gained;
    };
    for (const key of COUNTS) (this.#stage as StageUnderWay).report[key] += gain(key);
    this.peakMemory = Math.max(this.peakMemory, report.peakMemory);
    const blocks = gain("blocks");
    if (blocks > 0) this.#launch.advance(blocks);
    return report.seconds;
  }

  #complete(id: string, job: Job, result: unknown): void {
    // The worker did not find the run, so Redis had lost it. `check` will find the job missing, and add it again.
    if (result === null) return;
    const seconds = this.#note(job, result);
    this.#unfinished.delete(id);
    this.#stage?.batches.took(job.data, seconds, this.#threads);
    this.#topUp();
  }

  #failure(reason: string): LazarrError {
    const hint = reason.includes("stalled")
      ? ". Its workers keep dying, perhaps of too much --memory"
      : "";
    const message = `a job of the stage ${quote(this.#stage?.name)} failed: ${quote(reason)}${hint}`;
    return readFailure(reason) ?? new LazarrError("IO", message);
  }
}
