export interface IoCounts {
  /** Absent chunks count too; each inner chunk of a shard is one. */
  chunksRead: number;
  /** As stored, so before decoding. */
  bytesRead: number;
  /** A shard is one. */
  chunksWritten: number;
  /** As stored, so after encoding. */
  bytesWritten: number;
  /**
   * Requests for chunks: each attempt at a remote store, each call of a store object, each entry
   * read from a zip file, and each file opened or written in a folder.
   */
  requests: number;
  /** How many of the requests were further attempts after a failure. */
  retries: number;
  /**
   * The time that requests took, summed, so it can exceed the run's own. Files in a folder that
   * native threads read or write add nothing.
   */
  waitSeconds: number;
}

export const noCounts = (): IoCounts => ({
  chunksRead: 0,
  bytesRead: 0,
  chunksWritten: 0,
  bytesWritten: 0,
  requests: 0,
  retries: 0,
  waitSeconds: 0,
});

const NAMES = Object.keys(noCounts()) as (keyof IoCounts)[];

export function addCounts(into: IoCounts, more: IoCounts): void {
  for (const name of NAMES) into[name] += more[name];
}

/** Counts `request` as one, with the time that it takes, whether or not it succeeds. */
export async function counted<T>(
  counts: IoCounts | undefined,
  request: () => T | Promise<T>,
): Promise<T> {
  if (counts === undefined) return request();
  const start = performance.now();
  counts.requests++;
  try {
    return await request();
  } finally {
    counts.waitSeconds += (performance.now() - start) / 1000;
  }
}
