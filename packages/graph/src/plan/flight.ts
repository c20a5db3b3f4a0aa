// How many of a pass's tasks run at once, and how many blocks ahead each starts its reads.

/** Requests in flight that hide the latency of an object store. */
export const REMOTE_READS = 32;

export interface Load {
  readonly tasks: number;
  readonly blocks: number;
  /** The bytes that a task holds, and those for each block that it reads ahead. */
  readonly perTask: number;
  readonly perAhead: number;
  readonly isRemote: boolean;
}

export interface Flight {
  /** 0 if not even one task fits. */
  readonly concurrency: number;
  readonly ahead: number;
}

export const bytesInFlight = (
  { perTask, perAhead }: Pick<Load, "perTask" | "perAhead">,
  { concurrency, ahead }: Flight,
) => concurrency * Math.ceil(perTask + ahead * perAhead);

export function flightWithin(room: number, threads: number, load: Load): Flight {
  const { tasks, blocks, perTask, perAhead, isRemote } = load;
  // Twice as many tasks as threads keep the cores busy while the main thread deals with a block.
  const inFlight = Math.max(2 * threads, isRemote ? REMOTE_READS : 0);
  const flightOf = (concurrency: number): Flight => {
    const spare = Math.floor((room / (concurrency || 1) - perTask) / (perAhead || 1));
    const wanted = perAhead > 0 ? Math.ceil(inFlight / (concurrency || 1)) - 1 : 0;
    const ahead = Math.max(0, Math.min(wanted, spare, Math.ceil(blocks / tasks) - 1));
    return { concurrency, ahead };
  };
  const most = Math.max(0, Math.min(tasks, inFlight, Math.floor(room / (perTask || 1))));
  const rounds = (concurrency: number) => Math.ceil(tasks / concurrency);
  if (most <= threads) return flightOf(most);
  // Of four tasks, three at a time would leave the last to run alone.
  if (!isRemote) return flightOf(Math.max(threads, Math.ceil(tasks / rounds(most))));

  let best = flightOf(most);
  if (most * (1 + best.ahead) >= inFlight) return best;
  // A read ahead takes less memory than a task does, so fewer tasks may keep more requests going.
  const waits = ({ concurrency, ahead }: Flight) => rounds(concurrency) / (1 + ahead);
  for (let fewer = most - 1; fewer >= threads; fewer--) {
    const flight = flightOf(fewer);
    if (waits(flight) < waits(best)) best = flight;
  }
  return best;
}
