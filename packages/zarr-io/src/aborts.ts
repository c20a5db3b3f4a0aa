// Waiting for work that cannot itself be stopped.
import { invalid, quote } from "#kernels";
import { follow } from "#kernels/runtime";

/** Settles as `work` does, or rejects with the signal's reason if that aborts first. */
export function untilAborted<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  if (signal === undefined) return work;
  return new Promise((resolve, reject) => {
    const own = new AbortController();
    own.signal.addEventListener("abort", () => reject(signal.reason));
    work.then(resolve, reject).finally(follow(signal, own));
  });
}

/**
 * Calls `open` with a signal that follows the options' own only until `open` has finished. The stores
 * that it opens keep that signal, and so an abort afterwards cannot harm the arrays.
 */
export async function whileOpening<Options extends { signal?: AbortSignal }, Opened>(
  options: Options,
  open: (options: Options) => Promise<Opened>,
): Promise<Opened> {
  const signal = options?.signal;
  if (signal === undefined) return open(options);
  if (typeof signal?.throwIfAborted !== "function")
    throw invalid(`signal must be an AbortSignal, not ${quote(signal)}`);
  signal.throwIfAborted();
  const own = new AbortController();
  const unfollow = follow(signal, own);
  try {
    return await untilAborted(open({ ...options, signal: own.signal }), signal);
  } finally {
    unfollow();
  }
}
