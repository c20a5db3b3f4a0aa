import { addon, LazarrError, type TypedArray, type WorkspaceHandle } from "#native";
import { arrayType, type DType } from "../array/dtype.js";
import { bytesOf, contiguousView, type Shape, type View } from "../array/view.js";

/** What another thread of the process needs to join a workspace. */
export interface SharedWorkspace {
  readonly token: number;
  readonly threads: number;
}

/** A typed array in pooled memory, as plain data for another thread of the process. */
export interface SharedData {
  /** Stands for the buffer. 0 for an array without elements. */
  readonly token: number;
  readonly dtype: DType;
  readonly byteOffset: number;
  readonly length: number;
}

/** Whether a buffer is from a workspace, and so can be shared. */
export const isPooled = (buffer: ArrayBufferLike) => addon.isPooled(buffer);

/** Describes pooled memory for another thread. The caller must keep `data` until that thread has joined it. */
export const shareData = ({ data, dtype }: Pick<View, "data" | "dtype">): SharedData => ({
  token: data.length > 0 ? addon.shareBuffer(data.buffer) : 0,
  dtype,
  byteOffset: data.byteOffset,
  length: data.length,
});

/**
 * One run's memory and threads. Native jobs write only to memory from here. It is counted, and is
 * released by hand: waiting for the garbage collector would break the budget.
 *
 * Other JavaScript threads can join a workspace. They then allocate from the same pool, and their
 * jobs count against the same number of threads.
 */
export class Workspace {
  readonly handle: WorkspaceHandle;
  readonly threads: number;
  readonly #lent = new Set<ArrayBufferLike>();
  #closed = false;

  /** `retain` is how many bytes the pool may hold before it frees idle buffers. */
  constructor(options: { threads: number; retain: number } | SharedWorkspace) {
    this.threads = options.threads;
    if ("token" in options) {
      this.handle = addon.joinWorkspace(options.token);
    } else {
      this.handle = addon.createWorkspace(options.threads);
      addon.setRetained(this.handle, options.retain);
    }
  }

  share(): SharedWorkspace {
    return { token: addon.shareWorkspace(this.handle), threads: this.threads };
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

  /**
   * This thread's view of an array that another thread has shared. Release it like any other, and join each buffer only
   * once.
   */
  join({ token, dtype, byteOffset, length }: SharedData): TypedArray {
    if (length === 0) return new (arrayType(dtype))(0);
    const buffer = addon.joinBuffer(token);
    this.#lent.add(buffer);
    return new (arrayType(dtype))(buffer, byteOffset, length);
  }

  /** Returns the whole buffer under `data` to the pool. Other memory is left alone. */
  release({ buffer }: TypedArray): void {
    if (this.#lent.delete(buffer)) addon.release(buffer);
  }

  /** Hands the buffer under `data` over to the garbage collector, so that it outlives the run. */
  disown({ buffer }: TypedArray): void {
    if (this.#lent.delete(buffer)) addon.disown(buffer);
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
