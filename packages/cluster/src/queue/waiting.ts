// Helpers that bound a wait. Commands wait for as long as Redis is away, and some of BullMQ's then never end.

/** Settles as `work` does, or with the signal's reason. The work itself goes on. */
export function unlessAborted<T>(work: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = () => reject(signal?.reason);
    if (signal?.aborted) abort();
    signal?.addEventListener("abort", abort);
    work.then(resolve, reject).finally(() => signal?.removeEventListener("abort", abort));
  });
}

/**
 * Waits for `work` for at most so long, and ignores its failure. It is for tidying up, where giving up
 * does no harm.
 */
export async function tryFor(milliseconds: number, work: Promise<unknown>): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  const deadline = new Promise((resolve) => {
    timer = setTimeout(resolve, milliseconds);
  });
  await Promise.race([work.catch(() => {}), deadline]);
  clearTimeout(timer);
}
