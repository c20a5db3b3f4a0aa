// A routine calls the user's code on blocks that are in memory. It knows nothing of plans or tasks, so
// that it runs alike on the calling thread, for a closure, and on a thread of its own, for a module.

import { type Box, LazarrError, type View } from "#kernels";
import { formatBox } from "../../../ir/boxes.js";

export type MaybePromise<T> = T | Promise<T>;

/** Called between lanes. It throws if the run has stopped. If it returns a promise, the routine must await it. */
export type Pause = () => Promise<void> | undefined;

export interface Routine<Code, Call> {
  /** The functions that the user's object must have. None if the code is itself a function. */
  readonly methods: readonly string[];
  /** Whether a call depends on those before it. */
  readonly keepsState: boolean;
  start(code: Code, pause: Pause): (call: Call, views: readonly View[]) => Promise<void>;
}

/** The lines of an error's stack that name calls. */
export const framesOf = (error: unknown) =>
  error instanceof Error ? (/\n +at .*/s.exec(error.stack ?? "")?.[0] ?? "") : "";

/** Says where the user's code failed. The error keeps the stack of its cause. */
export function failedAt(place: string, cause: unknown): LazarrError {
  const code = cause instanceof LazarrError ? cause.code : "INVALID_ARGUMENT";
  const message = cause instanceof Error ? cause.message : String(cause);
  const error = new LazarrError(code, `${place}: ${message}`, { cause });
  if (framesOf(cause) !== "") error.stack = `${error}${framesOf(cause)}`;
  return error;
}

/** Runs `call`, and says in which chunk it failed if it does. */
export async function naming(operation: string, box: Box, call: () => Promise<unknown>) {
  try {
    await call();
  } catch (cause) {
    throw failedAt(`${operation}, in the chunk at ${formatBox(box)}`, cause);
  }
}
