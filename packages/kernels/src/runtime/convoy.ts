import { addon, type TypedArray } from "#native";
import { arrayType, type DType } from "../array/dtype.js";
import { bytesOf, contiguousView, type Shape, type View } from "../array/view.js";
import { type Job, type JobQueue, launch } from "./jobs.js";
import type { Workspace } from "./workspace.js";

/** Bounds how long the main thread takes to submit a convoy. */
const MOST_JOBS = 64;

/**
 * A queue whose jobs wait, to run one after another on one thread. The main thread then wakes once
 * for them all, and each job finds what the last one made in its own core's cache.
 *
 * Since the jobs keep their order, an array can be reserved again as soon as it is released, though
 * the jobs that use it have yet to run. So a long convoy takes no more memory than a short one, but
 * only its jobs may look at its arrays.
 */
export class Convoy implements JobQueue {
  readonly #workspace: Workspace;
  readonly #around: (run: () => Promise<void>) => Promise<void>;
  readonly #reserved = new Set<ArrayBufferLike>();
  #spares: TypedArray[] = [];
  #waiting: Job[] = [];
  #running = Promise.resolve();
  #isOpen = true;

  /** `around` is given each run of the waiting jobs to make. */
  constructor(workspace: Workspace, around: (run: () => Promise<void>) => Promise<void>) {
    this.#workspace = workspace;
    this.#around = around;
  }

  get isOpen(): boolean {
    return this.#isOpen;
  }

  async reserve(dtype: DType, shape: Shape): Promise<View> {
    const bytes = bytesOf(shape, dtype);
    const fitting = () => this.#spares.findIndex(({ buffer }) => buffer.byteLength === bytes);
    // Spares that do not fit must go first, or the task would hold more than it was planned to.
    while (this.#spares.length > 0 && fitting() < 0) await this.#dropSpares();
    const { buffer } =
      this.#spares.length > 0
        ? this.#spares.splice(fitting(), 1)[0]
        : this.#workspace.allocateBytes(bytes);
    this.#reserved.add(buffer);
    return contiguousView(new (arrayType(dtype))(buffer), dtype, shape);
  }

  release(data: TypedArray): void {
    if (this.#reserved.delete(data.buffer) && this.#isOpen) this.#spares.push(data);
    else this.#workspace.release(data);
  }

  async run(job: Job): Promise<void> {
    if (!this.#isOpen) await this.#workspace.run(job);
    else if (this.#waiting.push(job) >= MOST_JOBS) await this.flush();
  }

  /** Runs the jobs that wait. After a failure, none runs again. */
  flush(): Promise<void> {
    const jobs = this.#waiting;
    if (jobs.length === 0) return this.#running;
    this.#waiting = [];
    this.#running = this.#running.then(() => this.#around(() => this.#runInOrder(jobs)));
    return this.#running;
  }

  /** Runs the jobs that wait, while no more come. Later ones go straight to the workspace. */
  async close(): Promise<void> {
    await this.#dropSpares();
    this.#isOpen = false;
  }

  async #dropSpares(): Promise<void> {
    const flushed = this.flush();
    await flushed;
    // Another part of the task may have used one of them again in the meantime.
    if (this.#waiting.length > 0 || this.#running !== flushed) return;
    for (const spare of this.#spares.splice(0)) this.#workspace.release(spare);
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
