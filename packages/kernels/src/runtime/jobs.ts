import { addon, type TypedArray, type WorkspaceHandle } from "#native";
import type { DType } from "../array/dtype.js";
import { copyLayout, type Shape, type View } from "../array/view.js";
import { within } from "../check/errors.js";

/** Work for the native threads. */
export interface Job {
  /** Submits it, or throws. That may be long after the job was queued. */
  start(workspace: WorkspaceHandle): Promise<number>;
  /** Takes the number that it returned. */
  finish?(result: number): unknown;
  /** For the message of its error. */
  place?(): string;
}

/** Where jobs go, and where the arrays that pass from one job to the next come from. */
export interface JobQueue {
  /** An uninitialised, C-contiguous array, for this queue's jobs to write and read. */
  reserve(dtype: DType, shape: Shape): Promise<View>;
  /** Called once, with an array that was reserved here. */
  release(data: TypedArray): void;
  /** Settles when a job that needs this one's results may be queued. It need not have run by then. */
  run(job: Job): Promise<unknown>;
}

/** Throws, rather than rejects, if the job cannot start. */
export function launch({ start, finish, place }: Job, workspace: WorkspaceHandle) {
  const fail = (error: unknown): never => {
    throw place ? within(place(), error) : error;
  };
  try {
    return start(workspace).then(finish, fail);
  } catch (error) {
    return fail(error);
  }
}

export interface Copy {
  readonly source: View;
  readonly target: View;
}

/** Makes the copies as one job, off the main thread. */
export async function copyIn(queue: JobQueue, copies: readonly Copy[]): Promise<void> {
  const pieces = copies.flatMap(({ source, target }) => [
    copyLayout(source, target),
    source.data,
    target.data,
  ]);
  await queue.run({ start: (workspace) => addon.copyAsync(workspace, pieces) });
}
