// Where tasks are fewer than threads, several threads read or compute one block.
import { COSTS } from "./costs.js";
import { type Flight, REMOTE_READS } from "./flight.js";

/** A pipe whose blocks can be shared out. */
export interface Divisible {
  readonly pipe: { crew?: number };
  /** The most threads that a block has work for. */
  readonly portions: number;
  /** What each of those holds. The task's holdings count this once. */
  readonly bytes: number;
  /** Of all tasks, in nanoseconds. */
  readonly work: number;
}

export const bytesOfEach = (pipes: readonly Divisible[]) =>
  pipes.reduce((sum, { bytes }) => sum + bytes, 0);

function assign(pipes: readonly Divisible[], crew: number): void {
  for (const { pipe, portions } of pipes) pipe.crew = Math.min(crew, portions);
}

const mostPortions = (pipes: readonly Divisible[]) =>
  pipes.reduce((most, { portions }) => Math.max(most, portions), 1);

/** Sets the largest crews up to `wanted` that so many blocks have room for. Returns their bytes. */
function assignWithin(pipes: readonly Divisible[], room: number, blocks: number, wanted: number) {
  const perHelper = blocks * bytesOfEach(pipes);
  const fitting = Math.floor(Math.max(room, 0) / (perHelper || 1));
  const crew = Math.min(wanted, mostPortions(pipes), 1 + fitting);
  assign(pipes, crew);
  return (crew - 1) * perHelper;
}

/**
 * Sets the kernels' crews, and returns the bytes of `room` that they take. Only a thread at work
 * holds scratch, so only the threads beyond the tasks need more.
 */
export function crewKernels(
  kernels: readonly Divisible[],
  room: number,
  threads: number,
  { concurrency }: Flight,
): number {
  const helpers = Math.min(threads, concurrency * mostPortions(kernels)) - concurrency;
  const bytes = Math.max(helpers, 0) * bytesOfEach(kernels);
  if (bytes > room) return assignWithin(kernels, room, concurrency, threads);
  assign(kernels, threads);
  return bytes;
}

/** The same for reads. One that waits for a thread or a server holds its bytes all the same. */
export function crewReads(
  reads: readonly Divisible[],
  room: number,
  threads: number,
  { concurrency, ahead }: Flight,
  isRemote: boolean,
): number {
  const blocks = concurrency * (1 + ahead);
  const inFlight = Math.max(threads, isRemote ? REMOTE_READS : 0);
  return assignWithin(reads, room, blocks, Math.ceil(inFlight / blocks));
}

/** The smallest crew of the kernels, or 1 if they are not all of the `work`. */
export function leastCrew(kernels: readonly Divisible[], work: number): number {
  const shared = kernels.reduce((sum, kernel) => sum + kernel.work, 0);
  if (kernels.length === 0 || shared < work) return 1;
  return kernels.reduce((least, { pipe: { crew = 1 } }) => Math.min(least, crew), Infinity);
}

/** How much sooner the pipes are done with their blocks than by `busy` threads, one to a block. */
export function timeSaved(
  pipes: readonly Divisible[],
  blocks: number,
  busy: number,
  allThreads: number,
): number {
  const saved = pipes.reduce(
    (sum, { pipe: { crew = 1 }, work }) =>
      sum + work / busy - work / Math.min(allThreads, busy * crew),
    0,
  );
  return Math.max(0, saved - (blocks / busy) * COSTS.muster);
}
