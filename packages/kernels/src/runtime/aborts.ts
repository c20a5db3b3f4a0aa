const followers = new WeakMap<AbortSignal, Set<AbortController>>();

function abortFollowers(this: AbortSignal): void {
  for (const controller of followers.get(this) ?? []) controller.abort(this.reason);
}

/**
 * Aborts `controller` when `signal` aborts, until the returned function is called. Node 20's
 * `AbortSignal.any` leaves an entry in the signal for ever, and many listeners set off a warning.
 */
export function follow(signal: AbortSignal | undefined, controller: AbortController): () => void {
  if (signal === undefined) return () => {};
  if (signal.aborted) controller.abort(signal.reason);
  const controllers = followers.get(signal) ?? new Set();
  followers.set(signal, controllers.add(controller));
  if (controllers.size === 1) signal.addEventListener("abort", abortFollowers);
  return () => {
    controllers.delete(controller);
    if (controllers.size === 0) signal.removeEventListener("abort", abortFollowers);
  };
}
