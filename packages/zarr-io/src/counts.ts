import type { IoCounts } from "./contract.js";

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
