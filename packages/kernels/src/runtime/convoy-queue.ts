import { addon, type TypedArray } from "#native";
import { arrayType, type DType } from "../array/dtype.js";
import { bytesOf, contiguousView, type Shape, type View } from "../array/view.js";
import { type Job, type JobQueue, launch } from "./jobs.js";
import type { Workspace } from "./workspace.js";

/** Bounds how long the main thread takes to submit a convoy. */
const MOST_JOBS = 64;

/** Makes the run that it is given, and may watch over it. */
type Escort = (run: () => Promise<void>) => Promise<void>;

/**
 * A queue whose jobs wait, and then go as a convoy: one thread runs them in order. The main thread
 * wakes once for them all, and each job finds what the last one made in its own core's cache.
 *
 * Since the jobs keep their order, an array can be reserved again as soon as it is released, though
 * the jobs that use it have yet to run. So a long convoy takes no more memory than a short one, but
 * only its jobs may look at its arrays. After a failure, no job runs.
 */
export class ConvoyQueue implements JobQueue {
  readonly #workspace: Workspace;
  readonly #escort: Escort;
  readonly #spares: TypedArray[] = [];
  readonly #waiting: Job[] = [];
  #lastSent = Promise.resolve();
  #isOpen = true;

  constructor(workspace: Workspace, escort: Escort) {
    this.#workspace = workspace;
    this.#escort = escort;
  }

  get isOpen(): boolean {
    return this.#isOpen;
  }

  async reserve(dtype: DType, shape: Shape): Promise<View> {
    const bytes = bytesOf(shape, dtype);
    while (this.#spares.length > 0) {
      const fitting = this.#spares.findIndex(({ buffer }) => buffer.byteLength === bytes);
      if (fitting >= 0) {
        const [{ buffer }] = this.#spares.splice(fitting, 1);
        return contiguousView(new (arrayType(dtype))(buffer), dtype, shape);
      }
      // The others must go first, or the task would hold more than it was planned to.
      await this.#dropSpares();
    }
    return this.#workspace.allocate(dtype, shape);
  }

  release(data: TypedArray): void {
    if (this.#isOpen) this.#spares.push(data);
    else this.#workspace.release(data);
  }

  async run(job: Job): Promise<void> {
    if (!this.#isOpen) await this.#workspace.run(job);
    else if (this.#waiting.push(job) >= MOST_JOBS) await this.send();
  }

  /**
   * Sends off the jobs that wait. It settles when the convoy before has arrived, so that the next
   * can be queued while this one runs. A later call reports this one's failure.
   */
  send(onArrival?: () => void): Promise<void> {
    const [earlier, jobs] = [this.#lastSent, this.#waiting.splice(0)];
    const run = () => (jobs.length > 0 ? this.#escort(() => this.#runInOrder(jobs)) : undefined);
    this.#lastSent = earlier.then(run).then(onArrival);
    this.#lastSent.catch(() => {});
    return earlier;
  }

  /** Runs the jobs that wait. Later ones go straight to the workspace. */
  close(): Promise<void> {
    return this.#dropSpares({ closes: true });
  }

  async #dropSpares({ closes = false } = {}): Promise<void> {
    // Another part of the task may queue more jobs meanwhile, and on the same buffers.
    for (let awaited: unknown; awaited !== this.#lastSent || this.#waiting.length > 0; ) {
      if (this.#waiting.length > 0) void this.send();
      awaited = this.#lastSent;
      await awaited;
    }
    for (const spare of this.#spares.splice(0)) this.#workspace.release(spare);
    if (closes) this.#isOpen = false;
  }

  async #runInOrder(jobs: readonly Job[]): Promise<void> {
    const { handle } = this.#workspace;
    const started: Promise<unknown>[] = [];
    addon.beginConvoy(handle);
    try {
      for (const job of jobs) started.push(launch(job, handle));
    } catch (error) {
      started.push(Promise.reject(error));
    }
    addon.endConvoy(handle);
    for (const outcome of await Promise.allSettled(started)) {
      if (outcome.status === "rejected") throw outcome.reason;
    }
  }
}
