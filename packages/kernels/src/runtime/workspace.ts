import { addon, LazarrError, type TypedArray, type WorkspaceHandle } from "#native";
import { arrayType, type DType } from "../array/dtype.js";
import { bytesOf, contiguousView, type Shape, type View } from "../array/view.js";
import { type Job, type JobQueue, launch } from "./jobs.js";

/**
 * One run's memory and threads. Native jobs write only to memory from here. It is counted, and is
 * released by hand: waiting for the garbage collector would break the budget.
 */
export class Workspace implements JobQueue {
  readonly handle: WorkspaceHandle;
  readonly threads: number;
  readonly #lent = new Set<ArrayBufferLike>();
  #closed = false;
  #tickets = 0;

  /** `retain` is how many bytes the pool may hold before it frees idle buffers. */
  constructor({ threads, retain }: { threads: number; retain: number }) {
    this.handle = addon.createWorkspace(threads);
    this.threads = threads;
    addon.setRetained(this.handle, retain);
  }

  /** Bytes in use now and at the most, native scratch included. */
  get memoryUse(): { current: number; peak: number } {
    return addon.memoryUse(this.handle);
  }

  /** Uninitialised bytes. */
  allocateBytes(length: number): Uint8Array {
    if (this.#closed) throw new LazarrError("IO", "the run was stopped");
    const buffer = addon.allocate(this.handle, length);
    this.#lent.add(buffer);
    return new Uint8Array(buffer);
  }

  /** An uninitialised, C-contiguous array. */
  allocate(dtype: DType, shape: Shape): View {
    const { buffer } = this.allocateBytes(bytesOf(shape, dtype));
    return contiguousView(new (arrayType(dtype))(buffer), dtype, shape);
  }

  async reserve(dtype: DType, shape: Shape): Promise<View> {
    return this.allocate(dtype, shape);
  }

  /** Returns the whole buffer under `data` to the pool. Other memory is left alone. */
  release({ buffer }: TypedArray): void {
    if (this.#lent.delete(buffer)) addon.release(buffer);
  }

  /**
   * Releases the buffer under `view`, but has the pool keep its contents until it needs the room,
   * the latest first. The function that this returns gives them back once, if they are still there.
   */
  park({ data: { buffer, byteOffset, length }, ...layout }: View): () => View | undefined {
    const ticket = this.#tickets++;
    if (this.#lent.delete(buffer)) addon.park(buffer, ticket);
    return () => {
      const kept = addon.unpark(this.handle, ticket);
      if (kept) this.#lent.add(kept);
      return kept && { ...layout, data: new (arrayType(layout.dtype))(kept, byteOffset, length) };
    };
  }

  /** Hands the buffer under `data` over to the garbage collector, so that it outlives the run. */
  disown({ buffer }: TypedArray): void {
    if (this.#lent.delete(buffer)) addon.disown(buffer);
  }

  /** Settles when the job has ended. */
  async run(job: Job): Promise<void> {
    await launch(job, this.handle);
  }

  /** Makes jobs that have not started, and all later ones, fail. */
  cancel(): void {
    addon.cancelJobs(this.handle);
  }

  /** Releases all that is still lent. */
  close(): void {
    this.#closed = true;
    this.cancel();
    addon.setRetained(this.handle, 0);
    for (const buffer of this.#lent) addon.release(buffer);
    this.#lent.clear();
  }
}
