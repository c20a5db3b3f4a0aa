import { LazarrError, within } from "#kernels";

export const corrupt = (message: string) => new LazarrError("CORRUPT_DATA", message);
export const unsupported = (message: string) => new LazarrError("UNSUPPORTED", message);
export const alreadyExists = (message: string) => new LazarrError("ALREADY_EXISTS", message);

export const conflict = (message: string) => new LazarrError("CONFLICT", message);

/** Work that fails because of an abort rejects with the abort's own reason. */
export const abortFirst = ({ signal }: { signal?: AbortSignal }, work: Promise<void>) =>
  work.catch((error) => {
    signal?.throwIfAborted();
    throw error;
  });

/** Runs `work`, and puts `place` before the message of a `LazarrError` that it throws. */
export async function at<T>(place: string, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw within(place, error);
  }
}

/**
 * The error for a missing or truncated file that should hold a chunk. Unlike an absent chunk, this is always a fault.
 */
export const incompleteFile = (label: string, isAbsent: boolean) =>
  isAbsent
    ? new LazarrError("IO", `its file ${label} is missing`)
    : corrupt(`its file ${label} is truncated`);
