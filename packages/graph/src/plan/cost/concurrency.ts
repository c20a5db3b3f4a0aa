// How many of a pass's tasks run at once, and how many blocks ahead each starts its reads.
import type { TaskMemory } from "../physical-plan.js";

export interface Load extends Pick<TaskMemory, "perTask" | "perPrefetch"> {
  readonly tasks: number;
  readonly blocks: number;
  /** How many requests in flight hide the latency of its stores. 0 if they have none. */
  readonly requests: number;
}

export interface Concurrency {
  /** 0 if not even one task fits. */
  readonly concurrency: number;
  readonly prefetch: number;
}

/** Twice as many blocks as threads keep the cores busy while JavaScript deals with some. */
export const wantedInFlight = (threads: number, requests: number) =>
  Math.max(2 * threads, requests);

export const bytesInFlight = (
  { perTask, perPrefetch }: Pick<Load, "perTask" | "perPrefetch">,
  { concurrency, prefetch }: Concurrency,
) => concurrency * Math.ceil(perTask + prefetch * perPrefetch);

export function concurrencyWithin(room: number, threads: number, load: Load): Concurrency {
  const { tasks, blocks, perTask, perPrefetch, requests } = load;
  const inFlight = wantedInFlight(threads, requests);
  const withPrefetch = (concurrency: number): Concurrency => {
    const spare = Math.floor((room / (concurrency || 1) - perTask) / (perPrefetch || 1));
    const wanted = perPrefetch > 0 ? Math.ceil(inFlight / (concurrency || 1)) - 1 : 0;
    const prefetch = Math.max(0, Math.min(wanted, spare, Math.ceil(blocks / tasks) - 1));
    return { concurrency, prefetch };
  };
  const most = Math.max(0, Math.min(tasks, inFlight, Math.floor(room / (perTask || 1))));
  const rounds = (concurrency: number) => Math.ceil(tasks / concurrency);
  if (most <= threads) return withPrefetch(most);
  // Of four tasks, three at a time would leave the last to run alone.
  if (requests === 0) return withPrefetch(Math.max(threads, Math.ceil(tasks / rounds(most))));

  let best = withPrefetch(most);
  if (most * (1 + best.prefetch) >= inFlight) return best;
  // A prefetch takes less memory than a task does, so fewer tasks may keep more requests going.
  const waits = ({ concurrency, prefetch }: Concurrency) => rounds(concurrency) / (1 + prefetch);
  for (let fewer = most - 1; fewer >= threads; fewer--) {
    const other = withPrefetch(fewer);
    if (waits(other) < waits(best)) best = other;
  }
  return best;
}
